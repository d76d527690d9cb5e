import { addComponent, addEntity, removeEntity } from 'bitecs';
import { box, plane, spawn, spawnCamera, spawnGroup, spawnLens, spawnLight, spawnMirror } from 'drawbridge-gpu';
import { enableDecals, spawnDecal } from 'drawbridge-gpu/decals';
import { findNode } from 'drawbridge-gpu/gltf';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { figure } from './gltf/figure.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLACK, BLUE, GREEN, RED, WHITE, YELLOW } from './picture.ts';
import { createStage, expectError } from './stage.ts';
import { createTerrainStage, heightmapOf } from './terrain-stage.ts';

const ALL = [0, 0, 64, 64];

/** A blue wall that fills the flat camera's picture. */
async function createWall(options) {
  const stage = await createStage(options);
  const { renderer } = stage;
  return {
    ...stage,
    camera: stage.flatCamera(),
    wall: stage.rect(ALL, BLUE),
    decal: ([x, y, w, h], more, z = 0) =>
      spawnDecal(renderer, { position: stage.at(x + w / 2, y + h / 2, z), size: [w, h, 4], ...more }),
    texture: (width, texels, more) =>
      renderer.createTexture({ width, height: texels.length / width, data: new Uint8Array(texels.flat()), ...more }),
  };
}

const bytes = (color, alpha = 255) => [...color.map((part) => part * 255), alpha];

test.each([1, 4])('at %i samples a decal marks what is in its box and on its layers', async (samples) => {
  const { decal, rect, capture, Visibility } = await createWall({ samples });
  rect([8, 8, 4, 20], WHITE, { z: 3 });
  rect([14, 8, 4, 20], WHITE, { z: 1 });
  rect([20, 8, 4, 20], WHITE, { z: 1, layers: 3 });
  const mark = decal([4, 12, 40, 8], { color: RED });
  const plain = [ALL, ...[8, 14, 20].map((x) => [x, 8, 4, 20])].map((pixels, i) => [pixels, i ? WHITE : BLUE]);
  (await capture()).expectRects([...plain, [[4, 12, 40, 8], RED], plain[1]]);
  Visibility.layers[mark] = 2;
  (await capture()).expectRects([...plain, [[20, 12, 4, 8], RED]]);
  Visibility.visible[mark] = 0;
  (await capture()).expectRects(plain);
});

test('a map shows upright, by its region and alpha, follows edits, and outlives the device', async () => {
  const { renderer, decal, texture, capture, components } = await createWall();
  async function expectMarks(rects) {
    const picture = await capture();
    if (!navigator.userAgent.includes('Firefox/')) return picture.expectRects(rects);
    // It draws on lavapipe, whose anisotropic filter blurs the borders between texels even at one to a pixel.
    for (const [[x, y, width, height], color] of rects.slice(1)) picture.expect(x + width / 2, y + height / 2, color);
  }
  const quarters = (colors) => Array.from({ length: 256 }, (_, i) => colors[((i >> 3) & 1) + 2 * (i >> 7)]);
  const colorMap = texture(16, quarters([bytes(RED), bytes(GREEN), bytes(YELLOW, 0), bytes(WHITE, 51)]));
  decal([0, 0, 16, 16], { colorMap });
  const part = decal([32, 32, 32, 32], { colorMap, region: [0.5, 0, 0.5, 0.5] });
  const marks = [
    [ALL, BLUE],
    [[0, 0, 8, 8], RED],
    [[8, 0, 8, 8], GREEN],
    [
      [8, 8, 8, 8],
      [0.2, 0.2, 1],
    ],
  ];
  await expectMarks([...marks, [[32, 32, 32, 32], GREEN]]);

  components.Decal.u[part] = 0;
  components.Decal.a[part] = 0.5;
  renderer.device.destroy();
  await renderer.device.lost;
  await expectMarks([
    ...marks,
    [
      [32, 32, 32, 32],
      [0.5, 0, 0.5],
    ],
  ]);

  components.Decal.colorMap[part] = texture(1, [bytes(WHITE)]);
  renderer.updateTexture(colorMap, { data: new Uint8Array(quarters(Array(4).fill(bytes(YELLOW))).flat()) });
  await expectMarks([
    [ALL, BLUE],
    [[0, 0, 16, 16], YELLOW],
    [
      [32, 32, 32, 32],
      [0.5, 0.5, 1],
    ],
  ]);
});

test('a thousand lie by order and then by age, whatever their ids, and add no draw', async () => {
  const { world, renderer, decal, capture } = await createWall();
  await capture();
  const { drawCalls } = renderer.stats;
  const { range } = seeded(3);
  const whole = (from, to) => Math.floor(range(from, to));
  const add = () => {
    const pixels = [whole(0, 60), whole(0, 60), whole(1, 5), whole(1, 5)];
    const [color, order] = [[range(0, 1), range(0, 1), 0], whole(-1, 2)];
    return { pixels, color, order, eid: decal(pixels, { color, order }) };
  };
  const marks = Array.from({ length: 1100 }, add);
  for (const { eid } of marks.splice(0, 300)) removeEntity(world, eid);
  marks.push(...Array.from({ length: 300 }, add));
  const stacked = marks.toSorted((a, b) => a.order - b.order).map(({ pixels, color }) => [pixels, color]);
  (await capture()).expectRects(stacked, BLUE);
  expect(drawCalls).toBeGreaterThan(0);
  expect(renderer.stats.drawCalls).toBe(drawCalls);
});

