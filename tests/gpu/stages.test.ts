import { box, spawn, spawnCamera } from 'drawbridge-gpu';
import {
  createMeshStage,
  createPrimitiveStage,
  getOutputBuffer,
  pauseStage,
  readOutput,
  runStage,
  withAdjacency,
} from 'drawbridge-gpu/stages';
import { heightAt, noiseHeightmap, spawnTerrain, withTerrain } from 'drawbridge-gpu/terrain';
import { describe, expect, test, vi } from 'vitest';
import { seeded } from '../random.ts';
import { primitivesOf, restarts, TABLE } from '../topology-table.ts';
import { createStage, expectError } from './stage.ts';
import { expectClose, range, readPrimitives, readXs } from './stage-output.ts';

/** Vertex i lies at x = i. */
const numbered = (count) => range(count, (i) => [i, 0, 0]).flat();
const points = (renderer, count) => renderer.createMesh({ topology: 'point-list', positions: numbered(count) });
const COPY = 'fn primitive(input: Primitive) { emitVertex(input.vertices[0]); }';

describe('the primitive stage', () => {
  test('sees every topology as Vulkan assembles it, adjacent vertices included', async () => {
    const { renderer, capture } = await createStage();
    const random = seeded(3);
    const code = `fn primitive(input: Primitive) {
      for (var i = 0u; i < u32(size); i++) { emitVertex(input.vertices[i]); }
    }
    override size: f32;`;
    const cases = Object.keys(TABLE).map((topology) => {
      const indices = range(30, (i) => (restarts(topology) && i % 14 === 13 ? 255 : random.int(20)));
      const patchSize = topology === 'patch-list' ? 5 : undefined;
      const expected = primitivesOf(topology, indices, 255, patchSize).map(({ all }) => all.map((index) => index + 2));
      const input = renderer.createMesh({
        topology,
        patchSize,
        positions: numbered(22),
        indices: Uint8Array.from(indices),
        vertexOffset: 2,
      });
      const shader = { code, constants: { size: expected[0].length } };
      return {
        expected,
        mesh: createPrimitiveStage(renderer, { input, shader, topology: 'point-list', capacity: 200 }),
      };
    });
    await capture();
    for (const { expected, mesh } of cases) expect((await readXs(renderer, mesh)).flat()).toEqual(expected.flat());
  });

  test.each(['point-list', 'line-strip', 'triangle-strip'])(
    'emits a %s in the order of its input',
    async (topology) => {
      const { renderer, capture } = await createStage();
      // Enough items for three levels of the prefix sum, with runs of 0 to 5 vertices and then one of 3.
      const code = `fn primitive(input: Primitive) {
      let first = input.vertices[0].position.x * 100 + f32(input.invocation) * 10;
      for (var i = 0u; i < (input.index * 7 + input.invocation) % 6; i++) { emitVertex(vertexAt(vec3f(first + f32(i)))); }
      endPrimitive();
      for (var i = 6; i < 9 && input.index % 5 == 0; i++) { emitVertex(vertexAt(vec3f(first + f32(i)))); }
    }`;
      const mesh = createPrimitiveStage(renderer, {
        input: points(renderer, 2100),
        topology,
        invocations: 2,
        shader: { code },
      });
      await capture();
      const emitted = range(4200, (item) => {
        const [index, invocation] = [item >> 1, item % 2];
        const run = (from, length) => [...range(length, (i) => index * 100 + invocation * 10 + from + i), -1];
        return [...run(0, (index * 7 + invocation) % 6), ...run(6, index % 5 === 0 ? 3 : 0)];
      });
      const expected = primitivesOf(topology, emitted.flat(), -1).map(({ all }) => all);
      expect(String(await readXs(renderer, mesh))).toBe(String(expected));
    },
  );

  test("finds a box's silhouette, from where the camera stands in the entity's own space", async () => {
    const { renderer, capture } = await createStage();
    const code = `
      fn faces(a: vec3f, b: vec3f, c: vec3f) -> bool { return dot(cross(b - a, c - a), towardsEye(a)) > 0; }
      fn primitive(input: Primitive) {
        let v = input.vertices;
        if (!faces(v[0].position, v[2].position, v[4].position)) { return; }
        for (var i = 0; i < 6; i += 2) {
          let end = v[(i + 2) % 6];
          if (!faces(v[i].position, v[i + 1].position, end.position)) { emitVertex(v[i]); emitVertex(end); endPrimitive(); }
        }
      }`;
    const input = renderer.createMesh(withAdjacency(box()));
    const mesh = createPrimitiveStage(renderer, { input, topology: 'line-strip', shader: { code } });
    // A quarter turn about Y brings the -X face to the front.
    const entity = spawn(renderer, { mesh, position: [0, 0, -5], rotation: [0, Math.SQRT1_2, 0, Math.SQRT1_2] });
    spawnCamera(renderer, {});
    await capture();
    expect(await readXs(renderer, mesh)).toEqual(range(4, () => [-0.5, -0.5]));
    renderer.components.Transform.x[entity] = renderer.components.Transform.y[entity] = 2;
    await capture();
    expect((await readOutput(renderer, mesh)).primitives).toBe(6);
  });

  test("follows its input's edits and runs its shader, and says when the input is gone", async () => {
    const { renderer, capture, takeErrors } = await createStage();
    const shader = {
      code: 'fn deform(v: Vertex) -> Vertex { var out = v; out.position.x += meshParameters.shift + view.time; return out; }',
      parameters: { shift: 10 },
    };
    const input = renderer.createMesh({ topology: 'point-list', positions: numbered(2), shader });
    const mesh = createPrimitiveStage(renderer, {
      input,
      topology: 'point-list',
      capacity: 100,
      shader: { code: COPY },
    });
    const xs = () => capture(2000).then(async () => (await readXs(renderer, mesh)).flat());
    expect(await xs()).toEqual([12, 13]);
    renderer.updateMesh(input, { topology: 'point-list', positions: numbered(70), shader });
    expect(await xs()).toEqual(range(70, (i) => i + 12));
    renderer.updateMesh(input, { topology: 'line-list', positions: numbered(2), shader });
    expect(await xs()).toEqual([]);
    renderer.destroyMesh(input);
    expect(await xs()).toEqual([]);
    expect(takeErrors().map(({ code }) => code)).toEqual(['unsupported-combination', 'unknown-handle']);
  });
});

