import { removeEntity } from 'bitecs';
import { box, plane, spawn, spawnClipPlane, spawnLens, spawnLight, spawnMirror } from 'drawbridge-gpu';
import { createCondition, setCondition } from 'drawbridge-gpu/conditional';
import { countDrawn } from 'drawbridge-gpu/culling';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { disableOcclusionCulling, enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { describe, expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { expectSamePictures, eyeCamera, fillYard, settledCounts, walkWithCuts } from './culling-world.ts';
import { BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage, expectError } from './stage.ts';

const SIZE = { width: 101, height: 67 };

function compare(stage, seed, { strays, ...walk }, options) {
  const path = walkWithCuts(stage, seed, walk);
  return expectSamePictures(stage, path, () => enableOcclusionCulling(stage.renderer, options), strays);
}

/** A red wall over the left half, with a green square behind it and another beside it. */
async function wallStage(options) {
  const stage = await createStage(options);
  stage.flatCamera();
  const wall = stage.rect([0, 0, 32, 64], RED, { z: 5 });
  const hidden = stage.rect([8, 8, 8, 8], GREEN);
  stage.rect([48, 8, 8, 8], GREEN);
  return { ...stage, wall, hidden };
}

describe('what is drawn', () => {
  test('is what a projection on the CPU finds not wholly behind a wall', async () => {
    const stage = await createStage({ width: 256, height: 256 });
    const { renderer } = stage;
    const random = seeded(1);
    const [mesh, material] = [renderer.createMesh(box()), stage.unlit(WHITE)];
    eyeCamera(stage, { fovY: Math.PI / 2 });
    // The wall fills the middle half of the picture, from -64 to 64 pixels.
    spawn(renderer, { mesh: renderer.createMesh(plane()), material, position: [0, 0, -10], scale: 10 });
    const expected = { inFrustum: 1, entities: 1 };
    for (let i = 0; i < 600; i++) {
      const depth = random.range(6, 40);
      const [x, y] = [random.range(-0.8, 0.8) * depth, random.range(-0.8, 0.8) * depth];
      const reach = ((Math.max(Math.abs(x), Math.abs(y)) + 0.25) / (depth - 0.25)) * 128;
      // Within a texel of the wall's edge, either answer is right.
      if ((reach > 59 && reach < 65) || Math.abs(depth - 10.25) < 0.01) continue;
      spawn(renderer, { mesh, material, position: [x, y, -depth], scale: 0.5 });
      expected.inFrustum++;
      if (reach > 64 || depth < 10.25) expected.entities++;
    }
    enableOcclusionCulling(renderer);
    expect(expected.inFrustum - expected.entities).toBeGreaterThan(100);
    // The small boxes may hide each other too, so they are kept out of the depth buffer by a mask that passes nothing.
    const clear = stage.unlit([1, 1, 1, 0], { alphaMode: 'mask' });
    for (let eid = 3; eid < expected.inFrustum + 2; eid++) stage.Material.id[eid] = clear;
    expect(await settledCounts(stage)).toMatchObject({ ...expected, triangles: 2 + 12 * (expected.entities - 1) });
  });

  test('includes what a removed wall uncovers, in that very frame', async () => {
    const stage = await wallStage();
    enableOcclusionCulling(stage.renderer);
    expect(await settledCounts(stage)).toMatchObject({ inFrustum: 3, entities: 2 });
    removeEntity(stage.world, stage.wall);
    (await stage.capture()).expectRects([
      [[8, 8, 8, 8], GREEN],
      [[48, 8, 8, 8], GREEN],
    ]);
    expect((await countDrawn(stage.renderer))[0]).toMatchObject({ inFrustum: 2, entities: 2 });
  });

  test('includes what shows through a gap of one sample', async () => {
    const stage = await createStage({ samples: 4 });
    stage.flatCamera();
    stage.rect([0, 0, 20.75, 64], RED, { z: 5 });
    stage.rect([21, 0, 43, 64], RED, { z: 5 });
    stage.rect([16, 16, 8, 8], GREEN);
    stage.rect([40, 16, 8, 8], GREEN);
    enableOcclusionCulling(stage.renderer);
    expect(await settledCounts(stage)).toMatchObject({ inFrustum: 4, entities: 3 });
    const picture = await stage.capture();
    expect(picture.bytes(20, 20)[1]).toBeGreaterThan(50);
    expect(picture.bytes(20, 30)[1]).toBe(0);
  });

  test('includes hidden entities that the depth test does not stop, or that write the stencil', async () => {
    const stage = await wallStage();
    const { renderer } = stage;
    const pipeline = (options) => renderer.createPipeline(options);
    stage.rect([8, 24, 8, 8], BLUE, { pipeline: pipeline({ depthCompare: 'greater' }) });
    stage.rect([8, 40, 8, 8], WHITE, {
      pipeline: pipeline({ stencilFront: { depthFailOp: 'replace' }, stencilReference: 1 }),
    });
    stage.rect([0, 36, 24, 16], GREEN, {
      z: 9,
      pipeline: pipeline({ order: 1, stencilFront: { compare: 'equal' }, stencilReference: 1 }),
    });
    enableOcclusionCulling(renderer);
    expect(await settledCounts(stage)).toMatchObject({ inFrustum: 6, entities: 5 });
    (await stage.capture()).expectRects([
      [[0, 0, 32, 64], RED],
      [[48, 8, 8, 8], GREEN],
      [[8, 24, 8, 8], BLUE],
      [[8, 40, 8, 8], GREEN],
    ]);
  });
});

describe('the picture equals the one without it, in every frame and after camera cuts', () => {
  test.each([
    { seed: 1, samples: 1 },
    // With four samples, SwiftShader gives an edge-on sliver a depth beyond its corners', and it sparkles through a wall.
    { seed: 2, samples: 4, strays: 1 },
    { seed: 3, samples: 1, features: { floatDepth: false, bundles: false, packedDraws: false, raisedLimits: false } },
    { seed: 4, samples: 1, origin: 20_000 },
  ])('%o', async ({ seed, origin, strays, ...options }) => {
    const stage = await createStage({ ...SIZE, ...options });
    const { walls } = fillYard(stage, seed, { origin });
    const kept = await compare(stage, seed, { cameras: [eyeCamera(stage)], walls, origin, strays, frames: 16 });
    expect(kept()).toBeLessThan(0.85);
  });

  test('with viewports past the edge, a scissor, a depth range and an orthographic camera', async () => {
    const stage = await createStage({ width: 161, height: 99 });
    const { walls } = fillYard(stage, 5);
    const cameras = [
      eyeCamera(stage, { viewport: { x: -0.2, y: 0.1, width: 0.7, height: 1.1, minDepth: 0.3, maxDepth: 0.6 } }),
      eyeCamera(stage, { viewport: { x: 0.5, width: 0.5 }, scissor: { x: 0.55, y: 0.4, width: 0.4, height: 0.5 } }),
      eyeCamera(stage, {
        viewport: { x: 0.5, width: 0.5, height: 0.35 },
        fovY: undefined,
        projection: 'orthographic',
        height: 9,
      }),
    ];
    const kept = await compare(stage, 5, { cameras, walls });
    for (const camera of cameras) expect(kept(new RegExp(`camera ${camera}$`))).toBeLessThan(0.95);
  });

  test('with blended, masked, displaced, biased and wireframe entities, and a capped clip plane', async () => {
    const stage = await createStage(SIZE);
    const { renderer } = stage;
    const displace = 'fn displace(vertex: Vertex) -> Vertex { var v = vertex; v.position.y += 2.0; return v; }';
    const holes =
      'fn surface(point: Surface) -> Surface { if (fract(point.uv.x * 3.0) < 0.3) { discard; } return point; }';
    const kinds = [
      { material: stage.unlit([1, 1, 1, 0.5], { alphaMode: 'blend' }) },
      { material: stage.unlit([1, 1, 1, 0.1], { alphaMode: 'mask' }), scale: 3 },
      { material: stage.unlit(WHITE, { shader: { code: holes } }), scale: 3 },
      { material: stage.unlit(WHITE, { shader: { code: displace }, maxDisplacement: 2 }) },
      { pipeline: renderer.createPipeline({ depthBias: -(2 ** 22) }) },
      { pipeline: renderer.createPipeline({ polygonMode: 'line', lineWidth: 7 }), scale: 0.3 },
    ];
    const { walls } = fillYard(stage, 6, { kinds });
    spawnClipPlane(renderer, { position: [0, 0, -8], cap: stage.unlit(RED) });
    const kept = await compare(stage, 6, { cameras: [eyeCamera(stage)], walls });
    expect(kept(/camera \d+$/)).toBeLessThan(0.95);
  });

  test('in a lens and a mirror', async () => {
    const stage = await createStage(SIZE);
    const { renderer } = stage;
    const { walls } = fillYard(stage, 7);
    const camera = eyeCamera(stage);
    const mesh = renderer.createMesh(plane());
    spawnLens(renderer, { mesh, parent: camera, position: [-0.4, 0, -1], scale: 0.6, inside: { near: 6 } });
    spawnMirror(renderer, { mesh, parent: camera, position: [0.4, 0, -1], rotation: [0, -0.6, 0, 1], scale: 0.7 });
    const kept = await compare(stage, 7, { cameras: [camera], walls });
    expect(kept(/lens \d+$/)).toBeLessThan(0.9);
  });

  test('with shadows, whose casters the camera may not see', async () => {
    const stage = await createStage(SIZE);
    const { renderer } = stage;
    enableLighting(renderer);
    const { walls, cube, material } = fillYard(stage, 8);
    renderer.updateMaterial(material, { unlit: false });
    spawn(renderer, { mesh: cube, material, position: [0, -1, 0], scale: [60, 1, 60] });
    spawnLight(renderer, { direction: [1, -0.3, 0.4], shadows: { size: 256, cascades: 2, distance: 40 } });
    const kept = await compare(stage, 8, { cameras: [eyeCamera(stage)], walls, frames: 8 }, { shadows: true });
    expect(kept(/camera/)).toBeLessThan(0.9);
    expect(kept(/shadow/)).toBeLessThan(0.9);
  });
});

test('a wall that a condition switches off hides nothing, and what is switched off stays off', async () => {
  const stage = await wallStage();
  const { renderer } = stage;
  const buffer = renderer.createBuffer({ data: new Uint32Array([1]) });
  setCondition(renderer, stage.wall, createCondition(renderer, { buffer }));
  const ghost = stage.rect([8, 40, 8, 8], BLUE);
  setCondition(renderer, ghost, createCondition(renderer, { buffer }));
  enableOcclusionCulling(renderer);
  await stage.capture();
  expect(await settledCounts(stage)).toMatchObject({ entities: 2 });
  renderer.updateBuffer(buffer, new Uint32Array([0]));
  (await stage.capture()).expectRects([
    [[8, 8, 8, 8], GREEN],
    [[48, 8, 8, 8], GREEN],
  ]);
});

test('it goes on after a resize and a lost device, picks as before, and gives its memory back', async () => {
  const stage = await wallStage();
  const { renderer } = stage;
  const before = await stage.capture();
  const { gpuObjects } = renderer.stats;
  enableOcclusionCulling(renderer);
  renderer.render();
  stage.canvas.width = stage.canvas.height = 200;
  expect(await settledCounts(stage)).toMatchObject({ entities: 2 });
  stage.canvas.width = stage.canvas.height = 64;

  renderer.device.destroy();
  await renderer.device.lost;
  expect((await stage.capture()).differences(before)).toBe(0);
  expect(await settledCounts(stage)).toMatchObject({ entities: 2 });
  disableOcclusionCulling(renderer);
  expect(await settledCounts(stage)).toMatchObject({ entities: 3 });
  expect(renderer.stats.gpuObjects).toBe(gpuObjects);

  enableOcclusionCulling(renderer);
  expect(await renderer.pick(12, 12)).toMatchObject({ entity: stage.wall });
});

test('bad input is refused by name', async () => {
  const { renderer } = await createStage();
  expectError(() => enableOcclusionCulling(renderer, { shadow: true }), 'invalid-option', /"shadow" is unknown/);
  expectError(() => enableOcclusionCulling(renderer, { shadows: 1 }), 'invalid-option', /shadows is 1/);
  expectError(() => enableOcclusionCulling({}), 'invalid-option', /enableOcclusionCulling: renderer is/);
  renderer.destroy();
  expectError(() => enableOcclusionCulling(renderer), 'renderer-destroyed', /destroyed/);
});
