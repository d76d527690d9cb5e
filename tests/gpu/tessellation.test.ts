import { spawn, spawnCamera } from 'drawbridge-gpu';
import { createTessellation, readOutput, setLevels } from 'drawbridge-gpu/stages';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { BLACK, inRect, WHITE } from './picture.ts';
import { createStage, expectError } from './stage.ts';
import { chunks, expectClose, range, readPrimitives, readXs } from './stage-output.ts';

const patches = (renderer, patchSize, points, more) =>
  renderer.createMesh({ topology: 'patch-list', patchSize, positions: points.flat(), ...more });

// De Casteljau's construction, which shares nothing with the shader's Bernstein sums.
const lerp = (a, b, t) => a.map((value, i) => value + (b[i] - value) * t);
const onCurve = (points, t) =>
  points.length === 1
    ? points[0]
    : onCurve(
        points.slice(1).map((point, i) => lerp(points[i], point, t)),
        t,
      );
const onQuad = (points, u, v) =>
  onCurve(
    chunks(points, Math.sqrt(points.length)).map((row) => onCurve(row, u)),
    v,
  );
function onTriangle(points, v, w) {
  let rows = [];
  for (let length = Math.floor(Math.sqrt(2 * points.length)), at = 0; length > 0; at += length--) {
    rows.push(points.slice(at, at + length));
  }
  while (rows.length > 1) {
    const above = rows;
    const blend = (j, i) =>
      above[j][i].map((a, k) => a * (1 - v - w) + above[j][i + 1][k] * v + above[j + 1][i][k] * w);
    rows = above.slice(1).map((row, j) => row.map((_, i) => blend(j, i)));
  }
  return rows[0][0];
}

function normalOf(surface, u, v) {
  const slope = (du, dv) => surface(u + du, v + dv).map((value, i) => value - surface(u - du, v - dv)[i]);
  const [a, b] = [slope(1e-5, 0), slope(0, 1e-5)];
  const normal = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
  return normal.map((value) => value / Math.hypot(...normal));
}

const SEGMENTS = {
  equal: (level) => Math.ceil(level),
  'fractional-even': (level) => 2 * Math.ceil(level / 2),
  'fractional-odd': (level) => Math.min(2 * Math.ceil((level - 1) / 2) + 1, 63),
};

/** Vulkan's counts. An inner level of 1 counts as a little more, unless all levels are 1. */
function expectedCounts(domain, spacing, outer, inner) {
  const border = outer.map(SEGMENTS[spacing]).reduce((sum, level) => sum + level);
  const least = Math.max(...outer, ...inner) > 1 ? 1.01 : 1;
  const [m, n = m] = inner.map((level) => SEGMENTS[spacing](Math.max(level, least)));
  let inside = (m - 1) * (n - 1);
  if (domain === 'triangle') {
    inside = 0;
    for (let ring = m - 2; ring >= 0; ring -= 2) inside += Math.max(3 * ring, 1);
  }
  // Euler's formula for a triangulated disc.
  return { points: border + inside, triangles: border + 2 * inside - 2 };
}

const LEVELS_FROM_BUFFER = `
  fn control(levels: Levels, patchIndex: u32) -> Levels {
    return Levels(table[2 * patchIndex], table[2 * patchIndex + 1].xy);
  }
  fn evaluate(vertex: Vertex, at: DomainPoint) -> Vertex {
    var out = vertex;
    out.custom = vec4f(at.coordinate, f32(at.patchIndex));
    return out;
  }`;

