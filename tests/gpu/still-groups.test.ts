// Culling by groups, and from a camera's list, must cut the GPU's work and change no pixel.
import { removeComponent, removeEntity } from 'bitecs';
import { box, plane, spawn, spawnCamera, spawnLens } from 'drawbridge-gpu';
import { countDrawn } from 'drawbridge-gpu/culling';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { createStage } from './stage.ts';
import { watchWork } from './work.ts';

const COUNT = 20_000;

/** Cards at one depth, which overlap and so show their order, scattered in an order that says nothing of place. */
async function scattered(options, isStatic = true) {
  const stage = await createStage({ width: 96, height: 96, maxEntities: 32_768, ...options });
  const { renderer, unlit } = stage;
  const random = seeded(5);
  const meshes = [plane(), plane({ segments: [2, 2] })].map((shape) => renderer.createMesh(shape));
  const materials = Array.from({ length: 6 }, () => unlit([random.next(), random.next(), 1]));
  const place = () => [random.range(-600, 600), random.range(-600, 600), 0];
  const add = (more) =>
    spawn(renderer, {
      mesh: random.pick(meshes),
      material: random.pick(materials),
      position: place(),
      scale: 12,
      static: isStatic,
      ...more,
    });
  const cards = Array.from({ length: COUNT }, () => add());
  return { ...stage, random, meshes, materials, add, cards, camera: stage.flatCamera() };
}

test('a view visits the still entities near it, and not all of them', async () => {
  const { renderer, capture } = await scattered();
  await capture();
  const work = watchWork(renderer);
  renderer.render();
  const [{ inFrustum }] = await countDrawn(renderer);
  expect(inFrustum).toBeGreaterThan(120);
  expect(work.invocations('cull')).toBeGreaterThan(inFrustum);
  expect(work.invocations('cull')).toBeLessThan(COUNT / 6);
});

test('edits to grouped entities, their parents and their resources draw as they do without groups', async () => {
  const run = async (groupCulling) => {
    const stage = await scattered({ features: { groupCulling } });
    const { renderer, world, Transform, Static, random, cards, meshes, camera } = stage;
    const near = () => [random.range(-50, 50), random.range(-50, 50), 0];
    const move = (eid, [x, y]) => {
      Transform.x[eid] = x;
      Transform.y[eid] = y;
    };
    const parents = [true, false].map((isStatic) => stage.add({ position: [5000, 0, 0], scale: 1, static: isStatic }));
    for (let i = 0; i < 3000; i++) stage.add({ parent: parents[i % 2] });
    const far = renderer.createMesh(plane());
    stage.add({ mesh: far, position: [400, 0, 1], scale: 1 });
    const edits = [
      () => {},
      () => {
        for (const eid of cards.slice(0, 40)) {
          move(eid, near());
          renderer.touch(eid);
        }
      },
      () => removeComponent(world, cards[100], Static),
      () => move(cards[100], [0, 0]),
      () => move(parents[1], [0, 0]),
      () => {
        move(parents[0], [3, 3]);
        renderer.touch(parents[0]);
      },
      () => renderer.updateMesh(far, plane({ size: [800, 9] })),
      () => {
        for (const eid of cards.splice(200, 12_000)) removeEntity(world, eid);
        for (let i = 0; i < 3000; i++) stage.add(i < 50 ? { position: near() } : {});
      },
      () => move(camera, [300, -200]),
      () => renderer.updateMesh(meshes[0], plane({ size: [3, 0.2] })),
    ];
    const pictures = [];
    for (const edit of edits) {
      edit();
      pictures.push(await stage.capture());
    }
    return pictures;
  };
  const [grouped, plain] = [await run(true), await run(false)];
  expect(plain[0].covered).toBeGreaterThan(6000);
  expect(grouped.map((picture, i) => picture.differences(plain[i]))).toEqual(plain.map(() => 0));
});

test("a lens starts from its camera's list, unless it shows what the camera does not", async () => {
  const run = async (groupCulling, look) => {
    const stage = await scattered({ features: { groupCulling } }, false);
    const { renderer } = stage;
    stage.add({ position: [0, 0, 1], layers: 2 });
    spawnLens(renderer, { ...stage.over([20, 20, 50, 50], 10), inside: look(stage) });
    const picture = await stage.capture();
    const work = watchWork(renderer);
    renderer.render();
    return { picture, fromCamera: work.invocations('cull lens') };
  };
  const looks = [
    [({ renderer }) => ({ pipeline: renderer.createPipeline({ polygonMode: 'line' }) }), true],
    [() => ({ layers: 3 }), false],
    [() => ({ magnification: 0.25 }), false],
  ];
  for (const [look, startsFromCamera] of looks) {
    const [quick, plain] = [await run(true, look), await run(false, look)];
    expect(quick.picture.differences(plain.picture)).toBe(0);
    expect(quick.fromCamera > 0).toBe(startsFromCamera);
    expect(quick.fromCamera).toBeLessThan(COUNT / 20);
  }
});

test('a view issues draws only for the layers that it shows, as entities come to them and leave', async () => {
  const { renderer, Visibility, unlit, capture } = await createStage();
  spawnCamera(renderer, { position: [0, 0, 5], layers: 1 });
  const material = unlit([1, 1, 1]);
  const shapes = [box(), plane()].map((shape) => renderer.createMesh(shape));
  const [, moved] = [0, 0, 1].map((shape) => spawn(renderer, { mesh: shapes[shape], material, layers: 2 }));
  for (const [layers, draws] of [
    [2, 0],
    [1, 1],
    [3, 1],
    [4, 0],
  ]) {
    Visibility.layers[moved] = layers;
    expect((await capture()).covered > 0).toBe(draws > 0);
    expect(renderer.stats.drawCalls).toBe(draws);
  }
});