describe('the mesh stage', () => {
  test.each([
    ['point-list', 'setPoint(index, thread)', 1],
    ['line-list', 'setLine(index, thread, next)', 2],
    ['triangle-list', 'setTriangle(index, thread, next, 0)', 3],
  ])('emits a %s in the order of workgroups and indices, sharing memory', async (topology, set, size) => {
    const { renderer, capture } = await createStage();
    const code = `
      var<workgroup> name: u32;
      fn mesh(group: vec3u, thread: u32) {
        if (group.x == 1) { return; }
        if (thread == 4) { name = group.z * 1000 + group.y * 100 + group.x * 10; }
        workgroupBarrier();
        var vertex = vertexAt(vec3f(f32(name + thread), 1, 2));
        vertex.normal = vec3f(3, 4, 5);
        vertex.uv = vec2f(6, 7);
        vertex.custom = vec4f(8, 9, 10, 11);
        setVertex(thread, vertex);
        // Backwards and with gaps. Thread 0's index is past maxPrimitives.
        let index = (5 - thread) * 15;
        let next = (thread + 1) % 5;
        if (thread != group.y + 1) { ${set}; }
      }`;
    const options = { topology, workgroups: [3, 2, 2], workgroupSize: 5, maxVertices: 5, maxPrimitives: 70 };
    const mesh = createMeshStage(renderer, { ...options, shader: { code } });
    await capture();
    const expected = [0, 20, 100, 120, 1000, 1020, 1100, 1120].flatMap((name) =>
      [4, 3, 2, 1]
        .filter((thread) => thread !== (Math.floor(name / 100) % 10) + 1)
        .map((thread) => [name + thread, name + ((thread + 1) % 5), name].slice(0, size)),
    );
    expect(await readXs(renderer, mesh)).toEqual(expected);
    const [[{ position, normal, uv, color, custom }]] = await readPrimitives(renderer, mesh);
    expectClose([...position, ...normal, ...uv, ...custom, ...color], [4, ...range(11, (i) => i + 1), 1, 1, 1, 1]);
  });

  test('more work than 65,535 workgroups is all done', async () => {
    const { renderer, capture } = await createStage();
    const code = `fn mesh(group: vec3u, thread: u32) {
      setVertex(0, vertexAt(vec3f(f32(group.x))));
      if (group.x % 1000 == 0) { setPoint(0, 0); }
    }`;
    const sizes = { workgroups: 66001, workgroupSize: 1, maxVertices: 1, maxPrimitives: 1 };
    const mesh = createMeshStage(renderer, { ...sizes, topology: 'point-list', capacity: 100, shader: { code } });
    await capture();
    expect((await readXs(renderer, mesh)).flat()).toEqual(range(67, (i) => i * 1000));
  });

  test('stands things on a terrain, where the CPU finds its ground', async () => {
    const { renderer, capture } = await createStage();
    const heightmap = noiseHeightmap({ width: 17 });
    const ground = spawnTerrain(renderer, { heightmap, size: [40, 40], heightScale: 9, position: [3, 2, 1] });
    const code = `fn mesh(group: vec3u, thread: u32) {
      let place = vec2f(f32(thread) * 1.1 - 15, 12 - f32(thread) * 0.7);
      setVertex(thread, vertexAt(vec3f(place.x, terrainHeight(place), place.y)));
      setPoint(thread, thread);
    }`;
    const mesh = createMeshStage(renderer, { topology: 'point-list', shader: withTerrain(renderer, ground, { code }) });
    await capture();
    const heights = (await readPrimitives(renderer, mesh)).map(([{ position }]) => position[1]);
    const expected = range(32, (i) => heightAt(renderer, ground, i * 1.1 - 15, 12 - i * 0.7));
    expectClose(heights, expected, 1e-3);
  });

  test('knows what the cameras see, and the time', async () => {
    const { renderer, flatCamera, capture } = await createStage();
    const code = `fn mesh(group: vec3u, thread: u32) {
      let x = f32(thread) * 10;
      setVertex(thread, vertexAt(vec3f(x, stage.time, stage.delta)));
      if (inSight(vec3f(x, 0, 0), 3)) { setPoint(thread, thread); }
    }`;
    const mesh = createMeshStage(renderer, { topology: 'point-list', shader: { code } });
    // The cameras see 32 units each way, which is 16 of the mesh's.
    spawn(renderer, { mesh, position: [-104, 0, 0], scale: 2 });
    flatCamera();
    flatCamera({ position: [300, 0, 50] });
    flatCamera({ position: [100, 0, 50], layers: 2 });
    await capture(1000);
    await capture(1125);
    const seen = (await readPrimitives(renderer, mesh)).map(([{ position }]) => position);
    expect(seen).toEqual([40, 50, 60, 70, 190, 200, 210, 220].map((x) => [x, 1.125, 0.125]));
  });
});