test.each([
  ['triangle', 'equal'],
  ['triangle', 'fractional-odd'],
  ['quad', 'equal'],
  ['quad', 'fractional-even'],
])('a %s with %s spacing is tiled exactly once, and point mode gives each vertex once', async (domain, spacing) => {
  const [sides, inners] = domain === 'triangle' ? [3, 1] : [4, 2];
  const { renderer, capture } = await createStage();
  const random = seeded(sides);
  const level = () => random.pick([1, 1, 1.5, 2, 3, 3.25, 4, 4.75, 8, 10.5]);
  const cases = [
    { outer: range(sides, () => 1), inner: range(inners, () => 1) },
    { outer: range(sides, () => 64), inner: range(inners, () => 3) },
    { outer: range(sides, () => 1), inner: [63, 2].slice(0, inners) },
    ...range(20, () => ({ outer: range(sides, level), inner: range(inners, level) })),
  ];
  const table = new Float32Array((cases.length + 1) * 8);
  // The last patch has a level of 0, and is discarded.
  for (const [i, { outer, inner }] of [...cases, { outer: [4, 0, 4, 4], inner: [4, 4] }].entries()) {
    table.set(outer, i * 8);
    table.set(inner, i * 8 + 4);
  }
  const corners = range(sides, (i) => [i % 2, i >> 1, 0]);
  const input = patches(renderer, sides, range(cases.length + 1, () => corners).flat());
  const buffers = { table: { buffer: renderer.createBuffer({ data: table }), type: 'array<vec4f>' } };
  const options = { input, spacing, shader: { code: LEVELS_FROM_BUFFER, buffers }, capacity: 10000 };
  const meshes = [createTessellation(renderer, options), createTessellation(renderer, { ...options, pointMode: true })];
  await capture();
  const [triangles, points] = await Promise.all(meshes.map((mesh) => readPrimitives(renderer, mesh)));

  const counts = cases.map(({ outer, inner }) => expectedCounts(domain, spacing, outer, inner));
  const patchOf = ([{ custom }]) => custom[3];
  expect(triangles.map(patchOf)).toEqual(counts.flatMap((count, i) => range(count.triangles, () => i)));
  expect(points.map(patchOf)).toEqual(counts.flatMap((count, i) => range(count.points, () => i)));

  for (const [index, levels] of cases.entries()) {
    const outer = levels.outer.map(SEGMENTS[spacing]);
    const own = triangles.filter((triangle) => patchOf(triangle) === index);
    const areas = own.map(
      ([{ position: a }, { position: b }, { position: c }]) =>
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2,
    );
    expect(Math.min(...areas)).toBeGreaterThan(0);
    expect(areas.reduce((sum, area) => sum + area)).toBeCloseTo(sides === 3 ? 0.5 : 1, 4);

    // Each edge inside is walked once in each direction; those of the border have no partner.
    const edges = own.flatMap((triangle) => triangle.map((a, k) => [a.custom, triangle[(k + 1) % 3].custom]));
    const walked = new Set(edges.map(String));
    const border = edges.filter(([a, b]) => !walked.has(String([b, a])));
    // Sides lie where u, v or w is 0, or for a quad's last two, where u or v is 1.
    const isOn = (side, at) => (sides === 3 ? at[side] === 0 : at[side % 2] === side >> 1);
    const onSide = (side) => border.filter((ends) => ends.every((end) => isOn(side, end))).length;
    expect([walked.size, border.length]).toEqual([edges.length, outer.reduce((sum, each) => sum + each)]);
    expect(range(sides, onSide)).toEqual(outer);

    const names = (list) => [...new Set(list.flat().map(({ custom }) => String(custom)))].sort();
    expect(names(points.filter((point) => patchOf(point) === index))).toEqual(names(own));
  }
});

test('the built-in Bézier quads and triangles equal a CPU evaluation, with their normals', async () => {
  const { renderer, capture } = await createStage();
  const random = seeded(5);
  const bumpy = (x, y) => [x + random.range(-0.2, 0.2), y + random.range(-0.2, 0.2), random.range(-1, 1)];
  const grid = (order) => range(order * order, (i) => bumpy(i % order, Math.floor(i / order)));
  const wedge = (order) => range(order, (row) => range(order - row, (column) => bumpy(column, row))).flat();
  const cases = [
    [grid(4), onQuad],
    [grid(3), onQuad],
    [wedge(4), onTriangle],
    [wedge(3), onTriangle],
  ];
  const meshes = cases.map(([points]) =>
    createTessellation(renderer, { input: patches(renderer, points.length, points), levels: 5 }),
  );
  await capture();
  for (const [index, [points, evaluate]] of cases.entries()) {
    const triangles = await readPrimitives(renderer, meshes[index]);
    expect(triangles.length).toBe(evaluate === onQuad ? 50 : 37);
    const surface = (u, v) => evaluate(points, u, v);
    for (const { position, normal, uv, color } of triangles.flat()) {
      expectClose(position, surface(...uv));
      expectClose(normal, normalOf(surface, ...uv), 3e-3);
      expectClose(color, [1, 1, 1, 1]);
    }
  }
});

