// No pipeline is built in a frame after `compile`, nor for a change to the whole scene.
import { addComponent } from 'bitecs';
import {
  box,
  plane,
  setOutline,
  spawn,
  spawnCamera,
  spawnClipPlane,
  spawnLens,
  spawnLight,
  sphere,
} from 'drawbridge-gpu';
import {
  enableLighting,
  setBloom,
  setEnvironment,
  setFog,
  setSky,
  spawnReflectionProbe,
} from 'drawbridge-gpu/lighting';
import { setAmbientOcclusion } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { fillOutdoorScene } from './outdoor-scene.ts';
import { Picture } from './picture.ts';
import { createStage } from './stage.ts';
import { watchWork } from './work.ts';

async function yard() {
  const stage = await createStage({ width: 48, height: 48 });
  const { renderer } = stage;
  enableLighting(renderer);
  spawnCamera(renderer, { position: [0, 3, 6], lookAt: [0, 0, 0] });
  const sun = spawnLight(renderer, { direction: [-1, -2, -1], shadows: { size: 128, distance: 20, cascades: 1 } });
  stage.components.Light.shadows[sun] = 0;
  const material = renderer.createMaterial({ color: [0.8, 0.6, 0.4], emissive: [0.6, 0, 0] });
  spawn(renderer, { mesh: renderer.createMesh(plane({ size: [9, 9], facing: 'y' })), position: [0, -1, 0] });
  const ball = spawn(renderer, { mesh: renderer.createMesh(sphere({ radius: 1.2 })), material });
  return { ...stage, sun, ball };
}

/** What `render` puts on the canvas, which unlike `capture` waits for nothing. */
function rendered(stage) {
  stage.renderer.render(0);
  return shown(stage);
}

function shown({ canvas }) {
  const context = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
  context.drawImage(canvas, 0, 0);
  return new Picture(context.getImageData(0, 0, canvas.width, canvas.height));
}

const pause = () => new Promise((resume) => setTimeout(resume, 20));

const CHANGES = {
  'the first point light': ({ renderer }) =>
    spawnLight(renderer, { type: 'point', position: [1, 1, 2], intensity: 20, shadows: { size: 64 } }),
  "the sun's shadows": ({ components, sun }) => components.Light.shadows.fill(1, sun, sun + 1),
  fog: ({ renderer }) => setFog(renderer, { color: [0, 0, 1], density: 0.2 }),
  'an environment': ({ renderer }) => setEnvironment(renderer, {}),
  'a sky': ({ renderer }) => setSky(renderer, {}),
  bloom: ({ renderer }) => setBloom(renderer, { threshold: 0.2, strength: 1 }),
  'ambient occlusion': ({ renderer }) => {
    spawnLight(renderer, { type: 'ambient', intensity: 0 });
    setAmbientOcclusion(renderer, {});
    setBloom(renderer, { threshold: 0.2 });
  },
  'a clip plane': ({ renderer }) =>
    spawnClipPlane(renderer, { normal: [0, 0, -1], cap: renderer.createMaterial({ color: [1, 0, 1] }) }),
  'tone mapping': ({ renderer }) => Object.assign(renderer, { toneMapping: 'aces' }),
};

test.each(Object.keys(CHANGES))('%s compiles in the background, while the old picture draws on', async (name) => {
  const stage = await yard();
  const before = await stage.capture(0);
  const work = watchWork(stage.renderer);
  CHANGES[name](stage);
  for (let i = 0; i < 2; i++) expect(rendered(stage).differences(before)).toBe(0);
  let after = before;
  while (after.differences(before) === 0) {
    await pause();
    after = rendered(stage);
  }
  expect(work.builtAtOnce()).toEqual([]);

  const fresh = await yard();
  CHANGES[name](fresh);
  expect(after.differences(await fresh.capture(0))).toBe(0);
});

