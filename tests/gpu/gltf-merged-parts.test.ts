// What loading joins in a skinned model: parts that share a material, and vertices that share a place.
import { addComponent, removeEntity } from 'bitecs';
import { findNode, getModelParts, spawnModel, unloadModel } from 'drawbridge-gpu/gltf';
import { expect, test } from 'vitest';
import { arm, corners, moved, turnZ } from './gltf/build.ts';
import { readSkin } from './gltf/figure.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLACK, GREEN, RED } from './picture.ts';

/** The arm, with a second skinned part under a skin of its own, a rigid one on its elbow, and one of another material. */
function knight() {
  const file = arm();
  const list = (left, bottom, right, top) => [0, 1, 2, 2, 1, 3].map((i) => corners(left, bottom, right, top)[i]);
  const part = (points, attributes, material = 0) => ({
    material,
    attributes: { POSITION: file.accessor(points, 3), ...attributes },
  });
  const skin = file.add('skins', {
    joints: [file.shoulder, file.elbow],
    inverseBindMatrices: file.accessor([moved(0, 0), moved(-12, 0)], 16),
  });
  const onShoulder = {
    JOINTS_0: file.accessor(new Uint8Array(24), 4),
    WEIGHTS_0: file.accessor(Array(6).fill([1, 0, 0, 0]), 4),
  };
  file.node({ name: 'cape', skin, mesh: file.mesh(part(list(0, -10, 4, -6), onShoulder)) });
  const place = { parent: file.elbow, translation: [16, 0, 0], rotation: turnZ(Math.PI / 2), scale: [2, 2, 2] };
  file.node({ name: 'sword', ...place, mesh: file.mesh(part(list(-3, -1, 1, 1))) });
  file.node({ name: 'badge', parent: file.shoulder, mesh: file.mesh(part(list(0, 6, 4, 10), {}, file.unlit(GREEN))) });
  return file;
}

test('parts that share a material are one draw, until the game asks for one of them', async () => {
  const stage = await createModelStage();
  const { renderer, components, Visibility } = stage;
  const animation = { clip: 'bend', time: 1, loop: false };
  const model = await stage.load(knight());
  const root = spawnModel(renderer, model, { animation, layers: 2 });
  Visibility.layers[root] = 1;
  const [arm, cape, sword] = [
    [
      [0, -2, 12, 2, RED],
      [10, 0, 14, 12, RED],
    ],
    [0, -10, 4, -6, RED],
    [10, 14, 18, 18, RED],
  ];
  const badge = [0, 6, 4, 10, GREEN];
  await stage.expectAt(0, ...arm, cape, sword, badge);
  expect(renderer.stats).toMatchObject({ entities: 2, drawCalls: 2 });
  expect((await renderer.pick(48, 16)).entity).toBe(root);

  const blade = findNode(renderer, root, 'sword');
  expect(components.Mesh.id[blade]).toBe(model.nodes.find(({ name }) => name === 'sword').parts[0].mesh);
  await stage.expectAt(0, ...arm, cape, sword, badge);
  expect(renderer.stats.entities).toBe(3);
  Visibility.visible[blade] = Visibility.visible[findNode(renderer, root, 'cape')] = 0;
  await stage.expectAt(0, ...arm, badge);
  removeEntity(stage.world, root);

  const statue = spawnModel(renderer, model, { animation, static: true });
  await stage.expectAt(0, ...arm, cape, sword, badge);
  const meshes = getModelParts(renderer, statue).map((eid) => components.Mesh.id[eid]);
  expect(meshes).toEqual(model.nodes.flatMap(({ parts }) => parts.map(({ mesh }) => mesh)));
  await stage.expectAt(0, ...arm, cape, sword, badge);
});

test('merged parts keep their draw under detail levels, and give way when the game edits the mesh of one', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const model = await stage.load(knight(), { detail: true });
  spawnModel(renderer, model, { animation: { clip: 'lift', loop: false } });
  (await stage.capture(0)).expect(34, 40, RED);
  expect(renderer.stats.entities).toBe(2);
  const [cape] = model.nodes.find(({ name }) => name === 'cape').parts;
  const positions = [0, 1, 2, 2, 1, 3].flatMap((i) => corners(-8, -10, -4, -6)[i]);
  renderer.updateMeshVertices(cape.mesh, { positions: Float32Array.from(positions) });
  const picture = await stage.capture(500);
  picture.expect(34, 30, BLACK);
  picture.expect(26, 30, RED);
  picture.expect(50, 22, RED);
});

test('where normals do not matter, a skin shares the vertices that have one place and the same joints', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  // Two squares that meet at an edge, as twelve loose corners. The right one is on the elbow, and each face has its normal.
  const file = arm();
  const square = (left) => [0, 1, 2, 2, 1, 3].map((i) => corners(left, 0, left + 12, 4)[i]);
  file.json.meshes[0].primitives[0] = {
    material: 0,
    attributes: {
      POSITION: file.accessor([...square(0), ...square(12)], 3),
      NORMAL: file.accessor(
        Array.from({ length: 12 }, (_, i) => [0, Math.floor(i / 3) / 8, 1]),
        3,
      ),
      JOINTS_0: file.accessor(
        Uint8Array.from({ length: 48 }, (_, i) => Number(i >= 24)),
        4,
      ),
      WEIGHTS_0: file.accessor(Array(12).fill([1, 0, 0, 0]), 4),
    },
  };
  await stage.show(file, { animation: { clip: 'bend', time: 1, loop: false } });
  await stage.expectAt(0, [0, 0, 12, 4, RED], [8, 0, 12, 12, RED]);
  const { geometry } = renderer.scene.resources.meshes;
  const [{ mesh }] = renderer.frame.batching.bins.sorted;
  expect(new Set(geometry.read(mesh.welded.indices('own'))).size).toBe(8);
});

test('the skin is right in the first frame after a merge, a joint of the game or a borrowed clip has gone', async () => {
  const stage = await createModelStage();
  const { renderer, world, components } = stage;
  const [model, moves] = await Promise.all([knight(), arm()].map((file) => stage.load(file)));
  const heightOf = async (root) => (await readSkin(renderer, root, 1))[0][13];
  const root = spawnModel(renderer, model, { animation: 'lift' });
  const statue = spawnModel(renderer, model, { animation: { clip: moves.clips[1], time: 1 }, static: true });
  for (const time of [0, 100, 200]) renderer.render(time);
  const [cape] = model.nodes.find(({ name }) => name === 'cape').parts;
  renderer.updateMeshVertices(cape.mesh, { positions: new Float32Array(18) });
  renderer.render(250);
  expect(await heightOf(root)).toBeCloseTo(5);

  const shoulder = findNode(renderer, root, 'shoulder');
  addComponent(world, shoulder, components.Unanimated);
  renderer.render(300);
  removeEntity(world, shoulder);
  renderer.render(500);
  expect(await heightOf(root)).toBeCloseTo(10);

  expect(await heightOf(statue)).toBeCloseTo(20);
  unloadModel(renderer, moves);
  renderer.render(500);
  expect(await heightOf(statue)).toBeCloseTo(0);
});