test('colour, normal and finish are lit as a material with the same values is', async () => {
  const { renderer, over, wall, decal, texture, capture, Material } = await createWall();
  spawnLight(renderer, { direction: [-0.5, -0.3, -1] });
  const base = { color: [0.2, 0.4, 0.6], roughness: 0.9, metallic: 0 };
  Material.id[wall] = renderer.createMaterial(base);
  const data = (texel) => texture(1, [texel], { format: 'rgba8unorm' });
  const looks = [
    { color: [0.7, 0.2, 0.1] },
    { normalMap: data([180, 150, 235, 255]) },
    { roughness: 0.45, metallic: 1 },
    { metallicRoughnessMap: data([0, 128, 255, 255]), roughness: 1, metallic: 0.5 },
    { emissive: [0.3, 0, 0] },
  ];
  for (const [i, look] of looks.entries()) {
    decal([8 * i, 0, 8, 8], look);
    spawn(renderer, { ...over([8 * i, 16, 8, 8], 1), material: renderer.createMaterial({ ...base, ...look }) });
  }
  const picture = await capture();
  for (const i of looks.keys()) {
    const [marked, made, bare] = [4, 20, 40].map((y) => picture.bytes(8 * i + 4, y));
    const gap = (other) => Math.max(...marked.map((byte, k) => Math.abs(byte - other[k])));
    expect(gap(made), `look ${i}`).toBeLessThanOrEqual(2);
    expect(gap(bare), `look ${i}`).toBeGreaterThan(5);
  }
});

test('it fades with depth, and leaves what faces away unless maxAngle takes that in', async () => {
  const { decal, capture } = await createWall();
  const backwards = { color: RED, direction: [0, 0, 1] };
  decal([0, 0, 8, 8], { color: RED, fade: 1 }, 1.5);
  decal([8, 0, 8, 8], backwards);
  decal([16, 0, 8, 8], { ...backwards, maxAngle: Math.PI });
  decal([24, 0, 8, 8], { color: RED, maxAngle: 0.1 });
  decal([32, 0, 8, 8], { color: RED, maxAngle: 0.1, direction: [0.11, 0, -1] });
  (await capture()).expectRects(
    [
      [
        [0, 0, 8, 8],
        [0.25, 0, 0.75],
      ],
      [[16, 0, 16, 8], RED],
    ],
    BLUE,
  );
});

test('lines and points in its box are marked whole', async () => {
  const { renderer, flatCamera, unlit, capture } = await createStage();
  flatCamera();
  const positions = [-20, 0.5, 0, 20, 0.5, 0, 0.5, 20, 0];
  const pipeline = renderer.createPipeline({ pointSize: 4 });
  for (const topology of ['line-loop', 'point-list'])
    spawn(renderer, { mesh: renderer.createMesh({ positions, topology }), material: unlit(BLUE), pipeline });
  const drawn = (await capture()).count(BLUE);
  spawnDecal(renderer, { size: 64, color: RED });
  expect(drawn).toBeGreaterThan(100);
  expect((await capture()).count(RED)).toBe(drawn);
});

test('under a turned parent 1,000 km out, in perspective, it marks the floor that geometry says', async () => {
  const { renderer, unlit, capture, Transform } = await createStage();
  const parent = spawnGroup(renderer, { position: [1e6, 0, -1e6] });
  spawnCamera(renderer, { parent, position: [0, 1, 0], fovY: Math.PI / 2 });
  spawn(renderer, {
    parent,
    mesh: renderer.createMesh(plane({ size: [26, 26], facing: 'y' })),
    material: unlit(BLUE),
  });
  const turn = 0.3;
  const arm = spawnGroup(renderer, { parent, rotation: [0, Math.sin(turn / 2), 0, Math.cos(turn / 2)], scale: 2 });
  // It reaches from behind the eye through many slices.
  spawnDecal(renderer, { parent: arm, position: [0, 0, -2], size: [0.7, 6, 1], direction: [0, -1, 0], color: RED });
  for (const shift of [0, 0.52]) {
    Transform.x[arm] = shift;
    const isMarked = (x, y) => {
      const depth = 32 / (y - 32);
      const [dx, dz] = [((x - 32) / 32) * depth - shift, -depth];
      const [across, along] = [dx * Math.cos(turn) - dz * Math.sin(turn), dx * Math.sin(turn) + dz * Math.cos(turn)];
      return Math.abs(across) < 0.7 && along > -10;
    };
    const picture = await capture();
    picture.expectEverywhere((x, y) => {
      const corners = [0, 1, 2, 3].map((k) => isMarked(x - 1 + 3 * (k & 1), y - 1 + 3 * (k >> 1)));
      return y > 34 && new Set(corners).size === 1 ? (corners[0] ? RED : BLUE) : undefined;
    });
    expect(picture.count(RED)).toBeGreaterThan(300);
  }
});