test('capture waits for a change, and one that has been compiled before shows in the next frame', async () => {
  const stage = await yard();
  const clear = await stage.capture(0);
  const work = watchWork(stage.renderer);
  CHANGES.fog(stage);
  const foggy = await stage.capture(0);
  expect(foggy.differences(clear)).toBeGreaterThan(1000);
  setFog(stage.renderer, null);
  expect(rendered(stage).differences(clear)).toBe(0);
  CHANGES.fog(stage);
  expect(rendered(stage).differences(foggy)).toBe(0);
  expect(work.builtAtOnce()).toEqual([]);
});

test('a program that draws only when it has changed something gets to see the change', async () => {
  const stage = await yard();
  const clear = await stage.capture(0);
  let last = clear;
  stage.renderer.addPass({ stage: 'start', encode: () => queueMicrotask(() => (last = shown(stage))) });
  CHANGES.fog(stage);
  stage.renderer.render(0);
  await expect.poll(() => last.differences(clear), { timeout: 20_000 }).toBeGreaterThan(1000);
});

test('a change gets through though every frame needs a new pipeline', async () => {
  const stage = await yard();
  const { world, components, ball, renderer } = stage;
  addComponent(world, ball, components.DepthBias);
  const clear = await stage.capture(0);
  CHANGES.fog(stage);
  let picture = clear;
  for (let frame = 0; frame < 8 && picture.differences(clear) < 1000; frame++) {
    components.DepthBias.constant[ball]++;
    picture = rendered(stage);
    while (renderer.frame.gpu.pending.size > 0) await pause();
  }
  expect(picture.differences(clear)).toBeGreaterThan(1000);
});

test('a backdrop whose map has gone is not kept while a change compiles', async () => {
  const stage = await yard();
  const { renderer } = stage;
  const map = renderer.createTexture({ width: 8, height: 4, data: new Uint8Array(128).fill(200) });
  setEnvironment(renderer, { map, background: true });
  await stage.capture(0);
  setEnvironment(renderer, null);
  renderer.destroyTexture(map);
  setSky(renderer, {});
  CHANGES.fog(stage);
  expect(rendered(stage).covered).toBe(48 * 48);
});

test('after compile, terrain, models, stages, probes and occlusion culling build no pipeline', async () => {
  const { renderer } = await createStage();
  await fillOutdoorScene(renderer);
  spawnReflectionProbe(renderer, { position: [0, 2, 0], resolution: 32 });
  await renderer.compile();
  const work = watchWork(renderer);
  renderer.render(0);
  renderer.render(16);
  expect(work.builtAtOnce()).toEqual([]);
});

test("after compile, the first frames of a busy scene build no pipeline, and the game's passes have not run", async () => {
  const stage = await yard();
  const { renderer, ball, Transform } = stage;
  for (const change of Object.values(CHANGES)) change(stage);
  setOutline(renderer, ball, { width: 2 });
  spawnLens(renderer, { mesh: renderer.createMesh(plane()), position: [1, 1, 2] });
  const colorMap = renderer.createTexture({ width: 4, height: 4, data: new Uint8Array(64).fill(200) });
  const mesh = renderer.createMesh(box());
  spawn(renderer, { mesh, material: renderer.createMaterial({ colorMap, alphaMode: 'blend' }), position: [-2, 0, 0] });
  let runs = 0;
  renderer.addPass({ stage: 'after-opaque', encode: () => runs++ });
  const upcoming = { mesh, material: renderer.createMaterial({ colorMap, alphaMode: 'mask' }) };
  await renderer.compile([upcoming]);
  expect(runs).toBe(0);

  const work = watchWork(renderer);
  const { pipelinesCompiled } = renderer.stats;
  renderer.render();
  spawn(renderer, upcoming);
  Transform.x[ball] = 0.5;
  renderer.render();
  expect(work.builtAtOnce()).toEqual([]);
  expect(renderer.stats.pipelinesCompiled).toBe(pipelinesCompiled);
  expect(runs).toBe(2);
});