test('isolines follow a curve or a surface, and attributes are blended', async () => {
  const { renderer, capture } = await createStage();
  const curve = [
    [0, 0, 0],
    [1, 3, 0],
    [2, -1, 2],
    [4, 0, 1],
  ];
  const colors = [
    [1, 0, 0, 1],
    [0, 1, 0, 1],
    [0, 0, 1, 1],
    [0, 0, 0, 0],
  ];
  const sheet = range(9, (i) => [i % 3, Math.floor(i / 3), i % 2]);
  const options = { input: patches(renderer, 4, curve, { colors: colors.flat() }), domain: 'isoline', levels: 6 };
  const lines = createTessellation(renderer, options);
  const comb = createTessellation(renderer, {
    input: patches(renderer, 9, sheet),
    domain: 'isoline',
    levels: { outer: [4, 3] },
    pointMode: true,
  });
  await capture();
  const segments = await readPrimitives(renderer, lines);
  expect(segments.length).toBe(6);
  for (const [i, ends] of segments.entries()) {
    for (const [k, { position, color }] of ends.entries()) {
      expectClose([...position, ...color], [...onCurve(curve, (i + k) / 6), ...onCurve(colors, (i + k) / 6)]);
    }
  }
  const points = await readPrimitives(renderer, comb);
  expect(points.length).toBe(16);
  for (const [i, [{ position }]] of points.entries()) expectClose(position, onQuad(sheet, (i % 4) / 3, (i >> 2) / 4));
});

test.each([
  ['fractional-even', 5, [0, 0.2, 0.4, 0.5, 0.6, 0.8, 1]],
  ['fractional-odd', 4, [0, 0.25, 0.375, 0.625, 0.75, 1]],
])('%s spacing has whole segments of 1 / level, and two short ones', async (spacing, levels, expected) => {
  const { renderer, capture } = await createStage();
  const input = patches(
    renderer,
    2,
    range(2, (x) => [x, 0, 0]),
  );
  const mesh = createTessellation(renderer, { input, spacing, levels, pointMode: true });
  await capture();
  const xs = (await readXs(renderer, mesh)).flat();
  expect(xs).toEqual(expected.map((x) => expect.closeTo(x, 5)));
});

test('levels by distance follow the nearest camera and the entity that draws the mesh', async () => {
  const { renderer, capture, Transform } = await createStage();
  const input = patches(renderer, 2, [
    [-1, 0, 0],
    [1, 0, 0],
  ]);
  const mesh = createTessellation(renderer, { input, levels: { near: 2, far: 20, min: 2, max: 20 } });
  const entity = spawn(renderer, { mesh, scale: 3 });
  spawnCamera(renderer, { position: [0, 0, 1] });
  const segments = () => capture().then(async () => (await readOutput(renderer, mesh)).primitives);
  // These numbers make the level 40 / distance.
  expect(await segments()).toBe(20);
  Transform.z[entity] = -6;
  expect(await segments()).toBe(Math.ceil(40 / 7));
  Transform.z[entity] = -100;
  expect(await segments()).toBe(2);
  spawnCamera(renderer, { position: [0, 3, -100], viewport: { width: 0.5 } });
  expect(await segments()).toBe(Math.ceil(40 / 3));
  setLevels(renderer, mesh, 9);
  expect(await segments()).toBe(9);
});

