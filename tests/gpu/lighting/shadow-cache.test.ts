// What shadow maps cost once they are drawn. That their pictures stay right is shown in random-play.test.ts.
import { box, plane, spawn, spawnCamera, spawnLight, sphere } from 'drawbridge-gpu';
import { countDrawn } from 'drawbridge-gpu/culling';
import { generateDetailLevels } from 'drawbridge-gpu/detail';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { createStage } from '../stage.ts';
import { watchWork } from '../work.ts';

const SIDE = 20;

/** Boxes on a grid of 2, under a sun from straight above. */
async function grid(materialOf = () => undefined) {
  const stage = await createStage();
  const { renderer } = stage;
  enableLighting(renderer);
  const camera = spawnCamera(renderer, { position: [0, 45, 0], lookAt: [0, 0, 0] });
  spawnLight(renderer, { direction: [0, -1, 0], shadows: { size: 512, distance: 50, cascades: 1 } });
  const mesh = renderer.createMesh(box());
  const boxes = Array.from({ length: SIDE ** 2 }, (_, i) => {
    const position = [2 * (i % SIDE) - SIDE, 1, 2 * Math.floor(i / SIDE) - SIDE];
    return spawn(renderer, { mesh, material: materialOf(stage, i), position });
  });
  spawn(renderer, { mesh: renderer.createMesh(plane({ size: [50, 50], facing: 'y' })), castShadows: false });
  const castersDrawn = async (time) => {
    await stage.capture(time);
    const views = (await countDrawn(renderer)).filter(({ view }) => view.startsWith('shadow'));
    return views.reduce((sum, { entities }) => sum + entities, 0);
  };
  return { ...stage, camera, mesh, boxes, castersDrawn };
}

test('a still scene draws its maps once, and a mover redraws only its neighbours', async () => {
  const { renderer, Transform, boxes, castersDrawn } = await grid();
  expect(await castersDrawn()).toBe(SIDE ** 2);
  const work = watchWork(renderer);
  expect(await castersDrawn()).toBe(0);
  expect(work.passes()).toEqual(['canvas']);

  // Cells are 3 units wide, so those that the box touches are reached by at most 5 × 5 boxes.
  Transform.x[boxes[210]] += 0.25;
  const redrawn = await castersDrawn();
  expect(redrawn).toBeGreaterThan(0);
  expect(redrawn).toBeLessThanOrEqual(25);
  expect(await castersDrawn()).toBe(0);
});

test('rows that are uploaded beside those of movers do not count as changed', async () => {
  const { renderer, Transform, mesh, castersDrawn } = await grid();
  const far = Array.from({ length: 400 }, () => spawn(renderer, { mesh, position: [500, 0, 0] }));
  await castersDrawn();
  for (const eid of far) Transform.x[eid]++;
  expect(await castersDrawn()).toBe(0);
});

test('after a crowd has stopped, a lone mover redraws only its neighbours, and then nothing is drawn', async () => {
  const { renderer, Transform, boxes, castersDrawn } = await grid();
  await castersDrawn();
  for (let frame = 0; frame < 4; frame++) {
    for (const eid of boxes.filter((_, i) => i % 5 === 0)) Transform.y[eid] += 0.1;
    expect(await castersDrawn()).toBeGreaterThanOrEqual(SIDE ** 2 / 5);
  }
  Transform.x[boxes[210]] += 0.25;
  expect(await castersDrawn()).toSatisfy((count) => count > 0 && count <= 25);
  const work = watchWork(renderer);
  expect(await castersDrawn()).toBe(0);
  expect(work.passes()).toEqual(['canvas']);
});

test('neither glass, a cut-out with layers, nor a pick among detail levels has a map drawn again', async () => {
  const { renderer, mesh, capture } = await grid();
  const ball = renderer.createMesh(sphere());
  await generateDetailLevels(renderer, ball);
  spawn(renderer, { mesh: ball });
  for (const options of [{ transmission: 1 }, { clearcoat: 1, alphaMode: 'mask' }])
    spawn(renderer, { mesh, material: renderer.createMaterial(options), position: [0, 60, 0] });
  await capture(0);
  const work = watchWork(renderer);
  renderer.render(0);
  expect.soft(work.passes()).not.toContain('shadows');
  await renderer.pick(30, 30);
  const joined = renderer.pick(30, 30);
  renderer.render(0);
  await joined;
  expect(work.passes()).not.toContain('shadows');
});

test('a camera that walks redraws the map once in many frames', async () => {
  const { Transform, camera, castersDrawn } = await grid();
  await castersDrawn();
  let drawn = 0;
  // 12 units, where the map of about 90 moves by a sixteenth at a time.
  for (let frame = 0; frame < 40; frame++) {
    Transform.x[camera] += 0.3;
    drawn += await castersDrawn();
  }
  expect(drawn).toBeGreaterThan(0);
  expect(drawn).toBeLessThanOrEqual(4 * SIDE ** 2);
});

test('a shader that reads the time redraws its own casters, and only while time passes', async () => {
  const code = 'fn displace(given: Vertex) -> Vertex { var v = given; v.position.x += sin(view.time) / 4; return v; }';
  const { castersDrawn } = await grid(({ renderer }, i) =>
    i === 210 ? renderer.createMaterial({ maxDisplacement: 0.25, shader: { code } }) : undefined,
  );
  await castersDrawn(0);
  expect(await castersDrawn(0)).toBe(0);
  const redrawn = await castersDrawn(500);
  expect(redrawn).toBeGreaterThan(0);
  expect(redrawn).toBeLessThanOrEqual(25);
});

test('a change opens only the maps that it reaches, and issues only the draws near it', async () => {
  const stage = await createStage({ features: { sharedPatterns: false } });
  const { renderer, Transform, capture } = stage;
  enableLighting(renderer);
  spawnCamera(renderer, { position: [0, 45, 0], lookAt: [0, 0, 0] });
  spawnLight(renderer, { direction: [0, -1, 0], shadows: { size: 512, distance: 50, cascades: 1 } });
  spawnLight(renderer, { type: 'point', position: [15, 3, 15], range: 5, shadows: { size: 64 } });
  const [first] = Array.from({ length: SIDE ** 2 }, (_, i) =>
    spawn(renderer, {
      mesh: renderer.createMesh(box()),
      position: [2 * (i % SIDE) - SIDE, 1, 2 * Math.floor(i / SIDE) - SIDE],
    }),
  );
  for (let frame = 0; frame < 3; frame++) await capture();
  Transform.y[first]++;
  await capture();
  expect(renderer.stats.views).toBe(2);
  expect(renderer.stats.drawCalls - SIDE ** 2).toBeGreaterThan(0);
  expect(renderer.stats.drawCalls - SIDE ** 2).toBeLessThanOrEqual(25);
});

test('opaque casters share a draw, whatever their textures', async () => {
  const materials = [];
  const { renderer, castersDrawn } = await grid(({ renderer }, i) => {
    const texture = () => renderer.createTexture({ width: 1, height: 1, data: Uint8Array.of(i, 0, 0, 255) });
    materials[i % 30] ??= renderer.createMaterial({ colorMap: texture() });
    return materials[i % 30];
  });
  expect(await castersDrawn()).toBe(SIDE ** 2);
  // 30 of boxes and one of the ground for the camera, and one for the sun.
  expect(renderer.stats.drawCalls).toBe(32);
});
