// What a shot looks like: its streak, the dust or spray where it lands, and a barrel's explosion.
import { box, type Renderer, setTransform, spawn, spawnLight } from 'drawbridge-gpu';
import { type EmitterOptions, spawnEmitter } from 'drawbridge-gpu/particles';
import type { RaycastHit } from 'drawbridge-gpu/raycast';
import { vec3 } from 'gl-matrix';
import { TRIMMINGS } from './layers.ts';
import { createMarks } from './marks.ts';

type Puff = EmitterOptions & { count: number };

const STREAK_SECONDS = 0.09;
const FLASH_SECONDS = 0.7;
const FALLING = [0, -12, 0];

// biome-ignore format: a table
const PUFFS = {
  sparks: {
    count: 14, lifetime: [0.15, 0.4], speed: [2, 7], spread: 1, gravity: FALLING, size: 0.04, stretch: 0.03,
    blend: 'additive', colorOverLife: [[6, 4, 1.5, 1], [3, 0.6, 0.1, 0]],
  },
  dust: {
    count: 6, lifetime: [0.3, 0.5], speed: [0.5, 2], spread: 0.7, drag: 4, size: 0.25, sizeOverLife: [0.5, 2],
    colorOverLife: [[0.6, 0.5, 0.38, 0.7], [0.6, 0.5, 0.38, 0]],
  },
  spray: {
    count: 40, lifetime: [0.4, 0.8], speed: [1.5, 5], spread: 0.3, gravity: FALLING, size: [0.06, 0.16], stretch: 0.02,
    collide: { floor: -0.05, dies: true }, colorOverLife: [[0.9, 1, 1, 0.9], [0.7, 0.9, 1, 0.3]],
  },
  blast: {
    count: 70, lifetime: [0.6, 2.2], speed: [2, 11], spread: 1.7, drag: 4, gravity: [0, 3.5, 0], size: [0.8, 1.5],
    sizeOverLife: [0.6, 1.4, 1.8, 2.1], softness: 0.4,
    colorOverLife: [[3, 2.4, 0.6, 1], [1.3, 0.62, 0.02, 1], [0.7, 0.12, 0.005, 0.9], [0.04, 0.035, 0.03, 0.7], [0.07, 0.07, 0.07, 0.4], [0.1, 0.1, 0.1, 0]],
  },
  embers: {
    count: 110, lifetime: [0.6, 1.8], speed: [5, 17], spread: Math.PI / 2, gravity: FALLING, drag: 0.8, size: 0.07, stretch: 0.035,
    blend: 'additive', collide: { floor: 0, dies: true }, colorOverLife: [[8, 5, 1.5, 1], [4, 1, 0.1, 1], [1, 0.1, 0, 0]],
  },
} satisfies Record<string, Puff>;

export type Effects = ReturnType<typeof createEffects>;

export function createEffects(renderer: Renderer) {
  const { Light } = renderer.components;
  const marks = createMarks(renderer);
  const material = renderer.createMaterial({ color: [6, 4, 1.2], unlit: true });
  const streak = spawn(renderer, {
    mesh: renderer.createMesh(box()),
    material,
    scale: 0,
    layers: TRIMMINGS,
    castShadows: false,
  });
  // It is there from the start, because a world's first point light gives every material a new pipeline.
  const flash = spawnLight(renderer, { type: 'point', color: [1, 0.5, 0.15], intensity: 0, range: 12 });
  let [streakFor, flashFor] = [0, 0];

  function puff({ count, ...look }: Puff, position: vec3, direction: vec3 = [0, 1, 0]): void {
    spawnEmitter(renderer, {
      ...look,
      position,
      direction,
      bursts: [{ count }],
      removeWhenDone: true,
      layers: TRIMMINGS,
    });
  }

  // One of each under the ground, so that `compile` builds their pipelines before the first shot.
  for (const look of Object.values(PUFFS)) puff(look, [0, -40, 0]);

  return {
    fire(from: vec3, to: vec3): void {
      const length = vec3.distance(from, to);
      if (length < 0.1) return;
      setTransform(renderer, streak, {
        position: vec3.lerp([], from, to, 0.5),
        lookAt: to,
        scale: [0.025, 0.025, length],
      });
      streakFor = STREAK_SECONDS;
    },

    strike(hit: RaycastHit, isProp: boolean): void {
      marks.pierce(hit, isProp);
      for (const look of [PUFFS.sparks, PUFFS.dust]) puff(look, hit.point, hit.normal);
    },

    splash: (point: vec3) => puff(PUFFS.spray, point),

    explode(centre: vec3): void {
      marks.scorch(centre);
      for (const look of [PUFFS.blast, PUFFS.embers]) puff(look, centre);
      setTransform(renderer, flash, { position: vec3.add([], centre, [0, 1, 0]) });
      flashFor = FLASH_SECONDS;
    },

    update(delta: number): void {
      if (streakFor <= 0) setTransform(renderer, streak, { scale: 0 });
      Light.intensity[flash] = 160 * (flashFor / FLASH_SECONDS) ** 2;
      streakFor -= delta;
      flashFor = Math.max(flashFor - delta, 0);
    },
  };
}
