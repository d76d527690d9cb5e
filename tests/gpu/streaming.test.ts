// What a change costs follows what has changed, and not what exists.
import { removeEntity } from 'bitecs';
import { plane, spawn, spawnGroup } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, GREEN, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';
import { watchWork } from './work.ts';

/** 900 squares of 2 × 2 pixels, each with a mesh that shares no draw. */
async function chunks() {
  const stage = await createStage({ width: 60, height: 60, features: { sharedPatterns: false } });
  const { renderer } = stage;
  stage.flatCamera();
  const colorMap = renderer.createTexture({ width: 1, height: 1, data: new Uint8Array(4).fill(255) });
  const add = (i, material) => {
    const mesh = renderer.createMesh(plane());
    return {
      mesh,
      eid: spawn(renderer, { ...stage.over([2 * (i % 30), 2 * Math.floor(i / 30), 2, 2]), mesh, material }),
    };
  };
  const [red, green] = [RED, GREEN].map((color) => stage.unlit(color, { colorMap }));
  const all = Array.from({ length: 900 }, (_, i) => add(i, red));
  await stage.capture();
  return { ...stage, all, add, green };
}

test('replacing one mesh records a few draws again, and makes no bind group', async () => {
  const { renderer, world, all, add, green, capture } = await chunks();
  const replace = (i) => {
    removeEntity(world, all[i].eid);
    renderer.destroyMesh(all[i].mesh);
    add(i, green);
    return capture();
  };
  await replace(0);
  const work = watchWork(renderer);
  (await replace(465)).expectRects(
    [
      [[0, 0, 2, 2], GREEN],
      [[30, 30, 2, 2], GREEN],
    ],
    RED,
  );
  expect(work.recordedDraws()).toBeLessThan(100);
  expect(work.bindGroups()).toEqual([]);
  expect(renderer.stats.bytesUploaded).toBeLessThan(4000);
});

test('a new texture or buffer disturbs nothing', async () => {
  const { renderer, capture } = await chunks();
  const work = watchWork(renderer);
  renderer.createTexture({ width: 1, height: 1, data: new Uint8Array(4) });
  renderer.createBuffer({ data: new Uint32Array(4) });
  (await capture()).expectRects([], RED);
  expect([work.recordedDraws(), work.bindGroups()]).toEqual([0, []]);
});

test('an edited mesh or material has only its own entities placed again', async () => {
  const { renderer, all, add, green, capture } = await chunks();
  add(0, green);
  await capture();
  const work = watchWork(renderer);
  renderer.updateMeshVertices(all[899].mesh, { positions: plane({ size: [3, 3] }).positions });
  renderer.updateMaterial(green, { maxDisplacement: 1 });
  await capture();
  expect(work.invocations('place instances')).toBe(64);
});

test('swapping meshes that share a draw changes no batch, unless the new one has another key by then', async () => {
  const stage = await createStage();
  const { renderer, Mesh, capture } = stage;
  stage.flatCamera();
  const frames = [8, 16].map((side) => renderer.createMesh(plane({ size: [side, side] })));
  const material = stage.unlit(WHITE);
  const sprites = frames.map((mesh, i) => spawn(renderer, { mesh, material, position: stage.at(16 + 32 * i, 32) }));
  await capture();
  [Mesh.id[sprites[0]], Mesh.id[sprites[1]]] = frames.toReversed();
  (await capture()).expectRects([
    [[8, 24, 16, 16], WHITE],
    [[44, 28, 8, 8], WHITE],
  ]);

  renderer.updateMesh(frames[0], plane({ size: [4, 4], segments: [2, 2] }));
  [Mesh.id[sprites[0]], Mesh.id[sprites[1]]] = frames;
  (await capture()).expectRects([
    [[14, 30, 4, 4], WHITE],
    [[40, 24, 16, 16], WHITE],
  ]);
});

test('where all entities move, one that gets NaN is still found, and comes back', async () => {
  const stage = await createStage();
  const { Transform, capture, takeErrors } = stage;
  stage.flatCamera();
  const material = stage.unlit(WHITE);
  const all = Array.from({ length: 2048 }, (_, i) =>
    spawn(stage.renderer, { ...stage.over([i % 32, i >> 5, 1, 1]), material }),
  );
  await capture();
  const walk = () => {
    for (const [i, eid] of all.entries()) Transform.x[eid] = Transform.x[all[0]] + (i % 32) + (i === 0 ? 1 : 0);
  };
  walk();
  Transform.x[all[1000]] = Number.NaN;
  (await capture()).expectRects([
    [[1, 0, 32, 64], WHITE],
    [[1 + (1000 % 32), 1000 >> 5, 1, 1], BLACK],
  ]);
  expect(takeErrors().map(({ message }) => message)).toEqual([expect.stringContaining(`${all[1000]} has NaN`)]);
  walk();
  (await capture()).expectRects([[[2, 0, 32, 64], WHITE]]);
});

test('a group that was placed without its parents is put right for a shader that reads its matrix', async () => {
  const stage = await createStage();
  const { renderer, capture } = stage;
  stage.flatCamera();
  const group = spawnGroup(renderer, { position: [4, 0, 0], parent: spawnGroup(renderer, { position: [12, 0, 0] }) });
  await capture();
  const code = `fn displace(given: Vertex) -> Vertex {
    var vertex = given;
    vertex.position += modelMatrix(${group}u)[3].xyz;
    return vertex;
  }`;
  const material = stage.unlit(WHITE, { shader: { code }, maxDisplacement: 16 });
  spawn(renderer, { mesh: renderer.createMesh(plane({ size: [8, 8] })), material });
  (await capture()).expectRects([[[44, 28, 8, 8], WHITE]]);
});
