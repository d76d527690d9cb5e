// Seeded worlds and camera paths on which a culling method must change nothing in the picture.
import { box, lookRotation, spawn, spawnCamera, sphere } from 'drawbridge-gpu';
import { countDrawn } from 'drawbridge-gpu/culling';
import { expect } from 'vitest';
import { seeded } from '../random.ts';

export const randomRotation = (random) => [0, 1, 2, 3].map(() => random.range(-1, 1));
export const randomColor = (random) => [0, 1, 2].map(() => random.range(0.1, 1));

/** Walls, and many small things among them, each in a colour of its own. `kinds` are further spawn options to mix in. */
export function fillYard(stage, seed, { kinds = [], origin = 0, count = 240 } = {}) {
  const { renderer } = stage;
  const random = seeded(seed);
  const material = stage.unlit([1, 1, 1]);
  const [cube, ball] = [box(), sphere({ segments: 8, rings: 5 })].map((shape) => renderer.createMesh(shape));
  const place = (height) => [origin + random.range(-20, 20), height, origin + random.range(-20, 20)];
  const walls = Array.from({ length: 14 }, () =>
    spawn(renderer, {
      mesh: cube,
      material,
      tint: randomColor(random),
      position: place(2),
      rotation: [0, random.range(-1, 1), 0, random.range(-1, 1)],
      scale: [random.range(6, 14), random.range(6, 10), 0.4],
    }),
  );
  for (let i = 0; i < count; i++) {
    spawn(renderer, {
      mesh: random.pick([cube, ball]),
      material,
      tint: randomColor(random),
      position: place(random.range(0, 4)),
      rotation: randomRotation(random),
      scale: [random.range(0.3, 1.5), random.range(0.3, 1.5), random.range(0.3, 1.5)],
      ...(i % 2 === 0 && kinds.length > 0 ? kinds[(i / 2) % kinds.length] : {}),
    });
  }
  return { walls, cube, ball, material };
}

export function pose({ Transform }, eid, position, direction) {
  [Transform.x[eid], Transform.y[eid], Transform.z[eid]] = position;
  [Transform.qx[eid], Transform.qy[eid], Transform.qz[eid], Transform.qw[eid]] = lookRotation(direction);
}

/** A path that walks and turns for three frames and then cuts to another place, while walls come and go. */
export function walkWithCuts(stage, seed, { cameras, walls = [], origin = 0, frames = 12 }) {
  return function* () {
    const random = seeded(seed);
    let [x, z, yaw] = [0, 0, 0];
    for (let frame = 0; frame < frames; frame++) {
      if (frame % 4 === 0) {
        [x, z] = [random.range(-18, 18), random.range(-18, 18)];
        yaw = Math.atan2(-x, -z);
      }
      [x, z, yaw] = [x + random.range(-1, 1), z + random.range(-1, 1), yaw + random.range(-0.2, 0.2)];
      for (const [index, camera] of cameras.entries()) {
        pose(stage, camera, [origin + x, 2, origin + z], [Math.sin(yaw + index / 5), -0.05, Math.cos(yaw + index / 5)]);
      }
      for (const wall of walls) stage.Visibility.visible[wall] = random.chance(0.85) ? 1 : 0;
      yield;
    }
  };
}

export const eyeCamera = (stage, more) => spawnCamera(stage.renderer, { near: 0.2, far: 100, fovY: 1, ...more });

async function film(stage, path) {
  const frames = [];
  for (const _ of path()) frames.push({ picture: await stage.capture(0), views: await countDrawn(stage.renderer) });
  return frames;
}

/**
 * Films the path, turns a method on, and films it again. Returns the share of the triangles that chosen views kept.
 * `strays` pixels may differ in the whole film.
 */
export async function expectSamePictures(stage, path, turnOn, strays = 0) {
  const before = await film(stage, path);
  await turnOn();
  const after = await film(stage, path);
  const differences = after.map(({ picture }, i) => picture.differences(before[i].picture));
  const total = differences.reduce((sum, count) => sum + count);
  expect(total, `differing pixels by frame: ${differences}`).toBeLessThanOrEqual(strays);
  expect(before.filter(({ picture }) => picture.covered > 100).length).toBeGreaterThan(before.length / 2);
  const triangles = (frames, name) =>
    frames.flatMap(({ views }) => views).reduce((sum, view) => sum + (name.test(view.view) ? view.triangles : 0), 0);
  return (name = /./) => triangles(after, name) / triangles(before, name);
}

/** The counts of the first view, once the guesses from earlier frames have settled. */
export async function settledCounts({ renderer }) {
  for (let frame = 0; frame < 3; frame++) renderer.render(0);
  return (await countDrawn(renderer))[0];
}