describe('every stage', () => {
  const FANS = `fn primitive(input: Primitive) {
    for (var i = 0u; i < parameters.vertices; i++) { emitVertex(vertexAt(input.vertices[0].position * 10 + f32(i))); }
  }`;
  const fans = (vertices) => ({ code: FANS, parameters: { vertices: { type: 'u32', value: vertices } } });

  test('overflow drops whole primitives from the end, is reported once, and corrupts nothing', async () => {
    const { renderer, capture, takeErrors } = await createStage();
    const input = points(renderer, 3);
    const [tight, roomy] = [4, 9].map((capacity) =>
      createPrimitiveStage(renderer, { label: `fans ${capacity}`, input, capacity, shader: fans(5) }),
    );
    await capture();
    await capture();
    const all = await readXs(renderer, roomy);
    expect(all.length).toBe(9);
    expect(await readXs(renderer, tight)).toEqual(all.slice(0, 4));
    expect(await readOutput(renderer, tight)).toMatchObject({ primitives: 4, dropped: 5 });
    const header = new Uint32Array(await renderer.readBuffer(getOutputBuffer(renderer, tight)), 0, 8);
    expect([header[0], ...header.subarray(4)]).toEqual([4, 12, 1, 0, 0]);
    expect(takeErrors()).toMatchObject([
      { code: 'limit-exceeded', message: expect.stringMatching(/fans 4 got 9.*capacity of 4/) },
    ]);

    // One frame's overflow is noticed, however seldom the count is looked at.
    renderer.setParameters(roomy, { vertices: 6 });
    renderer.render();
    for (const mesh of [tight, roomy]) renderer.setParameters(mesh, { vertices: 3 });
    for (let frame = 0; frame < 30; frame++) renderer.render();
    expect(await readXs(renderer, tight)).toEqual([
      [0, 1, 2],
      [10, 11, 12],
      [20, 21, 22],
    ]);
    await vi.waitFor(() => expect(takeErrors()).toMatchObject([{ message: expect.stringMatching(/fans 9 got 12/) }]));
  });

  test('can feed another, and runs when asked while it is paused', async () => {
    const { renderer, capture } = await createStage();
    const first = createPrimitiveStage(renderer, { input: points(renderer, 2), shader: fans(3), paused: true });
    const second = createPrimitiveStage(renderer, { input: first, topology: 'point-list', shader: { code: COPY } });
    const xs = () => capture().then(async () => (await readXs(renderer, second)).flat());
    expect(await xs()).toEqual([0, 10]);
    renderer.setParameters(first, { vertices: 4 });
    expect(await xs()).toEqual([0, 10]);
    runStage(renderer, first);
    expect(await xs()).toEqual([0, 1, 10, 11]);
    renderer.setParameters(first, { vertices: 0 });
    expect(await xs()).toEqual([0, 1, 10, 11]);
    pauseStage(renderer, first, false);
    expect(await xs()).toEqual([]);
  });

  test("a compile error points at the game's own line and spoils that stage alone", async () => {
    const { renderer, capture, takeErrors } = await createStage();
    const options = { input: points(renderer, 2), topology: 'point-list' };
    const wrong = 'fn primitive(input: Primitive) {\n  let a = 1;\n  emitVertex(nothing);\n}';
    const broken = createPrimitiveStage(renderer, { ...options, label: 'sparks', shader: { code: wrong } });
    // These names are also the built-in code's.
    const clashing = `const room = 1; const job = 2; fn beginItem() {} struct Room { a: f32 }\n${COPY}`;
    const sound = createPrimitiveStage(renderer, { ...options, shader: { code: clashing } });
    for (const mesh of [broken, sound]) spawn(renderer, { mesh });
    spawnCamera(renderer, {});
    await capture();
    await capture();
    expect(takeErrors()).toMatchObject([
      { code: 'shader-error', message: expect.stringMatching(/^sparks does not compile.*line 3, column 14.*nothing/) },
    ]);
    expect([await readXs(renderer, broken), await readXs(renderer, sound)]).toEqual([[], [[0], [1]]]);
  });

  test('bad options are refused before anything is allocated', async () => {
    const { renderer } = await createStage();
    const input = points(renderer, 2);
    const shader = { code: `${COPY} fn mesh(group: vec3u, thread: u32) {}` };
    renderer.destroyMesh(createMeshStage(renderer, { shader }));
    const before = renderer.stats.gpuObjects;
    const primitive = (options) => () => createPrimitiveStage(renderer, { input, shader, ...options });
    const mesh = (options) => () => createMeshStage(renderer, { shader, ...options });
    expectError(primitive({ input: 77 }), 'unknown-handle', /input is 77/);
    expectError(primitive({ topology: 'line-list' }), 'invalid-option', /"line-strip"/);
    expectError(primitive({ shader: undefined }), 'invalid-option', /shader.code is undefined/);
    expectError(primitive({ shader: { ...shader, uniforms: {} } }), 'invalid-option', /"uniforms" is unknown/);
    expectError(primitive({ invocations: 2 ** 22 }), 'limit-exceeded', /8388608 times/);
    expectError(primitive({ capacity: 0 }), 'invalid-option', /capacity is 0/);
    expectError(mesh({ bounds: { min: [0, 0], max: [1, 1, 1] } }), 'invalid-option', /bounds.min/);
    expectError(mesh({ workgroups: [1, 1, 1, 1] }), 'invalid-option', /one to three/);
    expectError(mesh({ maxVertices: 193 }), 'invalid-option', /maxVertices is 193/);
    expectError(() => pauseStage(renderer, input), 'unknown-handle', /createMeshStage/);
    await expect(readOutput(renderer, input)).rejects.toMatchObject({ code: 'unknown-handle' });
    expect(renderer.stats.gpuObjects).toBe(before);
  });
});
