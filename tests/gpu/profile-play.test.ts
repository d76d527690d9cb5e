// Advice in what games do besides drawing meshes: pausing, streaming, picking, sprites and particles.
import { box, spawn, spawnCamera } from 'drawbridge-gpu';
import { setDebugView } from 'drawbridge-gpu/debug';
import { spawnModel } from 'drawbridge-gpu/gltf';
import { spawnEmitter } from 'drawbridge-gpu/particles';
import { createProfiler } from 'drawbridge-gpu/profile';
import { createSpriteSheet, spawnSprite } from 'drawbridge-gpu/sprites';
import { expect, test } from 'vitest';
import explorerUrl from '../../assets/explorer.glb?url';
import { repeat } from '../profile-reports.ts';
import { corners, Gltf } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { expectCured, expectNear, judge, play } from './profile-judge.ts';
import { createStage } from './stage.ts';

const idsOf = ({ advice }) => advice.map(({ id }) => id);

test('a paused game is not told to make its movers Static', async () => {
  const stage = await createStage();
  const { renderer, Transform } = stage;
  stage.flatCamera();
  const look = { mesh: renderer.createMesh(box()), material: stage.unlit([1, 1, 1]), castShadows: false };
  const army = repeat(2500, () => spawn(renderer, { ...look, position: [500, 0, 0] }));
  const profiler = createProfiler(renderer, { frames: 12 });
  await play(stage, 24, (frame) => {
    for (const eid of army) Transform.y[eid] = frame;
  });
  await play(stage, 20, () => {});
  expect(idsOf(profiler.verdict())).not.toContain('static');
  profiler.clear();
  await play(stage, 12, () => {});
  expect(idsOf(profiler.verdict())).toContain('static');
});

test('copies of a model without clips are told to be static, and those of one with clips are not', async () => {
  const prop = new Gltf();
  prop.node({ mesh: prop.mesh(prop.strip(corners(0, 0, 1, 1), [1, 1, 1])) });
  const run = async (file, options) => {
    const stage = await createModelStage({ maxEntities: 8000 });
    const model = await stage.load(file);
    repeat(2100, () => spawnModel(stage.renderer, model, { position: [500, 0, 0], ...options }));
    return judge(stage);
  };
  expectCured(await run(prop), await run(prop, { static: true }), 'static', 0.01);
  expect(idsOf(await run(explorerUrl, { animation: 'idle' }))).not.toContain('static');
});

test('streamed textures and meshes are not taken for edits, beside a small mesh that is edited', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const flag = renderer.createMesh({ label: 'flag', positions: new Float32Array(9000) });
  const [data, positions] = [new Uint8Array(4 * 600 * 600), new Float32Array(360_000)];
  const stream = () => {
    renderer.createTexture({ label: 'tile', width: 600, height: 600, data, mipmaps: false });
    renderer.createMesh({ label: 'chunk', positions, topology: 'point-list' });
    renderer.updateMeshVertices(flag, { positions: positions.subarray(0, 9000) });
  };
  const verdict = await judge(stage, stream, { frames: 6 });
  expect(verdict.mean('bytesUploaded')).toBeGreaterThan(2.8e6);
  expect(idsOf(verdict)).not.toContain('uploads');
});

test("a texture's mipmaps have a GPU time", async (context) => {
  const stage = await createStage();
  const { renderer } = stage;
  if (!renderer.device.features.has('timestamp-query')) context.skip();
  stage.flatCamera();
  const texels = { width: 8, height: 8, data: new Uint8Array(256) };
  const texture = renderer.createTexture(texels);
  const { report } = await judge(stage, () => renderer.updateTexture(texture, texels), { frames: 1 });
  expect(report.frames[0].passes.filter(({ name }) => name === 'mipmaps')).toHaveLength(3);
});

test("a first pick's pipeline is named as such, and a pick while loading builds it", async () => {
  const run = async (picksEarly) => {
    const stage = await createStage();
    stage.flatCamera();
    stage.rect([0, 0, 8, 8], [1, 1, 1]);
    if (picksEarly) await stage.renderer.pick(40, 40);
    const edit = ({ frames }) => {
      for (const [i, record] of frames.entries()) record.frameMs = i === 6 ? 200 : 16;
    };
    let frames = 0;
    return judge(stage, () => frames++ === 7 && stage.renderer.pick(4, 4), { edit });
  };
  const before = await run(false);
  expect(before.advice[0].evidence).toMatch(/\(pick\).*pick once/);
  expectCured(before, await run(true), 'compile', 0.01);
});

test("a debug view's pipelines are not put down to the game", async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  stage.rect([0, 0, 8, 8], [1, 1, 1]);
  setDebugView(renderer, { view: 'overdraw' });
  await stage.capture();
  const profiler = createProfiler(renderer);
  const { pipelinesCompiled } = renderer.stats;
  setDebugView(renderer, { view: 'batches' });
  await play(stage, 2, () => {});
  expect(renderer.stats.pipelinesCompiled).toBeGreaterThan(pipelinesCompiled);
  expect((await profiler.report()).evidence.pipelines).toEqual([]);
});

/** At a distance of 5, one unit is 40 of its 400 pixels. */
async function wideStage() {
  const stage = await createStage({ width: 400, height: 400 });
  spawnCamera(stage.renderer, { fovY: Math.PI / 2 });
  return stage;
}

test('sprites that pile up, turned any way, in the world or in pixels', async () => {
  const stage = await wideStage();
  const { renderer } = stage;
  const texture = renderer.createTexture({ width: 1, height: 1, data: new Uint8Array(4) });
  const at = { sheet: createSpriteSheet(renderer, { texture, label: 'puff' }), position: [0, 0, -5] };
  repeat(30, () => spawnSprite(renderer, { ...at, scale: 5, rotation: [0, 1, 0, 1] }));
  repeat(30, () => spawnSprite(renderer, { ...at, scale: 200, units: 'pixels' }));
  const { advice } = await judge(stage, undefined, { frames: 1 });
  expect(advice).toMatchObject([{ id: 'overdraw', evidence: expect.stringContaining('"puff"') }]);
  expectNear(advice[0].count, 60 * 200 * 200, 0.02);
});

test('thick smoke, and not snow all around the camera', async () => {
  const stage = await wideStage();
  const { renderer } = stage;
  const steady = { lifetime: 2, time: 3, speed: 0, blend: 'additive' };
  const smoke = spawnEmitter(renderer, { ...steady, position: [0, 0, -5], rate: 30, size: 5 });
  spawnEmitter(renderer, {
    ...steady,
    position: [0, 0, -0.05],
    rate: 500,
    size: 0.05,
    shape: { type: 'box', size: [20, 20, 20] },
  });
  const before = await judge(stage, undefined, { frames: 1 });
  expect(idsOf(before)).toEqual(['overdraw']);
  expectNear(before.advice[0].count, 60 * 200 * 200, 0.05);
  renderer.components.Emitter.sizeScale[smoke] = 0.2;
  expect((await judge(stage, undefined, { frames: 1 })).advice).toEqual([]);
});
