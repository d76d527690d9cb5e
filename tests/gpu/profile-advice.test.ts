// Each piece of advice in a scene that earns it. Following it must remove it, and lower the metric that it names.
import { addComponent, removeEntity } from 'bitecs';
import { box, plane, spawn, spawnCamera, spawnLight, sphere } from 'drawbridge-gpu';
import { generateDetailLevels } from 'drawbridge-gpu/detail';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { setDynamicResolution } from 'drawbridge-gpu/post';
import { createProfiler, measure } from 'drawbridge-gpu/profile';
import { expect, test } from 'vitest';
import { repeat } from '../profile-reports.ts';
import { expectCured, expectNear, judge, play } from './profile-judge.ts';
import { createStage } from './stage.ts';

const WHITE = [1, 1, 1];

test('entities that never change, among some that move and some that only change colour', async () => {
  const stage = await createStage({ maxEntities: 10_000 });
  const { renderer, world, Transform, Static } = stage;
  stage.flatCamera();
  const [mesh, material] = [renderer.createMesh({ ...box(), label: 'rock' }), stage.unlit(WHITE)];
  const all = repeat(8000, () => spawn(renderer, { mesh, material, position: [500, 0, 0], tint: WHITE }));
  const [moving, flashing, still] = [[0], [1], [2, 3]].map((kinds) => all.filter((_, i) => kinds.includes(i % 4)));
  const step = (frame) => {
    for (const eid of moving) Transform.y[eid] = frame % 2;
    for (const eid of flashing) renderer.components.Tint.r[eid] = frame / 100;
  };
  const before = await judge(stage, step);
  expect(before.advice[0].evidence).toMatch(/of the 8,001 entities.*"rock"/);
  expectNear(before.advice[0].count, still.length, 0.15);
  for (const eid of still) addComponent(world, eid, Static);
  expectCured(before, await judge(stage, step), 'static', 0.51);
});

test('a mesh whose triangles are smaller than pixels, and not the same mesh close by', async () => {
  const stage = await createStage({ width: 128, height: 128 });
  const { renderer } = stage;
  spawnCamera(renderer, {});
  const shape = sphere({ segments: 48, rings: 24 });
  const [mesh, near] = ['pebble', 'boulder'].map((label) => renderer.createMesh({ ...shape, label }));
  const material = stage.unlit(WHITE);
  spawn(renderer, { mesh: near, material, position: [0, 0, -1.5] });
  for (const z of [-40, 40]) repeat(30, (i) => spawn(renderer, { mesh, material, position: [i - 15, 15, z] }));
  const before = await judge(stage, undefined, { frames: 5 });
  expect(before.advice[0].title).toBe('Give "pebble" detail levels');
  expectNear(before.advice[0].count, (30 * shape.indices.length) / 3, 0.05);
  await generateDetailLevels(renderer, mesh);
  expectCured(before, await judge(stage, undefined, { frames: 5 }), 'detail', 0.2);
});

test.each(['opaque', 'blend'])('textures that split %s draws', async (alphaMode) => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const mesh = renderer.createMesh({ ...plane(), label: 'card' });
  const texture = (label, width) =>
    renderer.createTexture({ label, width, height: 1, data: new Uint8Array(4 * width) });
  const materials = repeat(32, (i) => stage.unlit(WHITE, { alphaMode, colorMap: texture(`face ${i}`, 1) }));
  for (const [i, material] of materials.entries()) spawn(renderer, { mesh, material, position: [i - 16, 0, -i] });
  const before = await judge(stage, undefined, { frames: 5 });
  expect(before.advice[0]).toMatchObject({
    count: 32,
    evidence: expect.stringMatching(/^"face \d+", .* and 29 more split "card" into 32 draws.* 31 fewer/),
  });
  const atlas = texture('atlas', 32);
  for (const [i, material] of materials.entries())
    renderer.updateMaterial(material, { colorMap: { texture: atlas, offset: [i / 32, 0], scale: [1 / 32, 1] } });
  expectCured(before, await judge(stage, undefined, { frames: 5 }), 'atlas', 1.01 / 32);
});

/** Balls in a row under a spot, of which only the shadows are in the camera's sight. */
async function shadowStage({ balls, segments, shader = undefined, size = 256, ...options }) {
  const stage = await createStage(options);
  const { renderer } = stage;
  enableLighting(renderer);
  spawnCamera(renderer, { position: [0, 1, 0], lookAt: [0, 0, -0.01], label: 'player' });
  const place = { position: [0, 30, 0], direction: [0, -1, 0], range: 40 };
  const light = spawnLight(renderer, { type: 'spot', ...place, shadows: { size }, label: 'torch' });
  const mesh = renderer.createMesh({ ...sphere({ segments, rings: segments / 2 }), label: 'ball' });
  const material = renderer.createMaterial({});
  const own = shader ? renderer.createMaterial({ shader, label: 'jelly' }) : material;
  const casters = repeat(balls, (i) =>
    spawn(renderer, { mesh, material: i === 0 ? own : material, position: [(i % 8) * 3 - 12, 5, (i >> 3) * 3 - 12] }),
  );
  spawn(renderer, { mesh: renderer.createMesh(box()), material, scale: [40, 0.1, 40] });
  return { ...stage, light, casters, own };
}

