// Particles against their equations, read back from the GPU.
import { entityExists, getAllEntities, removeComponent, removeEntity } from 'bitecs';
import { spawnCamera, spawnGroup } from 'drawbridge-gpu';
import { spawnEmitter, spawnTrail } from 'drawbridge-gpu/particles';
import { loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import { spawnTerrain } from 'drawbridge-gpu/terrain';
import { expect, test } from 'vitest';
import { particlesOf } from '../../engine/features/particles/spawn-emitter.ts';
import { seeded } from '../random.ts';
import { expectNear } from './gltf/figure.ts';
import { createParticleStage, frames } from './particle-stage.ts';
import { WHITE } from './picture.ts';
import { expectError } from './stage.ts';
import { loseDevice } from './stage-output.ts';
import { heightmapOf } from './terrain-stage.ts';

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

function expectPoints(actual, expected, tolerance = 2e-3) {
  expect(actual.length).toBe(expected.length);
  for (const [i, point] of expected.entries()) expectNear(actual[i], point, tolerance, `particle ${i}`);
}

test('a stream follows its rate, gravity and drag, ends with its lifetime, and past its capacity drops the oldest', async () => {
  const { emit, play, positions } = await createParticleStage();
  const shared = { rate: 10, speed: 5, direction: [1, 0, 0], gravity: [0, -9.8, 0], position: [1, 2, 3] };
  const [free, dragged] = [0, 1.5].map((drag) => emit({ ...shared, drag, lifetime: 1 }));
  const full = emit({ ...shared, capacity: 5 });
  play(0, 0.013, 0.4, 0.41, 1.3, 1.75);
  const ages = Array.from({ length: 10 }, (_, i) => 0.05 + i / 10);
  const parabola = ages.map((t) => [1 + 5 * t, 2 - 4.9 * t * t, 3]);
  expectPoints(await positions(free), parabola);
  expectPoints(await positions(full), parabola.slice(0, 5));
  const glide = (t) => (1 - Math.exp(-1.5 * t)) / 1.5;
  expectPoints(
    await positions(dragged),
    ages.map((t) => [1 + 5 * glide(t), 2 - (9.8 * (t - glide(t))) / 1.5, 3]),
  );
});

test('a seed gives the same particles at any frame rate, by seeking, and on a new device', async () => {
  const { world, renderer, emit, play, positions, Emitter } = await createParticleStage();
  const options = {
    ...{ rate: 37, bursts: [{ count: 9, time: 0.2, interval: 0.45 }], capacity: 128, lifetime: [0.5, 1.2], seed: 7 },
    ...{ shape: { type: 'sphere', radius: 1 }, spread: 1, speed: [1, 4], gravity: [0, -9, 0], drag: 0.3 },
    ...{ noise: { strength: 4, size: 2 }, collide: { floor: -1.5 } },
  };
  const { range } = seeded(1);
  const ragged = [0, ...Array.from({ length: 9 }, () => range(0, 2.5)).sort(), 2.5];
  const runs = [];
  for (const [i, times] of [frames(2.5, 50), ragged, [0, 2.5]].entries()) {
    const eid = emit(options);
    play(...times.map((time) => 10 * i + time));
    runs.push(await positions(eid));
    removeEntity(world, eid);
  }
  expect(runs[0].length).toBeGreaterThan(35);
  for (const run of runs.slice(1)) expectPoints(run, runs[0], 0.01);

  const [sought, other, calm] = [{}, { seed: 8 }, { noise: undefined }].map((more) =>
    emit({ ...options, time: 2.5, ...more }),
  );
  play(30);
  expectPoints(await positions(sought), runs[0], 0.01);
  for (const eid of [other, calm]) expect((await positions(eid))[20][0]).not.toBeCloseTo(runs[0][20][0], 2);
  Emitter.time[sought] = 2;
  play(31);
  await loseDevice(renderer);
  await renderer.capture(31_500);
  expectPoints(await positions(sought), runs[0], 0.01);
});

test('an emitter that was switched off still removes itself after a load, and on a new device', async () => {
  const { world, renderer, white, emit, play, Emitter } = await createParticleStage();
  const eid = emit({ rate: 10, lifetime: 1, removeWhenDone: true });
  play(0, 0.5);
  Emitter.emitting[eid] = 0;
  const schema = { resources: { white } };
  const { ids } = await loadWorld(renderer, saveWorld(renderer, schema, { entities: [eid] }), schema);
  await loseDevice(renderer);
  await renderer.capture(2000);
  expect([eid, ids.get(eid)].map((each) => entityExists(world, each))).toEqual([false, false]);
});

test('shapes are filled evenly, and the spread is a cone', async () => {
  const { emit, play, positions } = await createParticleStage();
  const many = (more) => emit({ bursts: [{ count: 2000 }], capacity: 2000, size: 0.01, ...more });
  const emitters = [
    many({ shape: { type: 'sphere', radius: 2 } }),
    many({ shape: { type: 'disc', radius: 2 }, direction: [0, 0, 1] }),
    many({ shape: { type: 'disc', radius: 2, hollow: true }, radialSpeed: 1 }),
    many({ shape: { type: 'box', size: [2, 4, 6] } }),
    many({ spread: Math.PI / 3, speed: 1, scale: 2, rotation: [0, 0, Math.SQRT1_2, Math.SQRT1_2] }),
  ];
  play(0, 1);
  const [ball, disc, ring, box, cone] = await Promise.all(emitters.map(positions));
  const radii = (points) => points.map((point) => Math.hypot(...point));
  const ends = (values) => [Math.min(...values), Math.max(...values)];
  const column = (points, axis) => points.map((point) => point[axis]);
  expectNear([mean(radii(ball)), ends(radii(ball))[1], mean(column(ball, 2))], [1.5, 2, 0], 0.06);
  expectNear([mean(radii(disc)), ...ends(column(disc, 2))], [4 / 3, 0, 0], 0.04);
  expectNear([...ends(radii(ring)), ...ends(column(ring, 1))], [3, 3, 0, 0], 0.005);
  expectNear(
    [0, 1, 2].flatMap((axis) => ends(column(box, axis))),
    [-1, 1, -2, 2, -3, 3],
    0.03,
  );
  expectNear([...ends(radii(cone)), ...ends(column(cone, 0)), mean(column(cone, 0))], [2, 2, -2, -1, -1.5], 0.03);
});

test('a moving emitter leaves an even line, hands on its velocity, or takes its particles along', async () => {
  const { renderer, emit, play, positions, Transform } = await createParticleStage();
  const parent = spawnGroup(renderer);
  const [left, thrown, local] = [{}, { inheritVelocity: 0.5 }, { space: 'local', speed: 1, gravity: [2, 0, 0] }].map(
    (more) => emit({ parent, rate: 4, rotation: [0, 0, 1, 0], ...more }),
  );
  for (const time of [0, 0.6, 1.1]) {
    Transform.x[parent] = 10 * time;
    play(time);
  }
  const ages = [0.1, 0.35, 0.6, 0.85];
  expectPoints(
    await positions(left),
    ages.map((t) => [11 - 10 * t, 0, 0]),
  );
  expectPoints(
    await positions(thrown),
    ages.map((t) => [11 - 5 * t, 0, 0]),
  );
  expectPoints(
    await positions(local),
    ages.map((t) => [11 + t * t, -t, 0]),
  );
});

test.each([1, 4])('at %i samples particles bounce off a floor, a slope and what is drawn', async (samples) => {
  const { world, renderer, emit, rect, play, positions } = await createParticleStage({ samples });
  const terrain = spawnTerrain(renderer, {
    heightmap: heightmapOf(9, 9, (x) => x),
    size: [8, 8],
    position: [200, 0, 0],
  });
  rect([0, 0, 32, 64], WHITE);
  const falling = { speed: 2, direction: [0, -1, 0] };
  const floor = emit({
    ...falling,
    position: [0, 1, 0],
    direction: [1, -1, 0],
    speed: 2 * Math.SQRT2,
    collide: { floor: 0, friction: 0.25 },
  });
  const spent = emit({ ...falling, position: [0, 1, 0], collide: { floor: 0, dies: true } });
  const [slope, beside] = [200, 210].map((x) =>
    emit({ ...falling, position: [x, 5, 0], collide: { terrain, bounce: 1, friction: 0 } }),
  );
  const towardsWall = (position) => emit({ position, speed: 4, direction: [0, 0, -1], collide: { depth: true } });
  const [wall, past, behind] = [
    [-9, 0, 2],
    [9, 0, 2],
    [-9, 0, -5],
  ].map(towardsWall);
  play(...frames(1.5, 6));
  expectPoints(await positions(floor), [[1 + 1.5, 1, 0]], 0.04);
  expectPoints(await positions(spent), []);
  expectPoints(await positions(slope), [[198, 4, 0]], 0.06);
  expectPoints(await positions(beside), [[210, 2, 0]]);
  expectPoints(await positions(wall), [[-9, 0, 2]], 0.08);
  expectPoints(await positions(past), [[9, 0, -4]]);
  expectPoints(await positions(behind), [[-9, 0, -11]]);
  removeEntity(world, terrain);
  play(2);
});

test('particles that are born deep under the ground come up to it, and stay within their emitter’s bounds', async () => {
  const { renderer, emit, play, positions, components } = await createParticleStage();
  const terrain = spawnTerrain(renderer, { heightmap: heightmapOf(9, 9, () => 3), size: [8, 8] });
  const buried = [{ floor: 3 }, { terrain }].map((collide) => emit({ position: [0, -47, 0], speed: 0, collide }));
  play(...frames(0.5, 2));
  for (const eid of buried) {
    expectPoints(await positions(eid), [[0, 3, 0]]);
    expect(components.Bounds.radius[eid]).toBeGreaterThan(50);
  }
});

test('the game bursts, stops, slows and blows an emitter by its fields, and one that is done removes itself', async () => {
  const { world, emit, play, positions, Emitter } = await createParticleStage();
  const eid = emit({ rate: 0, speed: 1, lifetime: 3 });
  const once = emit({ rate: 5, duration: 1, lifetime: 1, removeWhenDone: true });
  play(0);
  expect(Emitter.alive[eid]).toBe(0);
  Emitter.burst[eid] = 2;
  Emitter.speedScale[eid] = 3;
  play(1);
  Emitter.timeScale[eid] = 0.5;
  Emitter.gravityX[eid] = 8;
  Emitter.rate[eid] = 100;
  Emitter.emitting[eid] = 0;
  play(1.5);
  expect((await positions(once)).length).toBe(3);
  play(2.01, 3);
  expect(entityExists(world, once)).toBe(false);
  expectPoints(await positions(eid), Array(2).fill([4, 3, 0]));
  expect([Emitter.burst[eid], Emitter.alive[eid], Emitter.time[eid]]).toEqual([0, 1, 2]);
  play(9);
  expect([Emitter.alive[eid], await positions(eid)]).toEqual([0, []]);
});

test('an emitter on the fast path does all that one off it does, whatever the game writes', async () => {
  const { world, renderer, camera, emit, play, positions, components, Emitter, Transform } =
    await createParticleStage();
  removeEntity(world, camera);
  spawnCamera(renderer, { layers: 2 });
  const parent = spawnGroup(renderer);
  const options = { parent, rate: 30, capacity: 12, lifetime: [0.2, 0.3], speed: [1, 9], spread: 1, seed: 3 };
  // One with a duration is not steady while it flows.
  const [other, fast, slow] = [emit(options), emit(options), emit({ ...options, duration: 1e6 })];
  const both = (array, value) => () => (array[fast] = array[slow] = value);
  const writes = [
    () => removeEntity(world, other),
    both(Emitter.rate, 55),
    both(Emitter.timeScale, 0.7),
    both(Emitter.burst, 4),
    both(Emitter.gravityY, -900),
    () => (Transform.x[parent] = 300),
    both(Emitter.time, 0.1),
    both(Emitter.emitting, 0),
    both(Emitter.emitting, 1),
  ];
  let frame = 0;
  const run = (count) => play(...Array.from({ length: count }, () => 0.0317 * frame++));
  for (const write of writes) {
    run(34);
    expect([...particlesOf(renderer.frame).busy].map(({ eid }) => eid)).toEqual(Emitter.alive[slow] ? [slow] : []);
    write();
    run(3);
    const found = await positions(fast);
    expectPoints(found, await positions(slow), 0.01);
    expect(Emitter.time[fast]).toBe(Emitter.time[slow]);
    for (const [x, y, z] of found)
      expect(Math.hypot(x - Transform.x[parent], y, z)).toBeLessThan(components.Bounds.radius[fast]);
  }
});

test('particles outlast the growth of their buffers, and effects that come and go hold memory steady', async () => {
  const { world, renderer, emit, play, positions, capture, Emitter } = await createParticleStage();
  const kept = emit({ rate: 0, speed: 1 });
  Emitter.burst[kept] = 1;
  play(0);
  const sizes = [];
  for (let i = 1; i <= 30; i++) {
    emit({ capacity: 600, lifetime: 0.25, removeWhenDone: true, blend: 'additive' });
    play(i / 10);
    sizes.push(renderer.stats.gpuBytes);
  }
  expectPoints(await positions(kept), [[0, 3, 0]]);
  expect(sizes.at(-1)).toBe(sizes[12]);
  play(4);
  removeComponent(world, kept, Emitter);
  expect((await capture(4000)).covered).toBe(0);
});

test('bad options and fields are refused by name, and leave the world as it was', async () => {
  const { world, renderer, camera, emit, play, takeErrors, Emitter } = await createParticleStage();
  const refused = (options, code, pattern) => expectError(() => spawnEmitter(renderer, options), code, pattern);
  refused({ lifetime: [2, 1] }, 'invalid-option', /lifetime.*least/);
  refused({ shape: 'sphere' }, 'invalid-option', /shape/);
  refused({ shape: { type: 'box', radius: 1 } }, 'invalid-option', /"radius" is unknown in shape/);
  refused({ colorOverLife: [1, 0, 0] }, 'invalid-option', /colorOverLife\[0\]/);
  refused({ bursts: { count: 3 } }, 'invalid-option', /bursts/);
  refused({ rate: 1e7 }, 'limit-exceeded', /capacity/);
  refused({ flipbook: { columns: 2 } }, 'unsupported-combination', /colorMap/);
  refused({ collide: { terrain: camera } }, 'invalid-entity', /spawnTerrain/);
  refused({ collide: { floor: 0 }, space: 'local' }, 'unsupported-combination', /space/);
  refused({ position: [0, 0] }, 'invalid-option', /position/);
  expectError(() => spawnTrail(renderer, { size: 1 }), 'invalid-option', /spawnTrail: "size" is unknown/);
  expect(getAllEntities(world)).toEqual([camera]);
  Emitter.rate[emit()] = Number.NaN;
  play(0, 1);
  expect(takeErrors().map(({ message }) => message)).toEqual([expect.stringMatching(/NaN in its Emitter.rate/)]);
});