test('each half of a split screen, a magnifying lens and a mirror show it where they show the wall', async () => {
  const { world, renderer, camera, wall, flatCamera, over, rect, decal, capture, Transform } = await createWall();
  const mark = decal([28, 28, 4, 8], { color: RED });
  const lens = spawnLens(renderer, { ...over([16, 16, 32, 32], 10), inside: { magnification: 2 } });
  (await capture()).expectRects([[[24, 24, 8, 16], RED]], BLUE);

  removeEntity(world, lens);
  removeEntity(world, camera);
  const halves = [0, 0.5].map((x) => flatCamera({ viewport: { x, y: 0, width: 0.5, height: 1 } }));
  Transform.x[halves[1]] = 8;
  (await capture()).expectRects(
    [
      [[12, 28, 4, 8], RED],
      [[36, 28, 4, 8], RED],
    ],
    BLUE,
  );

  for (const eid of [...halves, wall, mark]) removeEntity(world, eid);
  flatCamera();
  spawnMirror(renderer, over([16, 16, 32, 32]));
  rect(ALL, BLUE, { z: 20, rotation: [0, 1, 0, 0] });
  decal([20, 20, 4, 8], { color: RED, direction: [0, 0, 1] }, 20);
  (await capture()).expectRects([
    [[16, 16, 32, 32], BLUE],
    [[20, 20, 4, 8], RED],
  ]);
});

test('on terrain it marks the heights that its box takes in', async () => {
  const { renderer, terrain, mapCamera, under, unlit, capture } = await createTerrainStage();
  mapCamera();
  terrain(
    heightmapOf(65, 65, (x) => x / 2),
    { material: unlit(BLUE), size: [64, 64] },
  );
  spawnDecal(renderer, { position: [0, 16, 0], size: [60, 20, 8], direction: [0, -1, 0], color: RED });
  (await capture()).expectEverywhere((column, row) => {
    const [x, z] = under(column, row);
    return Math.abs(x) < 8 && Math.abs(z) < 10 ? RED : BLUE;
  });
});

test('on a joint it moves with the skin that it marks', async () => {
  const { renderer, show, expectAt } = await createModelStage();
  const file = figure([{ name: 'bone' }]);
  const attributes = {
    JOINTS_0: file.accessor(new Uint8Array(16), 4),
    WEIGHTS_0: file.accessor(Array(4).fill([1, 0, 0, 0]), 4),
  };
  const corners = [
    [0, 0, 0],
    [16, 0, 0],
    [0, 4, 0],
    [16, 4, 0],
  ];
  file.json.meshes[0].primitives = [file.strip(corners, BLUE, attributes)];
  Object.assign(file.json.accessors.at(-1), { min: corners[0], max: corners[3] });
  file.move('lift', [
    0,
    'translation',
    [0, 1],
    [
      [0, 0, 0],
      [0, 20, 0],
    ],
  ]);
  const root = await show(file, { animation: 'lift' });
  spawnDecal(renderer, { parent: findNode(renderer, root, 'bone'), position: [6, 2, 0], size: 8, color: RED });
  for (const y of [0, 5, 10, 15]) await expectAt(50 * y, [0, y, 16, y + 4, BLUE], [2, y, 10, y + 4, RED]);
});

test("the component works on the game's own entity, and faults in it are reported once", async () => {
  const { world, renderer, components, texture, capture, takeErrors, Transform } = await createWall();
  const { Decal } = components;
  enableDecals(renderer);
  (await capture()).expectRects([], BLUE);
  const eid = addEntity(world);
  addComponent(world, eid, Transform);
  addComponent(world, eid, Decal);
  Decal.width[eid] = Decal.height[eid] = 8;
  const colorMap = texture(1, [bytes(GREEN)]);
  Decal.colorMap[eid] = colorMap;
  (await capture()).expectRects([[[28, 28, 8, 8], GREEN]], BLUE);

  renderer.destroyTexture(colorMap);
  await capture();
  (await capture()).expectRects([], BLUE);
  Decal.colorMap[eid] = 0;
  Decal.r[eid] = Number.NaN;
  (await capture()).expectRects([], BLUE);
  expect(takeErrors().map(({ code }) => code)).toEqual(['unknown-handle', 'invalid-entity']);
});

test('bad options are refused by name', async () => {
  const { renderer } = await createStage();
  const refused = (options, code, pattern) => expectError(() => spawnDecal(renderer, options), code, pattern);
  refused({ size: [1, 0, 1] }, 'invalid-option', /size is 0/);
  refused({ colour: BLACK }, 'invalid-option', /"colour" is unknown/);
  refused({ roughness: 2 }, 'invalid-option', /roughness/);
  refused({ colorMap: renderer.createMesh(box()) }, 'unknown-handle', /colorMap/);
  const normalMap = renderer.createTexture({ width: 1, height: 1, format: 'r32float', data: new Float32Array(1) });
  refused({ normalMap }, 'unsupported-combination', /normalMap.*filtered/);
});
