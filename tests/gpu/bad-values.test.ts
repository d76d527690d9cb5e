import { addComponent, removeEntity } from 'bitecs';
import { plane, spawn, spawnCamera, spawnGroup, spawnLens, spawnLight } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { GREEN, RED } from './picture.ts';
import { createStage } from './stage.ts';

const BYSTANDER = [[40, 40, 8, 8], GREEN];
const VICTIM = [[8, 8, 8, 8], RED];

const write = (field, value) => (stage, eid) => {
  stage.Transform[field][eid] = value;
};

/** Each does something to an entity, and names the errors that follow and whether the entity still shows. */
const FAULTS = {
  'a NaN position': [write('x', Number.NaN), ['invalid-entity']],
  'an infinite position': [write('z', -Infinity), ['invalid-entity']],
  'a NaN rotation': [write('qy', Number.NaN), ['invalid-entity']],
  'an infinite scale': [write('sx', Infinity), ['invalid-entity']],
  'a position at the end of the floats': [write('x', 3e38), []],
  'a zero scale': [write('sx', 0), []],
  'a long quaternion': [write('qw', 1e4), [], 'shows'],
  'a short quaternion': [write('qw', 1e-4), [], 'shows'],
  'a zero quaternion': [write('qw', 0), [], 'shows'],
  'being its own parent': [({ Parent }, eid) => Parent.id.fill(eid, eid, eid + 1), ['invalid-entity']],
  'a parent cycle': [
    ({ renderer, Parent }, eid) => {
      Parent.id[eid] = spawnGroup(renderer, { parent: eid });
    },
    ['invalid-entity'],
  ],
  'a NaN in its parent': [
    (stage, eid) => {
      stage.Parent.id[eid] = spawnGroup(stage.renderer);
      write('y', Number.NaN)(stage, stage.Parent.id[eid]);
    },
    ['invalid-entity'],
  ],
  'a removed parent whose id is taken again': [
    async ({ renderer, world, Parent, capture }, eid) => {
      Parent.id[eid] = spawnGroup(renderer);
      await capture();
      removeEntity(world, Parent.id[eid]);
      spawnGroup(renderer);
    },
    ['invalid-entity'],
  ],
  'a parent that never was': [({ Parent }, eid) => Parent.id.fill(1e9, eid, eid + 1), ['invalid-entity']],
  'a destroyed mesh whose slot is taken again': [
    ({ renderer, Mesh }, eid) => {
      Mesh.id[eid] = renderer.createMesh(plane());
      renderer.destroyMesh(Mesh.id[eid]);
      renderer.createMesh(plane());
    },
    ['unknown-handle'],
  ],
  'a destroyed material': [
    ({ renderer, Material }, eid) => renderer.destroyMaterial(Material.id[eid]),
    ['unknown-handle'],
  ],
  'a destroyed pipeline': [
    ({ renderer, Pipeline }, eid) => {
      Pipeline.id[eid] = renderer.createPipeline({ order: 3 });
      renderer.destroyPipeline(Pipeline.id[eid]);
    },
    ['unknown-handle'],
  ],
  'a handle of another kind': [
    ({ Mesh, Material }, eid) => Mesh.id.fill(Material.id[eid], eid, eid + 1),
    ['unknown-handle'],
  ],
};

test.each([
  ['opaque', {}],
  ['sorted', { depthWriteEnabled: false }],
])('a bad value costs at most its own %s entity, and is reported once', async (_, state) => {
  const stage = await createStage();
  const { renderer, world, rect, capture, takeErrors } = stage;
  stage.flatCamera();
  const pipeline = renderer.createPipeline(state);
  rect(...BYSTANDER, { pipeline });
  for (const [name, [harm, codes, shows]] of Object.entries(FAULTS)) {
    const victim = rect(...VICTIM, { pipeline });
    renderer.render();
    await harm(stage, victim);
    for (let frame = 0; frame < 3; frame++) renderer.render();
    const picture = await capture();
    expect([picture.count(GREEN), picture.covered], name).toEqual([64, shows ? 128 : 64]);
    expect(
      takeErrors().map(({ code }) => code),
      name,
    ).toEqual(codes);
    removeEntity(world, victim);
  }
});

test('an entity comes back when its value is put right', async () => {
  const { flatCamera, rect, capture, takeErrors, Transform } = await createStage();
  flatCamera();
  const entity = rect(...VICTIM);
  const x = Transform.x[entity];
  Transform.x[entity] = Number.NaN;
  (await capture()).expectRects([]);
  expect(takeErrors()).toMatchObject([{ message: expect.stringContaining(`Entity ${entity} has NaN`) }]);
  Transform.x[entity] = x;
  (await capture()).expectRects([VICTIM]);
});

test('whatever is written to any field of a camera, lens, light or mesh, the frame is valid and its other view right', async () => {
  const { renderer, world, components, flatCamera, rect, over, unlit, capture, takeErrors } = await createStage();
  // Drawn last, over whatever the others do.
  flatCamera({ order: Number.MAX_SAFE_INTEGER, scissor: { x: 0.5, y: 0.5, width: 0.5, height: 0.5 } });
  rect(...BYSTANDER);
  const common = { layers: 2 };
  const subjects = [
    [spawnCamera(renderer, { ...common, position: [0, 0, 50] }), ['Transform', 'Camera', 'Viewport', 'Scissor']],
    [spawnLens(renderer, { ...common, ...over([0, 0, 20, 20], 5) }), ['Transform', 'Lens', 'Mesh']],
    [spawnLight(renderer, { type: 'directional' }), ['Transform', 'Light']],
    [
      spawn(renderer, { ...common, ...over(VICTIM[0]), material: unlit(RED) }),
      ['Tint', 'Bounds', 'Outline', 'Visibility'],
    ],
  ];
  const random = seeded(8);
  const codes = new Set();
  for (const [eid, names] of subjects) {
    for (const name of names) {
      addComponent(world, eid, components[name]);
      for (const [field, array] of Object.entries(components[name])) {
        if (field === 'order' || field === 'layers') continue;
        const before = array[eid];
        for (const value of [Number.NaN, Infinity, -1, 0, random.pick([1e30, -1e30, 1e-30, 7])]) {
          array[eid] = value;
          renderer.render();
        }
        array[eid] = Number.NaN;
        expect((await capture()).count(GREEN), `${name}.${field}`).toBe(64);
        for (const { code, message } of takeErrors())
          codes.add(code === 'gpu-error' ? `${name}.${field}: ${message}` : '');
        array[eid] = before;
      }
    }
  }
  expect([...codes]).toEqual(['']);
});
