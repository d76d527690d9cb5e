// Changes that leave next to no trace in a caster's own row must still reach the cached maps.
import { box, plane, spawn, spawnCamera, spawnGroup, spawnLight } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { createStage } from '../stage.ts';

const FOLLOW = `fn displace(given: Vertex) -> Vertex {
  var vertex = given;
  vertex.position.z += modelMatrix(u32(parameters.leader))[3].y;
  return vertex;
}`;

/** A yard 4,000 km out, where 32 bits hold multiples of a quarter. Gives the changes to make to it, in order. */
async function yard(features) {
  const stage = await createStage({ features });
  const { renderer, Transform, Mesh, Material } = stage;
  enableLighting(renderer);
  const parent = spawnGroup(renderer, { position: [4e6, 0, 0] });
  spawnCamera(renderer, { parent, position: [0, 8, 0], lookAt: [0, 0, 0] });
  spawnLight(renderer, { direction: [0, -1, -1], shadows: { size: 512, distance: 10, cascades: 1 } });
  spawn(renderer, { parent, mesh: renderer.createMesh(plane({ size: [9, 9], facing: 'y' })), castShadows: false });
  const cube = renderer.createMesh(box());
  const cutOut = (alphaCutoff) => renderer.createMaterial({ color: [1, 0, 0, 0.5], alphaMode: 'mask', alphaCutoff });
  const beam = spawn(renderer, { parent, mesh: renderer.createMesh(box({ size: [2, 1, 0.5] })), position: [-2, 1, 0] });
  const [pane] = [0, 99].map((z) =>
    spawn(renderer, { parent, mesh: cube, material: cutOut(0.1), position: [2, 1, z] }),
  );
  const cart = spawnGroup(renderer, { parent, position: [-0.12, 0, 0] });
  spawn(renderer, { parent: cart, mesh: cube, position: [0, 1, 2] });
  const leader = spawnGroup(renderer);
  const material = renderer.createMaterial({ maxDisplacement: 1, shader: { code: FOLLOW, parameters: { leader } } });
  spawn(renderer, { parent, mesh: cube, material, position: [3, 1, 3], scale: 0.5 });
  const changes = {
    'a mesh takes the slot, the memory and the sphere of another'() {
      renderer.destroyMesh(Mesh.id[beam]);
      Mesh.id[beam] = renderer.createMesh(box({ size: [0.5, 1, 2] }));
    },
    'a material takes the slot of another'() {
      renderer.destroyMaterial(Material.id[pane]);
      Material.id[pane] = cutOut(0.9);
    },
    'a parent moves by less than a matrix can show': () => (Transform.x[cart] = 0.12),
    'an entity moves whose matrix a shader reads': () => (Transform.y[leader] = -1),
  };
  return { ...stage, changes };
}

test('cached shadows follow changes that are easy to miss', async () => {
  const [cached, plain] = [await yard(), await yard({ shadowCache: false })];
  await cached.capture(0);
  let before = await plain.capture(0);
  for (const name in cached.changes) {
    for (const { changes } of [cached, plain]) changes[name]();
    const expected = await plain.capture(0);
    expect.soft(expected.differences(before), name).toBeGreaterThan(0);
    expect.soft((await cached.capture(0)).differences(expected), name).toBe(0);
    before = expected;
  }
});