test.each(['equal', 'fractional-odd'])(
  'patches at unequal levels have no crack, whichever way round they lie: %s spacing',
  async (spacing) => {
    const { renderer, flatCamera, unlit, capture } = await createStage({ width: 96, height: 96 });
    const random = seeded(9);
    // 3 × 3 cubic patches on a net whose inner points are thrown about, so that their common edges wind.
    const net = range(10, (j) =>
      range(10, (i) => {
        const throwOf = (k) => (k % 9 === 0 ? 0 : random.range(-2.5, 2.5));
        return [i * 10 - 45 + throwOf(i), j * 10 - 45 + throwOf(j), random.range(-5, 5)];
      }),
    );
    const turned = (i, j, turns) => (turns === 0 ? [i, j] : turned(3 - j, i, turns - 1));
    const points = range(9, (cell) =>
      range(16, (k) => {
        const [i, j] = turned(k % 4, k >> 2, cell % 4);
        return net[Math.floor(cell / 3) * 3 + j][(cell % 3) * 3 + i];
      }),
    );
    const code = `fn evaluate(vertex: Vertex, at: DomainPoint) -> Vertex {
    var out = vertex;
    out.position.z += sin(vertex.position.x * 0.3);
    return out;
  }`;
    const levels = { near: 15, far: 110, min: 1, max: 13 };
    const mesh = createTessellation(renderer, {
      input: patches(renderer, 16, points.flat()),
      levels,
      spacing,
      shader: { code },
    });
    spawn(renderer, { mesh, material: unlit(WHITE), position: [-40, -40, 30] });
    const camera = flatCamera();
    const { Transform } = renderer.components;
    Transform.x[camera] = Transform.y[camera] = -40;
    (await capture()).expectEverywhere((x, y) => (inRect(x, y, [3, 3, 90, 90]) ? WHITE : BLACK));

    // Bit for bit: only edges on the outline lack a partner.
    const triangles = await readPrimitives(renderer, mesh);
    const edges = triangles.flatMap((corners) => corners.map((a, k) => [a.position, corners[(k + 1) % 3].position]));
    const walked = new Set(edges.map(String));
    const open = edges.filter(([a, b]) => !walked.has(String([b, a])));
    const isOnOutline = ([x, y]) => Math.abs(x) === 45 || Math.abs(y) === 45;
    expect(open.filter((ends) => !ends.every(isOnOutline))).toEqual([]);
    const steps = new Set(triangles.flat().flatMap(({ uv: [u, v] }) => (v === 0 && u > 0 ? [u] : [])));
    expect(steps.size).toBeGreaterThan(13);
  },
);

test("a game's own evaluation takes patches of any size, and its parameters change", async () => {
  const { renderer, capture } = await createStage();
  const code = `fn evaluate(vertex: Vertex, at: DomainPoint) -> Vertex {
    let angle = at.coordinate.x * 3.0;
    return vertexAt(controlPoint(0).position + vec3f(cos(angle), sin(angle), 0) * attribute_size(vertex) * parameters.grow);
  }`;
  const centres = [
    [0, 0, 0],
    [5, 1, 2],
  ];
  const input = patches(renderer, 1, centres, { attributes: { size: { size: 1, data: [1, 2] } } });
  const shader = { code, parameters: { grow: 1 } };
  const mesh = createTessellation(renderer, { input, domain: 'isoline', levels: 3, pointMode: true, shader });
  await capture();
  renderer.setParameters(mesh, { grow: 3 });
  await capture();
  const expected = centres.flatMap(([x, y, z], i) =>
    range(4, (angle) => [x + Math.cos(angle) * 3 * (i + 1), y + Math.sin(angle) * 3 * (i + 1), z]),
  );
  expectClose([...(await readOutput(renderer, mesh)).positions], expected.flat(), 5e-3);
});

test('what cannot be tessellated is refused by name', async () => {
  const { renderer } = await createStage();
  const input = patches(
    renderer,
    4,
    range(4, () => [0, 0, 0]),
  );
  const five = patches(
    renderer,
    5,
    range(5, () => [0, 0, 0]),
  );
  const evaluate = { code: 'fn evaluate(v: Vertex, at: DomainPoint) -> Vertex { return v; }' };
  const refused = (options, code, pattern) => expectError(() => createTessellation(renderer, options), code, pattern);
  refused({ input: renderer.createMesh({ positions: [] }) }, 'unsupported-combination', /input is a triangle-list/);
  refused({ input: five }, 'unsupported-combination', /quad of 5 points.*4, 9, 16/);
  refused({ input: five, shader: evaluate, levels: { near: 1, far: 2 } }, 'unsupported-combination', /edgeLevel/);
  refused({ input, levels: 65 }, 'invalid-option', /levels is 65.*1 to 64/);
  refused({ input, levels: { outer: [1, 2, 3] } }, 'invalid-option', /levels.outer.*4 finite/);
  refused({ input, levels: { near: 5, far: 5 } }, 'invalid-option', /levels.far is 5/);
  refused({ input, level: 3 }, 'invalid-option', /"level" is unknown/);
  refused({ input, shader: { code: 'fn other() {}' } }, 'shader-error', /fn evaluate or fn control/);
  refused({ input, capacity: 2 ** 30 }, 'limit-exceeded', /capacity is 1073741824; give at most/);
  expectError(() => setLevels(renderer, input, 2), 'unknown-handle', /createTessellation/);
});
