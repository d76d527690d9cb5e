import { plane, spawn, spawnCamera, spawnLens, spawnLight } from 'drawbridge-gpu';
import { debugLegend, debugView, setDebugView } from 'drawbridge-gpu/debug';
import { setDetailLevels } from 'drawbridge-gpu/detail';
import { spawnModel } from 'drawbridge-gpu/gltf';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { addEffect, setAntialiasing, setDynamicResolution } from 'drawbridge-gpu/post';
import { createSpriteSheet, spawnSprite } from 'drawbridge-gpu/sprites';
import { spawnTerrain } from 'drawbridge-gpu/terrain';
import { expect, test } from 'vitest';
import { arm } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { createParticleStage } from './particle-stage.ts';
import { BLACK, GREEN, inRect, RED } from './picture.ts';
import { createStage, expectError } from './stage.ts';
import { loseDevice } from './stage-output.ts';
import { DOWN, heightmapOf } from './terrain-stage.ts';

/** Switches a view on, and gives the colours of its legend by label. */
function show(renderer, view, lens) {
  setDebugView(renderer, { view, lens });
  return colorsOf(renderer, view);
}

const colorsOf = (renderer, view) =>
  Object.fromEntries(debugLegend(renderer, view).map(({ label, color }) => [label, color]));

const countAt = (rects, x, y) => rects.filter((rect) => inRect(x, y, rect)).length;

test('overdraw counts the fragments written, under MSAA, an effect and a device loss, and leaves no trace', async () => {
  const stage = await createStage({ samples: 4, toneMapping: 'aces' });
  const { renderer } = stage;
  stage.flatCamera();
  addEffect(renderer, { code: 'fn effect(pixel: Pixel) -> vec4f { return vec4f(1.0 - pixel.color.rgb, 1.0); }' });
  const stack = [0, 1, 2].map((layer) => [4 + 8 * layer, 4, 30, 20]);
  for (const [z, rect] of stack.entries()) stage.rect(rect, RED, { z });
  const pane = [24, 12, 30, 30];
  spawn(renderer, { ...stage.over(pane, 5), material: stage.unlit([0, 1, 0, 0], { alphaMode: 'blend' }) });
  // It is drawn after what hides it, so the depth test spares its fragments.
  stage.rect([6, 6, 10, 10], GREEN, { z: -1 });
  const colorMap = renderer.createTexture({ width: 2, height: 1, data: Uint8Array.of(9, 9, 9, 255, 9, 9, 9, 0) });
  const cutOut = stage.unlit(RED, {
    alphaMode: 'mask',
    colorMap: { texture: colorMap, sampler: { magFilter: 'nearest' } },
  });
  spawn(renderer, { ...stage.over([4, 50, 40, 8]), material: cutOut });
  const before = await stage.capture(0);

  const heat = show(renderer, 'overdraw');
  const rule = (x, y) => heat[countAt([...stack, pane, [4, 50, 20, 8]], x, y)];
  (await stage.capture(0)).expectEverywhere(rule);
  await loseDevice(renderer);
  (await stage.capture(0)).expectEverywhere(rule);

  const bytesWhileOn = renderer.stats.gpuBytes;
  setDebugView(renderer, null);
  expect((await stage.capture(0)).differences(before)).toBe(0);
  expect(renderer.stats.gpuBytes).toBeLessThan(bytesWhileOn - 64 * 64 * 8);
});

test('overdraw leaves out what occlusion culling does', async () => {
  const stage = await createStage();
  stage.flatCamera();
  stage.rect([28, 28, 8, 8], GREEN, { z: -20 });
  stage.rect([0, 0, 64, 64], RED);
  const heat = show(stage.renderer, 'overdraw');
  (await stage.capture()).expect(32, 32, heat[2]);
  enableOcclusionCulling(stage.renderer);
  await stage.capture();
  (await stage.capture()).expectRects([], heat[1]);
});

