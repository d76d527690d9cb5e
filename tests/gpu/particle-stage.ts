// A stage for emitters, and their particles as the GPU has them.
import { getWorldMatrix } from 'drawbridge-gpu';
import { spawnEmitter } from 'drawbridge-gpu/particles';
import { particlesOf } from '../../engine/features/particles/spawn-emitter.ts';
import { readWords } from './read-words.ts';
import { createStage } from './stage.ts';

export async function createParticleStage(options) {
  const stage = await createStage(options);
  const { renderer } = stage;
  const white = renderer.createTexture({ width: 1, height: 1, data: new Uint8Array(4).fill(255) });
  return {
    ...stage,
    white,
    camera: stage.flatCamera(),
    Emitter: renderer.components.Emitter,
    /** Squares of 4 that fly straight and last. It bears one at the start, unless it is given a rate or bursts. */
    emit: (more) =>
      spawnEmitter(renderer, {
        ...{ colorMap: white, size: 4, spread: 0, speed: 0, lifetime: 100, capacity: 16 },
        ...(more?.rate === undefined && { bursts: [{ count: 1 }] }),
        ...more,
      }),
    /** Draws frames at these seconds. */
    play(...times) {
      for (const time of times) renderer.render(1000 * time);
    },
    /** Where an emitter's living particles are drawn in the world, newest first. */
    async positions(eid) {
      const { emitters, store } = particlesOf(renderer.frame);
      const { start, length } = emitters.get(eid).slots;
      const words = await readWords(renderer.device, store.billboards.buffer);
      const floats = new Float32Array(words.buffer);
      const origin = getWorldMatrix(renderer, eid).slice(12, 15);
      return Array.from({ length }, (_, rank) => (start + rank) * 8)
        .filter((at) => (words[at + 3] & 0xffff) !== 0)
        .map((at) => [0, 1, 2].map((axis) => origin[axis] + floats[at + axis]));
    },
  };
}

/** The times of frames from 0 to `seconds`. */
export const frames = (seconds, count) => Array.from({ length: count + 1 }, (_, i) => (seconds * i) / count);