test('a light that moves in every frame, and not a caster that does', async () => {
  const stage = await shadowStage({ balls: 4, segments: 8, size: 1024 });
  const { light, casters, Transform } = stage;
  const move = (eid) => (frame) => {
    Transform.z[eid] = frame / 100;
  };
  const before = await judge(stage, move(light));
  expect(before.advice[0].evidence).toMatch(/"torch" are redrawn in 12 of 12 frames, 1 map .* it moves/);
  expect(before.report.draws.map(({ view }) => view)).toEqual(expect.arrayContaining(['player', 'torch / shadow 0']));
  if (before.report.environment.gpuTiming)
    expect(before.report.frames[0].passes).toEqual(
      expect.arrayContaining([expect.objectContaining({ name: 'shadows (torch)', pass: 'shadows' })]),
    );
  expectCured(before, await judge(stage, (frame) => move(light)(frame - (frame % 6))), 'shadows', 0.2);
  const flickering = await judge(stage, (frame) => {
    stage.components.Light.range[light] = 40 + (frame % 2);
  });
  expect(flickering.advice).toMatchObject([{ evidence: expect.stringContaining('its range') }]);
  const ordinary = await judge(stage, move(casters[0]));
  expect([ordinary.mean('shadowMaps'), ordinary.advice]).toEqual([1, []]);

  const uncached = await shadowStage({ balls: 4, segments: 8, size: 1024, features: { shadowCache: false } });
  expect((await judge(uncached)).advice).toMatchObject([{ evidence: expect.stringContaining('shadowCache is off') }]);
});

test('a caster that sways and does not say how far', async () => {
  const code = `fn displace(given: Vertex) -> Vertex {
    var vertex = given;
    vertex.position.x += 0.1 * sin(view.time);
    return vertex;
  }`;
  const stage = await shadowStage({ balls: 32, segments: 32, shader: { code } });
  const before = await judge(stage);
  expect(before.advice[0].title).toBe('Say how far "jelly" can move');
  stage.renderer.updateMaterial(stage.own, { maxDisplacement: 0.1 });
  expectCured(before, await judge(stage), 'shadows', 0.25);
});

test('a crowd of moving casters', async () => {
  const stage = await shadowStage({ balls: 64, segments: 92, size: 64 });
  const { renderer, world, casters, Transform } = stage;
  const step = (frame) => {
    for (const eid of casters) Transform.y[eid] = 5 + frame / 100;
  };
  const before = await judge(stage, step, { frames: 10 });
  expect(before.advice[0].evidence).toMatch(/"torch".*casters change.*"ball"/);
  for (const eid of casters.slice(4)) {
    addComponent(world, eid, renderer.components.Shadow);
    renderer.components.Shadow.cast[eid] = 0;
  }
  expectCured(before, await judge(stage, step, { frames: 10 }), 'shadows', 0.1);
});

test('a hitch that was a pipeline', async () => {
  const run = async (compiles) => {
    const stage = await createStage();
    const { renderer } = stage;
    stage.flatCamera();
    spawnLight(renderer, {});
    stage.rect([0, 0, 8, 8], WHITE);
    const later = { mesh: renderer.createMesh(box()), material: renderer.createMaterial({ label: 'lava' }) };
    await renderer.compile(compiles ? [later] : []);
    // No cache of the browser's can be counted on to stall, so the frame after is given the time.
    const edit = ({ frames }) => {
      for (const record of frames) record.frameMs = record.frame === 10 ? 200 : 16;
    };
    return judge(stage, (frame) => frame === 8 && spawn(renderer, later), { edit });
  };
  const [before, after] = [await run(false), await run(true)];
  expect(before).toMatchObject({ bound: 'compiling', advice: [{ evidence: expect.stringMatching(/Frame 10.*lava/) }] });
  expectCured(before, after, 'compile', 0.01);
});

test("a heavy scope of the game's, inside a light one", async () => {
  const stage = await createStage();
  stage.flatCamera();
  const game = (ms) => () =>
    measure(stage.renderer, 'systems', () =>
      measure(stage.renderer, 'paths', () => {
        for (const until = performance.now() + ms; performance.now() < until; );
      }),
    );
  const before = await judge(stage, game(25), { frames: 6 });
  expect(before.advice).toMatchObject([{ metric: 'scope:paths' }]);
  expectCured(before, await judge(stage, game(0), { frames: 6 }), 'game-scope', 0.5);
});

