// Added emission, and what a model's root passes on to all of its copy.
import { addComponent, addEntity, entityExists, getAllEntities, removeComponent, setComponent } from 'bitecs';
import { spawn, spawnCamera, spawnLens, spawnLight } from 'drawbridge-gpu';
import { getModelParts, removeModel, spawnModel } from 'drawbridge-gpu/gltf';
import { spawnTerrain } from 'drawbridge-gpu/terrain';
import { expect, test } from 'vitest';
import { arm, corners, Gltf } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLACK, BLUE, GREEN, RED, WHITE, YELLOW } from './picture.ts';
import { createStage, expectError } from './stage.ts';

/** Two squares side by side. */
function pair() {
  const file = new Gltf();
  file.node({ mesh: file.mesh(file.strip(corners(0, 0, 4, 4), RED), file.strip(corners(4, 0, 8, 4), BLUE)) });
  return file;
}

test('emission adds to lit and unlit surfaces, in the same draws, and only a game that names it pays', async () => {
  const stage = await createStage({ samples: 4 });
  const { renderer, world, components } = stage;
  stage.flatCamera();
  spawnLight(renderer, { type: 'ambient', intensity: 0.5 });
  const materials = [stage.unlit([0.2, 0, 0]), renderer.createMaterial({ color: [0.4, 0, 0], emissive: [0, 0.1, 0] })];
  const rects = [0, 1, 2, 3].map((i) => [i * 8, 0, 8, 8]);
  const cards = rects.map((rect, i) => spawn(renderer, { ...stage.over(rect), material: materials[i >> 1] }));
  spawnLens(renderer, { ...stage.over([0, 4, 32, 4], 1) });
  const plain = await stage.capture();
  const { drawCalls } = renderer.stats;
  expect(renderer.scene.store.allocated.has('Emission')).toBe(false);

  const { Emission } = components;
  for (const card of [cards[0], cards[2]]) setComponent(world, card, Emission, { r: 0.3, b: 0.25 });
  const flashed = await stage.capture();
  expect(renderer.stats.drawCalls).toBe(drawCalls);
  const colors = [
    [0.5, 0, 0.25],
    [0.2, 0, 0],
    [0.5, 0.1, 0.25],
    [0.2, 0.1, 0],
  ];
  for (const [i, color] of colors.entries()) for (const y of [2, 6]) flashed.expect(i * 8 + 4, y, color, 4);

  removeComponent(world, cards[0], Emission);
  [Emission.r[cards[2]], Emission.b[cards[2]]] = [Number.NaN, -5];
  // The table grows for this one.
  for (let i = 0; i < 500; i++) addEntity(world);
  const late = spawn(renderer, { ...stage.over([0, 32, 8, 8]), material: materials[0], emission: GREEN, static: true });
  const picture = await stage.capture();
  picture.expect(4, 36, [0.2, 1, 0]);
  expect([late > 500, picture.differences(plain)]).toEqual([true, 64]);
  expectError(() => spawn(renderer, { ...stage.over(rects[0]), emission: [1] }), 'invalid-option', /emission/);
});

test('a terrain gives off its Emission', async () => {
  const { renderer, world, components, capture, unlit } = await createStage();
  spawnCamera(renderer, { position: [0, 2, 4], lookAt: [0, 0, 0] });
  const heightmap = { width: 2, height: 2, heights: [0, 0, 0, 0] };
  const ground = spawnTerrain(renderer, { heightmap, size: [9, 9], material: unlit(RED) });
  setComponent(world, ground, components.Emission, { g: 1 });
  (await capture()).expect(32, 32, YELLOW);
});

test("one write to a copy's root flashes all of it, and gives its shaders their Params", async () => {
  const stage = await createModelStage();
  const { renderer, world, components } = stage;
  const { Emission, Params } = components;
  const model = await stage.load(pair());
  const code = 'fn surface(s: Surface) -> Surface { var out = s; out.color = s.params; return out; }';
  const material = renderer.createMaterial({ unlit: true, shader: { code } });
  const hit = spawnModel(renderer, model, { emission: BLACK });
  const shaded = spawnModel(renderer, model, { position: [0, 8, 0], material, params: [1, 0, 0, 1] });
  const skinned = await stage.show(arm(), { position: [0, -8, 0] });
  await stage.expectAt(0, [0, 0, 4, 4, RED], [4, 0, 8, 4, BLUE], [0, 8, 8, 12, RED], [0, -10, 24, -6, RED]);

  Emission.g[hit] = 1;
  Params.z[shaded] = 1;
  setComponent(world, skinned, Emission, { g: 1, b: 1 });
  await stage.expectAt(
    0,
    [0, 0, 4, 4, YELLOW],
    [4, 0, 8, 4, [0, 1, 1]],
    [0, 8, 8, 12, [1, 0, 1]],
    [0, -10, 24, -6, WHITE],
  );

  Params.y[getModelParts(renderer, shaded)[1]] = 1;
  Params.x[shaded] = Emission.g[hit] = 0;
  removeComponent(world, skinned, Emission);
  await stage.expectAt(
    0,
    [0, 0, 4, 4, RED],
    [4, 0, 8, 4, BLUE],
    [0, 8, 4, 12, BLUE],
    [4, 8, 8, 12, WHITE],
    [0, -10, 24, -6, RED],
  );
});

test('a root is heard among a crowd whose Params are copied without comparing', async () => {
  const stage = await createModelStage();
  const { renderer, components } = stage;
  const model = await stage.load(pair());
  const options = { ...stage.over([0, 0, 1, 1]), params: [0, 0, 0, 0], visible: false };
  const crowd = Array.from({ length: 1500 }, (_, i) =>
    i === 700 ? spawnModel(renderer, model, { params: options.params }) : spawn(renderer, options),
  );
  for (const value of [1, 2, 3]) {
    for (const eid of crowd) components.Params.x[eid] = value;
    renderer.render();
    expect(getModelParts(renderer, crowd[700]).map((part) => components.Params.x[part])).toEqual([value, value]);
  }
});

test('an entity changes its model, and keeps its id, place and look', async () => {
  const stage = await createModelStage();
  const { renderer, world, components } = stage;
  const [before, after] = [await stage.load(arm()), await stage.load(pair())];
  const unit = addEntity(world);
  addComponent(world, unit, components.Emission);
  components.Emission.g[unit] = 1;
  spawnModel(renderer, before, { entity: unit, position: [0, 8, 0], animation: 'lift' });
  await stage.expectAt(0, [0, 6, 24, 10, YELLOW]);
  removeModel(renderer, unit);
  expect([entityExists(world, unit), getAllEntities(world).length]).toEqual([true, 2]);
  expectError(() => removeModel(renderer, unit), 'invalid-entity', /root/);
  spawnModel(renderer, after, { entity: unit });
  await stage.expectAt(500, [0, 8, 4, 12, YELLOW], [4, 8, 8, 12, [0, 1, 1]]);
});
