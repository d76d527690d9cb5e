import { setTransform, spawn, spawnCamera, spawnLight, sphere } from 'drawbridge-gpu';
import { createFlyControls } from 'drawbridge-gpu/controls';
import { createDebugLines } from 'drawbridge-gpu/debug';
import { createFixedStep } from 'drawbridge-gpu/loop';
import { vec3 } from 'gl-matrix';
import { createRandom } from '../scenery/numbers.ts';
import type { Sample } from '../site/sample.ts';

const ROOM = { min: [-5, 0, -5], max: [5, 5, 5] };
const RADIUS = 0.35;
const GRAVITY = [0, -6, 0];
const TRAIL_STEPS = 14;
const COLORS = [
  [1, 0.25, 0.12],
  [1, 0.65, 0.08],
  [0.1, 0.7, 0.6],
  [0.25, 0.4, 1],
];

export default {
  title: 'Game helpers',
  summary: 'Physics at ten fixed steps a second, drawn smoothly, under debug lines. Fly with W A S D and a drag.',
  start({ renderer, gui }) {
    const camera = spawnCamera(renderer, {
      position: [9, 6.5, 11],
      lookAt: [0, 1.4, 0],
      fovY: 0.7,
      clearColor: [0.008, 0.012, 0.022],
    });
    createFlyControls(renderer, camera, { speed: 6, floor: () => 0.3 });
    spawnLight(renderer, { direction: [-0.3, -1, -0.6] });
    spawnLight(renderer, { type: 'ambient' });
    const lines = createDebugLines(renderer, { lineWidth: 1.5 });

    const mesh = renderer.createMesh(sphere({ radius: RADIUS }));
    const random = createRandom(3);
    const balls = Array.from({ length: 12 }, (_, i) => ({
      entity: spawn(renderer, { mesh, tint: COLORS[i % COLORS.length] }),
      color: COLORS[i % COLORS.length],
      velocity: [random(-3, 3), 0, random(-3, 3)],
      /** Where it was after each step, the latest first. */
      trail: Array<number[]>(TRAIL_STEPS).fill([random(-4, 4), random(1.5, 4.5), random(-4, 4)]),
    }));

    const clock = createFixedStep({
      step: 0.1,
      update(step) {
        for (const { velocity, trail } of balls) {
          const next = trail[0].map((at, axis) => {
            const moved = at + (velocity[axis] + (GRAVITY[axis] * step) / 2) * step;
            const isInside = moved > ROOM.min[axis] + RADIUS && moved < ROOM.max[axis] - RADIUS;
            velocity[axis] = isInside ? velocity[axis] + GRAVITY[axis] * step : -velocity[axis];
            return isInside ? moved : at;
          });
          trail.pop();
          trail.unshift(next);
        }
      },
    });

    const settings = { interpolate: true, bounds: true, arrows: true, trails: true };
    for (const name of Object.keys(settings) as (keyof typeof settings)[]) gui.add(settings, name);

    return (_, delta) => {
      const alpha = clock.advance(delta);
      lines.grid(20, 20, [0.3, 0.45, 0.7, 0.15]);
      lines.box(ROOM, [0.5, 0.7, 1, 0.5]);
      for (const { entity, color, velocity, trail } of balls) {
        const position = vec3.lerp([0, 0, 0], trail[1], trail[0], settings.interpolate ? alpha : 1);
        setTransform(renderer, entity, { position });
        if (settings.bounds) lines.bounds(entity, [1, 1, 1, 0.4]);
        if (settings.arrows) lines.arrow(position, vec3.scaleAndAdd([0, 0, 0], position, velocity, 0.35));
        for (let i = 1; settings.trails && i < TRAIL_STEPS; i++)
          lines.line(i === 1 ? position : trail[i - 1], trail[i], [...color, 1 - i / TRAIL_STEPS]);
      }
    };
  },
} satisfies Sample;
