// A world is changed at random under one renderer, while a plain model of it is kept. A fresh renderer that is
// given only the model's final state must draw the same picture.
import { addComponent, removeComponent, removeEntity } from 'bitecs';
import { box, cone, spawn, spawnCamera, spawnLight, sphere } from 'drawbridge-gpu';
import { quat } from 'gl-matrix';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { createStage } from './stage.ts';

const FIELDS = { position: ['x', 'y', 'z'], rotation: ['qx', 'qy', 'qz', 'qw'], scale: ['sx', 'sy', 'sz'] };

async function furnishedStage() {
  const stage = await createStage({ width: 96, height: 96 });
  const { renderer, unlit } = stage;
  spawnCamera(renderer, { position: [0, 0, 30], far: 36 });
  spawnLight(renderer, { direction: [1, -2, -3] });
  const shapes = [box(), box({ size: [2, 0.5, 1] }), sphere({ segments: 6, rings: 3 }), cone({ segments: 5 })];
  return {
    ...stage,
    mesh: shapes.map((shape) => renderer.createMesh(shape)),
    material: [
      unlit([1, 0, 0]),
      unlit([0, 1, 0]),
      unlit([0, 0.5, 1, 0.5]),
      renderer.createMaterial({ color: [1, 1, 0] }),
    ],
    pipeline: [0, 0, 0, renderer.createPipeline({ cullMode: 'front' })],
  };
}

function spawnNode(stage, { parent, mesh, material, pipeline, eid: _, ...rest }) {
  const handles = { mesh: stage.mesh[mesh], material: stage.material[material], pipeline: stage.pipeline[pipeline] };
  return spawn(stage.renderer, { ...rest, ...handles, parent: parent?.eid });
}

function mutator(stage, random, nodes) {
  const { world, renderer, components, Transform, Parent, Visibility, Static } = stage;
  const triple = (make) => [make(), make(), make()];
  const make = {
    position: () => triple(() => random.range(-14, 14)),
    rotation: () => quat.fromEuler([], ...triple(() => random.range(0, 360))),
    scale: () => triple(() => random.range(0.6, 1.8) * (random.chance(0.1) ? -1 : 1)),
  };
  const isBelow = (node, above) => node !== undefined && (node === above || isBelow(node.parent, above));
  const reparent = (node, parent) => {
    node.parent = parent;
    Parent.id[node.eid] = parent?.eid ?? 0;
    renderer.touch(node.eid);
  };
  const add = () => {
    const node = { position: make.position(), rotation: make.rotation(), scale: make.scale() };
    Object.assign(node, { mesh: random.int(4), material: random.int(4), pipeline: random.int(4) });
    Object.assign(node, { static: random.chance(0.1), parent: random.chance(0.2) ? random.pick(nodes) : undefined });
    node.eid = spawnNode(stage, node);
    nodes.push(node);
  };
  const changes = [
    add,
    (node) => {
      for (const child of nodes) if (child.parent === node) reparent(child, node.parent);
      nodes.splice(nodes.indexOf(node), 1);
      removeEntity(world, node.eid);
      return 'removed';
    },
    (node) => {
      const parent = random.chance(0.4) ? random.pick(nodes) : undefined;
      if (isBelow(parent, node)) return;
      node.parent = parent;
      Parent.id[node.eid] = parent?.eid ?? 0;
    },
    ...Object.entries(FIELDS).map(([name, fields]) => (node) => {
      node[name] = make[name]();
      for (const [i, field] of fields.entries()) Transform[field][node.eid] = node[name][i];
    }),
    ...Object.entries({ mesh: 'Mesh', material: 'Material', pipeline: 'Pipeline' }).map(
      ([name, component]) =>
        (node) => {
          node[name] = random.int(4);
          components[component].id[node.eid] = stage[name][node[name]];
        },
    ),
    (node) => {
      Object.assign(node, { visible: random.chance(0.8), layers: random.pick([1, 1, 2, 3]) });
      Visibility.visible[node.eid] = Number(node.visible);
      Visibility.layers[node.eid] = node.layers;
    },
    (node) => {
      node.tint = random.chance(0.7) ? triple(random.next) : undefined;
      (node.tint ? addComponent : removeComponent)(world, node.eid, components.Tint);
      for (const [i, value] of node.tint?.entries() ?? []) components.Tint['rgb'[i]][node.eid] = value;
    },
    (node) => {
      node.static = random.chance(0.2);
      (node.static ? addComponent : removeComponent)(world, node.eid, Static);
    },
  ];
  return {
    add,
    change() {
      const node = random.pick(nodes);
      if (random.pick(changes)(node) !== 'removed' && node.static) renderer.touch(node.eid);
    },
    driftAll() {
      for (const node of nodes) if (!node.static) Transform.y[node.eid] = node.position[1] += 0.125;
    },
  };
}

test.each([1, 2, 3, 4])('a world changed at random looks as it does to a fresh renderer (seed %i)', async (seed) => {
  const random = seeded(seed);
  const stage = await furnishedStage();
  const nodes = [];
  const { add, change, driftAll } = mutator(stage, random, nodes);
  for (let i = 0; i < 20; i++) add();
  for (let frame = 0; frame < 30; frame++) {
    if (frame % 10 === 5) for (let i = 0; i < 70; i++) add();
    if (random.chance(0.2)) driftAll();
    for (let i = random.int(seed * 25); i > 0; i--) change();
    stage.renderer.render();
  }
  const picture = await stage.capture();

  const fresh = await furnishedStage();
  const placed = new Set();
  const place = (node) => {
    if (!node || placed.has(node)) return;
    place(node.parent);
    placed.add(node);
    node.eid = spawnNode(fresh, node);
  };
  nodes.forEach(place);
  expect(picture.covered).toBeGreaterThan(1000);
  expect(picture.differences(await fresh.capture())).toBe(0);
  expect(stage.renderer.stats.entities).toBe(fresh.renderer.stats.entities);
});
