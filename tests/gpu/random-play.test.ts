// A lit world is played at random. Whatever the renderer has kept from frame to frame, it must draw what a renderer
// without caches draws, and what a fresh one does that is given all the edits at once.
import { addComponent, removeComponent, removeEntity } from 'bitecs';
import { box, plane, spawn, spawnCamera, spawnClipPlane, spawnLens, spawnLight, sphere } from 'drawbridge-gpu';
import { generateDetailLevels } from 'drawbridge-gpu/detail';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { quat } from 'gl-matrix';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { createStage } from './stage.ts';
import { loseDevice } from './stage-output.ts';

const NO_CACHES = { shadowCache: false, groupCulling: false, gpuSort: false, bundles: false };
const FRAMES = 60;

const SWAY = `fn displace(given: Vertex) -> Vertex {
  var vertex = given;
  vertex.position.x += sin(view.time) * parameters.reach * given.position.y + given.params.x;
  return vertex;
}`;
// It leaves its bounds far behind, as a game's may that has not said how far it reaches.
const STRETCH = `fn deform(given: Vertex) -> Vertex {
  var vertex = given;
  vertex.position.z *= meshParameters.length;
  return vertex;
}`;

async function createPlay(seed, features) {
  const stage = await createStage({ width: 72, height: 72, features: { ...features, sharedPatterns: false } });
  const { renderer, world, components, Transform, Visibility, Mesh, Material, Static } = stage;
  const random = seeded(seed);
  const { range, pick, chance } = random;
  enableLighting(renderer);
  const camera = spawnCamera(renderer, { position: [0, 9, 12], lookAt: [0, 0, 0], far: 60 });
  const sun = spawnLight(renderer, {
    direction: [-1, -2, -1],
    intensity: 1.5,
    shadows: { size: 256, distance: 40, cascades: 2 },
  });
  const place = (height = range(0.5, 3)) => [range(-8, 8), height, range(-8, 6)];
  const lamp = (type) =>
    spawnLight(renderer, {
      type,
      position: place(5),
      intensity: 40,
      range: 14,
      shadows: { size: 64 },
      ...(type === 'spot' && { direction: [0, -1, 0] }),
    });
  const lamps = [lamp('point'), lamp('spot')];

  const noise = () => Uint8Array.from({ length: 64 }, () => pick([40, 255]));
  const textures = [0, 1].map(() => renderer.createTexture({ width: 4, height: 4, data: noise() }));
  const [painted, masked, swaying] = [
    { colorMap: textures[0] },
    { colorMap: textures[1], alphaMode: 'mask', doubleSided: true },
    { maxDisplacement: 1.5, shader: { code: SWAY, parameters: { reach: 1 } } },
  ].map((options) => renderer.createMaterial(options));
  const materials = [renderer.createMaterial({ color: [1, 0.5, 0.2] }), painted, painted, masked, swaying];
  const stretched = renderer.createMesh({ ...box(), shader: { code: STRETCH, parameters: { length: 3 } } });
  const [cube, ball] = [box(), sphere({ radius: 0.8 })].map((shape) => renderer.createMesh(shape));
  await generateDetailLevels(renderer, ball);
  spawn(renderer, { mesh: renderer.createMesh(plane({ size: [60, 60], facing: 'y' })) });
  if (seed % 2 === 1) spawn(renderer, { mesh: stretched, position: [-5, 1, 0] });
  const loadChunk = () => {
    const mesh = renderer.createMesh(box({ size: [range(0.2, 1.5), 0.2, range(0.2, 1.5)] }));
    return {
      mesh,
      eid: spawn(renderer, { mesh, material: pick(materials.slice(0, 2)), position: place(), static: chance(0.5) }),
    };
  };
  const chunks = Array.from({ length: 130 }, loadChunk);

  const things = [];
  const add = (mesh = pick([cube, cube, ball]), material = pick(materials)) => {
    const parent = chance(0.15) ? things[0] : undefined;
    things.push(
      spawn(renderer, { mesh, material, position: place(), static: chance(0.4), params: [0, 0, 0, 0], parent }),
    );
    return things.at(-1);
  };
  for (let i = 0; i < 14; i++) add(cube, materials[i % 4]);
  const write = (eid, values, component = Transform) => {
    for (const field in values) component[field][eid] = values[field];
    renderer.touch(eid);
  };
  const move = (eid, [x, y, z]) => write(eid, { x, y, z });
  const turn = (eid, ...degrees) => {
    const [qx, qy, qz, qw] = quat.fromEuler([], ...degrees);
    write(eid, { qx, qy, qz, qw });
  };
  const toggled = (make) => {
    let eid = 0;
    return () => {
      if (eid) removeEntity(world, eid);
      eid = eid ? 0 : make();
    };
  };
  let time = 0;

  const often = [
    () => add(),
    () => things.length > 8 && removeEntity(world, things.splice(1 + random.int(things.length - 1), 1)[0]),
    () => move(pick(things), place()),
    () => turn(pick(things), range(0, 360), range(0, 360), 0),
    () => write(pick(things), { id: pick(materials) }, Material),
    () => write(pick(things), { id: pick([cube, ball]) }, Mesh),
    () => write(pick(things), { visible: Number(chance(0.7)), layers: pick([1, 1, 2, 3]) }, Visibility),
    () => write(pick(things), { x: range(-0.5, 0.5) }, components.Params),
    () => (chance(0.5) ? addComponent : removeComponent)(world, pick(things), Static),
    () => {
      const eid = pick(things);
      addComponent(world, eid, components.Shadow);
      write(eid, { cast: Number(chance(0.5)) }, components.Shadow);
    },
    ...Array(5).fill(() => {
      const [{ mesh, eid }] = chunks.splice(random.int(chunks.length), 1);
      removeEntity(world, eid);
      renderer.destroyMesh(mesh);
      chunks.push(loadChunk());
    }),
    () => move(pick(chunks).eid, place()),
    () =>
      renderer.updateMesh(pick(chunks).mesh, sphere({ segments: 3 + random.int(6), rings: 3, radius: range(0.3, 2) })),
    () => write(pick(chunks).eid, { id: pick(materials) }, Material),
    () => renderer.updateMeshVertices(cube, { positions: box({ size: [1, range(0.5, 1.5), 1] }).positions }),
    () => renderer.updateTexture(textures[1], { width: 4, height: 4, data: noise() }),
    () => renderer.updateMaterial(masked, { alphaCutoff: pick([0.1, 0.5]) }),
    () => renderer.setParameters(swaying, { reach: range(0, 1) }),
    () => renderer.setParameters(stretched, { length: range(1, 9) }),
    () => (time += 400),
    () => write(camera, { x: Transform.x[camera] + range(-0.7, 0.7) }),
    () => turn(camera, -37, range(-25, 25), 0),
    () => renderer.pick(30, 30),
  ];
  const seldom = [
    () => turn(sun, range(-80, -30), range(0, 360), 0),
    () => move(pick(lamps), chance(0.2) ? [0, 5, 200] : place(5)),
    () => write(pick([sun, ...lamps]), { shadows: Number(chance(0.7)) }, components.Light),
    toggled(() => lamp('spot')),
    toggled(() => spawnLens(renderer, { mesh: cube, position: [0, 5, 7], scale: 2, inside: { layers: 2 } })),
    toggled(() => spawnClipPlane(renderer, { position: [0, range(1, 2), 0], normal: [0, -1, 0] })),
  ];
  return {
    ...stage,
    async step() {
      for (let i = random.int(3); i >= 0; i--) await pick(chance(0.12) ? seldom : often)();
    },
    look: () => stage.capture(time),
    render: () => renderer.render(time),
  };
}

test.each([1, 2])('a world in play looks as it does without caches (seed %i)', async (seed) => {
  const [cached, plain] = [await createPlay(seed), await createPlay(seed, NO_CACHES)];
  let picture = null;
  for (let frame = 1; frame <= FRAMES; frame++) {
    await cached.step();
    await plain.step();
    if (frame === 35) await loseDevice(cached.renderer);
    if (frame % 3 === 1) {
      cached.render();
      continue;
    }
    picture = await cached.look();
    expect(picture.differences(await plain.look()), `frame ${frame}`).toBe(0);
  }
  const fresh = await createPlay(seed, NO_CACHES);
  for (let frame = 1; frame <= FRAMES; frame++) await fresh.step();
  expect(picture.covered).toBeGreaterThan(2000);
  expect(picture.differences(await fresh.look())).toBe(0);
});