test('a lens shows its own view where nothing hides it, in each half of a split screen', async () => {
  const stage = await createStage({ width: 128 });
  const { renderer } = stage;
  for (const x of [0, 0.5]) stage.flatCamera({ viewport: { x, y: 0, width: 0.5, height: 1 } });
  for (const z of [0, 1]) stage.rect([0, 0, 128, 64], RED, { z });
  const inside = { debugView: debugView(renderer, 'overdraw') };
  const lens = spawnLens(renderer, { ...stage.over([48, 16, 32, 32], 5), inside });
  stage.rect([40, 28, 16, 8], GREEN, { z: 10 });
  const halves = (color) =>
    [0, 64].flatMap((left) => [
      [[left + 16, 16, 32, 32], color],
      [[left + 8, 28, 16, 8], GREEN],
    ]);
  (await stage.capture()).expectRects(halves(colorsOf(renderer, 'overdraw')[2]), RED);

  renderer.components.Lens.debugView[lens] = debugView(renderer, 'lights');
  const { Unlit } = colorsOf(renderer, 'lights');
  (await stage.capture()).expectRects(halves(Unlit), RED);

  const heat = show(renderer, 'overdraw', { x: 120, y: 56, radius: 6 });
  const picture = await stage.capture();
  for (const [x, y, color] of [
    [120, 56, heat[2]],
    [120, 44, RED],
    [56, 56, RED],
    [32, 20, Unlit],
  ])
    picture.expect(x, y, color);
});

test('a view keeps its colours and its place under TAA, a lower resolution and a camera that draws over it', async () => {
  const stage = await createStage({ alphaMode: 'premultiplied' });
  const { renderer } = stage;
  setAntialiasing(renderer, 'taa');
  setDynamicResolution(renderer, { minScale: 0.5, maxScale: 0.5 });
  stage.flatCamera();
  stage.flatCamera({ order: 1, layers: 2, clearColor: null });
  const [ground, hud] = [
    [8, 8, 32, 32],
    [24, 24, 32, 16],
  ];
  stage.rect(ground, RED);
  stage.rect(hud, GREEN, { layers: 2, z: -5 });
  await stage.capture(0);
  const heat = show(renderer, 'overdraw');
  (await stage.capture(16)).expectEverywhere((x, y) => heat[countAt([ground, hud], x, y)]);
});

const SHIFTED = `
  @vertex fn project(draw: DrawInput) -> @builtin(position) vec4f {
    let vertex = fetchVertex(draw);
    return view.viewProjection * (modelMatrix(vertex.entity) * vec4f(vertex.position, 1.0) + vec4f(20.0, 0.0, 0.0, 0.0));
  }
  @fragment fn paint() -> @location(0) vec4f { return vec4f(1.0); }`;

test("batches have the legend's colours, also under a game's own stages", async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const paint = stage.unlit(RED, { label: 'paint' });
  spawn(renderer, { ...stage.over([0, 0, 8, 8]), material: paint });
  stage.rect([10, 0, 8, 8], GREEN);
  spawn(renderer, { ...stage.over([20, 0, 8, 8]), material: stage.unlit(RED, { label: 'leaf', doubleSided: true }) });
  const pipeline = renderer.createPipeline({ shader: { code: SHIFTED, vertex: 'project', fragment: 'paint' } });
  spawn(renderer, { ...stage.over([0, 20, 8, 8]), material: stage.unlit(RED, { label: 'shifted' }), pipeline });
  setDebugView(renderer, { view: 'batches' });
  const picture = await stage.capture();
  const legend = debugLegend(renderer, 'batches');
  expect(legend.map(({ label }) => label.replace(/mesh \d+ · /, ''))).toEqual(['2 × paint', '1 × leaf', '1 × shifted']);
  expect(new Set(legend.map(({ color }) => `${color}`)).size).toBe(3);
  for (const [x, y, entry] of [
    [4, 4, 0],
    [14, 4, 0],
    [24, 4, 1],
    [24, 24, 2],
  ])
    picture.expect(x, y, legend[entry].color);
  expect(picture.bytes(4, 24)).toEqual(picture.bytes(60, 60));
});

test('particles and sprites count where they are drawn', async () => {
  const stage = await createParticleStage();
  const { renderer } = stage;
  stage.emit({ position: stage.at(16, 16), size: 8, bursts: [{ count: 3 }] });
  const sheet = createSpriteSheet(renderer, { texture: stage.white });
  const sprite = spawnSprite(renderer, { sheet, position: stage.at(40, 40), scale: 10, rotation: [0, 1, 0, 1] });
  stage.play(0);
  const before = await stage.capture(100);
  const heat = show(renderer, 'overdraw');
  expect([before.is(16, 16, BLACK), before.is(40, 40, BLACK), sprite > 0]).toEqual([false, false, true]);
  (await stage.capture(100)).expectEverywhere((x, y) => heat[before.is(x, y, BLACK) ? 0 : x < 24 ? 3 : 1]);
});

