import { addComponent, addEntity, createEntityIndex, createWorld, getAllEntities, withVersioning } from 'bitecs';
import { box, createRenderer, spawn, spawnCamera, spawnLens, spawnLight } from 'drawbridge-gpu';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RED } from './picture.ts';
import { createStage, expectError } from './stage.ts';

test('bad input is refused by name, and the world and the picture stay as they were', async () => {
  const { world, renderer, flatCamera, rect, capture } = await createStage();
  flatCamera();
  rect([0, 0, 8, 8], RED);
  const mesh = renderer.createMesh(box());
  const gone = renderer.createMesh(box());
  renderer.destroyMesh(gone);
  renderer.createMesh(box());
  const positions = [0, 0, 0, 1, 0, 0, 0, 1, 0];
  const before = getAllEntities(world).length;

  const cases = [
    [
      () => renderer.createMesh({ positions, indices: [0, 1, 3] }),
      'index-out-of-range',
      /createMesh: indices\[2\] is 3/,
    ],
    [() => renderer.createMesh({ positions, normals: [0, 0, 1] }), 'invalid-geometry', /normals/],
    [() => renderer.updateMesh(mesh, { positions: [0, 0, Number.NaN] }), 'invalid-geometry', /positions.*NaN/],
    [() => renderer.createMaterial({ colour: RED }), 'invalid-option', /"colour" is unknown.* color,/],
    [() => renderer.createMaterial({ roughness: 2 }), 'invalid-option', /roughness is 2.*from 0 to 1/],
    [() => renderer.destroyMesh(gone), 'unknown-handle', /destroyMesh: mesh/],
    [() => spawn(renderer, { mesh: gone }), 'unknown-handle', /spawn: mesh/],
    [() => spawn(renderer, { mesh, material: mesh }), 'unknown-handle', /spawn: material/],
    [() => spawn(renderer, { mesh, position: [1, 2] }), 'invalid-option', /position is \[1, 2\]; give 3/],
    [() => spawn(renderer, { mesh, parent: 999 }), 'invalid-entity', /parent is 999/],
    [() => spawn(world, { mesh }), 'invalid-option', /renderer/],
    [() => spawnCamera(renderer, { near: 5, far: 2 }), 'invalid-option', /far is 2.*above near/],
    [() => spawnCamera(renderer, { fovY: 60 }), 'invalid-option', /fovY is 60.*radians/],
    [() => spawnLight(renderer, { type: 'sun' }), 'invalid-option', /type is "sun".*"directional"/],
    [() => spawnLens(renderer, { mesh, inside: { pipeline: 7 } }), 'unknown-handle', /inside.pipeline/],
  ];
  for (const [call, code, message] of cases) expectError(call, code, message);
  expect(getAllEntities(world).length).toBe(before);
  (await capture()).expectRects([[[0, 0, 8, 8], RED]]);
});

test('entities past maxEntities are refused, or reported once, and the rest are drawn', async () => {
  const { world, flatCamera, rect, capture, takeErrors, Transform } = await createStage({ maxEntities: 3 });
  flatCamera();
  rect([0, 0, 8, 8], RED);
  rect([8, 0, 8, 8], RED);
  expectError(() => rect([16, 0, 8, 8], RED), 'too-many-entities', /past maxEntities, which is 3.*larger/);
  for (let i = 0; i < 50; i++) addComponent(world, addEntity(world), Transform);
  (await capture()).expectRects([[[0, 0, 16, 8], RED]]);
  expect(takeErrors().map(({ code }) => code)).toEqual(['too-many-entities']);
});

test('a browser without WebGPU, and a world with versioned ids, are told what to do', async () => {
  const canvas = new OffscreenCanvas(1, 1);
  const versioned = createWorld(createEntityIndex(withVersioning(8)));
  await expect(createRenderer(versioned, { canvas })).rejects.toMatchObject({ code: 'unsupported-world' });

  vi.stubGlobal('navigator', {});
  onTestFinished(() => vi.unstubAllGlobals());
  const refusal = { name: 'DrawbridgeError', code: 'no-webgpu', message: expect.stringMatching(/Chrome/) };
  await expect(createRenderer(createWorld(), { canvas })).rejects.toMatchObject(refusal);
});