const SIDE = 640;
const uploaders = {
  texture(renderer) {
    const data = new Uint8Array(SIDE * SIDE * 4);
    const map = renderer.createTexture({ label: 'fog', width: SIDE, height: SIDE, data, mipmaps: false });
    const region = { x: 0, y: 0, width: 16, height: 16, data: data.subarray(0, 1024) };
    return [
      () => renderer.updateTexture(map, { width: SIDE, height: SIDE, data }),
      () => renderer.updateTextureRegion(map, region),
    ];
  },
  buffer(renderer) {
    const data = new Float32Array(SIDE * SIDE);
    const buffer = renderer.createBuffer({ label: 'fog', data });
    return [() => renderer.updateBuffer(buffer, data), () => renderer.updateBuffer(buffer, data.subarray(0, 256), 64)];
  },
  mesh(renderer) {
    const positions = new Float32Array(SIDE * SIDE - 1);
    const mesh = renderer.createMesh({ label: 'fog', positions });
    return [positions, positions.subarray(0, 300)].map(
      (part) => () => renderer.updateMeshVertices(mesh, { positions: part }),
    );
  },
};

test.each(Object.keys(uploaders))('a %s that is uploaded whole in every frame', async (kind) => {
  const stage = await createStage();
  stage.flatCamera();
  const [whole, part] = uploaders[kind](stage.renderer);
  const before = await judge(stage, whole, { frames: 6 });
  expect(before.advice[0].title).toBe('Upload less of "fog"');
  expectNear(before.advice[0].count, SIDE * SIDE * 4, 0.01);
  expectCured(before, await judge(stage, part, { frames: 6 }), 'uploads', 0.01);
});

test('a blended crowd that the CPU sorts', async () => {
  const stage = await createStage({ maxEntities: 8000 });
  const { renderer } = stage;
  stage.flatCamera();
  const [mesh, material] = [renderer.createMesh(plane()), stage.unlit(WHITE, { alphaMode: 'blend', label: 'leaf' })];
  repeat(6000, (i) => spawn(renderer, { mesh, material, position: [i < 5000 ? i % 30 : 500, 0, 0], static: true }));
  const before = await judge(stage, undefined, { frames: 5 });
  expect(before.advice[0]).toMatchObject({ count: 5000, evidence: expect.stringContaining('"leaf"') });
  renderer.updateMaterial(material, { alphaMode: 'mask' });
  expectCured(before, await judge(stage, undefined, { frames: 5 }), 'sorted', 0.01);
});

test('blended layers over the whole picture, and not those that are seen edge on', async () => {
  const stage = await createStage({ width: 400, height: 400 });
  const { renderer, world } = stage;
  spawnCamera(renderer, { fovY: Math.PI / 2 });
  const [mesh, material] = [renderer.createMesh(plane()), stage.unlit([1, 1, 1, 0.1], { label: 'mist' })];
  // A square as wide as it is far fills a quarter of this picture.
  const layers = repeat(60, (i) => spawn(renderer, { mesh, material, position: [0, 0, -5 - i], scale: 5 + i }));
  repeat(60, (i) => spawn(renderer, { mesh, material, position: [0, 0, -5 - i], scale: 5, rotation: [0, 1, 0, 1] }));
  const before = await judge(stage, undefined, { frames: 3 });
  expect(before.advice).toMatchObject([{ id: 'overdraw', evidence: expect.stringMatching(/"mist".* 15 times/) }]);
  expectNear(before.advice[0].count, (60 * 400 * 400) / 4, 0.02);
  for (const eid of layers.slice(8)) removeEntity(world, eid);
  const after = await judge(stage, undefined, { frames: 3 });
  expect(after.advice).toEqual([]);
  expectNear(after.report.evidence.blended[0].pixels, (8 * 400 * 400) / 4, 0.02);
});

test('a picture with more pixels than the GPU has time for', async () => {
  const stage = await createStage({ width: 200, height: 200 });
  stage.flatCamera();
  stage.rect([0, 0, 200, 200], WHITE);
  // As on a slow phone, whatever this machine is.
  const edit = ({ environment, frames }) => {
    environment.softwareAdapter = false;
    for (const frame of frames) Object.assign(frame, { frameMs: 400, gpuMs: 400, passes: [] });
  };
  const before = await judge(stage, undefined, { frames: 6, edit });
  expect(before).toMatchObject({ bound: 'pixels', advice: [{ count: 40_000 }] });
  setDynamicResolution(stage.renderer, { minScale: 0.5, maxScale: 0.5 });
  expectCured(before, await judge(stage, undefined, { frames: 6, edit }), 'resolution', 0.26);
});

test('a healthy scene gets none, from its very first frame', async () => {
  const stage = await createStage({ maxEntities: 8000 });
  const { renderer, Transform } = stage;
  const profiler = createProfiler(renderer);
  stage.flatCamera();
  const [mesh, material] = [renderer.createMesh(box()), stage.unlit(WHITE)];
  repeat(3000, (i) => spawn(renderer, { mesh, material, position: [i, 0, 0], static: true }));
  const walkers = repeat(3000, (i) => spawn(renderer, { mesh, material, position: [i, 9, 0] }));
  await play(stage, 14, (frame) => {
    for (const eid of walkers) Transform.z[eid] = frame;
  });
  expect(profiler.verdict({ targetMs: 60_000 })).toMatchObject({ bound: 'none', advice: [] });
  expect((await profiler.report()).verdict.advice).toEqual([]);
});