test('a skin counts in its pose', async () => {
  const stage = await createModelStage();
  spawnModel(stage.renderer, await stage.load(arm()), { animation: { clip: 'lift', time: 0.5, speed: 0 } });
  const heat = show(stage.renderer, 'overdraw');
  // The arm is 24 by 4, and half a second lifts it by 10.
  (await stage.capture(0)).expectRects([[[32, 20, 24, 4], heat[1]]], heat[0]);
});

test('detail levels follow the error on screen', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const [mesh, coarse] = [plane(), plane()].map((shape) => renderer.createMesh(shape));
  // A unit is a pixel, so a level is taken where its error times the scale is below 1.
  setDetailLevels(renderer, mesh, [
    { error: 1 / 12, mesh: coarse },
    { error: 1 / 6, mesh: coarse },
  ]);
  for (const [index, scale] of [16, 8, 4].entries())
    spawn(renderer, { mesh, scale, position: stage.at(10 + 20 * index, 10) });
  stage.rect([0, 40, 8, 8], RED);
  const levels = show(renderer, 'detail');
  const picture = await stage.capture();
  for (const [index, label] of ['Full', '1', '2'].entries()) picture.expect(10 + 20 * index, 10, levels[label]);
  picture.expect(4, 44, levels['No levels']);
});

test("terrain shows its chunks' levels", async () => {
  const stage = await createStage();
  const { renderer } = stage;
  spawnCamera(renderer, { projection: 'orthographic', height: 64, position: [0, 50, 0], rotation: DOWN });
  // Flat ground has no error, so it is one chunk: 64 cells as 8, which is three halvings.
  spawnTerrain(renderer, { heightmap: heightmapOf(65, 65, () => 0), chunkSize: 8 });
  const levels = show(renderer, 'detail');
  (await stage.capture()).expectRects([], levels[3]);
});

test('lights are counted where they reach', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  enableLighting(renderer);
  stage.flatCamera();
  spawn(renderer, stage.over([0, 0, 64, 56]));
  stage.rect([0, 56, 64, 8], RED);
  const lights = [
    [20, 20],
    [36, 20],
    [28, 34],
  ];
  for (const [x, y] of lights) spawnLight(renderer, { type: 'point', position: stage.at(x, y, 5), range: 13 });
  const heat = show(renderer, 'lights');
  (await stage.capture()).expectEverywhere((x, y) => {
    // Five above the ground, a range of 13 reaches 12 along it.
    const beyond = lights.map(([left, top]) => Math.hypot(x + 0.5 - left, y + 0.5 - top) - 12);
    if (y >= 56) return heat.Unlit;
    return beyond.some((by) => Math.abs(by) < 0.05) ? undefined : heat[beyond.filter((by) => by < 0).length];
  });
});

test('cascades follow the distance from the camera', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  enableLighting(renderer);
  // Four slices of 100 each. A cascade's square reaches about 7 past its slice, and the sun shines across them.
  spawnCamera(renderer, { projection: 'orthographic', height: 32, near: 0, far: 1000 });
  spawnLight(renderer, {
    type: 'directional',
    direction: [0, -1, 0],
    shadows: { distance: 400, cascades: 4, size: 256 },
  });
  const mesh = renderer.createMesh(plane());
  const distances = [50, 150, 250, 350, 450];
  for (const [index, away] of distances.entries())
    spawn(renderer, { mesh, scale: 4, position: [index * 6 - 12, 0, -away] });
  const cascades = show(renderer, 'cascades');
  const picture = await stage.capture();
  for (const [index, label] of [1, 2, 3, 4, 'No sun shadow'].entries())
    picture.expect(8 + 12 * index, 32, cascades[label]);
});

test('refuses bad options', async () => {
  const { renderer, over } = await createStage();
  const refuses = (call, pattern) => expectError(call, 'invalid-option', pattern);
  refuses(() => setDebugView(renderer, { view: 'normals' }), /view is "normals"; give one of "overdraw"/);
  refuses(() => setDebugView(renderer, 'overdraw'), /give an object/);
  refuses(() => setDebugView(renderer, { view: 'lights', lens: { x: 1, y: 1, radius: 0 } }), /lens.radius/);
  refuses(() => debugView(renderer, 'x'), /view is "x"/);
  refuses(() => spawnLens(renderer, { ...over([0, 0, 4, 4]), inside: { debugView: 'lights' } }), /debugView\(\)/);
});
