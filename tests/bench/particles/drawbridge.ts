// A grid of fountains that are full from the first frame, under a camera that moves.
import { spawnCamera } from 'drawbridge-gpu';
import { spawnEmitter } from 'drawbridge-gpu/particles';
import type { Stage, Step } from '../contract.ts';
import { orbit } from '../play/play.ts';
import { compiledLoop, startDrawbridge } from '../start-drawbridge.ts';

const LIFETIME = 2;
const SPACING = 4;

export async function fountains(stage: Stage, { emitters, each }: { emitters: number; each: number }): Promise<Step> {
  const { renderer } = await startDrawbridge(stage);
  const camera = spawnCamera(renderer, {});
  const side = Math.ceil(Math.sqrt(emitters));
  for (let i = 0; i < emitters; i++) {
    const [x, z] = [i % side, Math.floor(i / side)].map((place) => (place - side / 2) * SPACING);
    spawnEmitter(renderer, {
      ...{ position: [x, 0, z], rate: each / LIFETIME, lifetime: LIFETIME, time: LIFETIME },
      ...{ speed: [6, 10], spread: 0.1, gravity: [0, -9.8, 0], drag: 0.1, size: 0.12, sizeOverLife: [1, 0.5] },
      ...{ color: [1, 0.3 + (i % 7) / 10, 0.2], blend: 'additive' },
    });
  }
  return compiledLoop(renderer, (time) => orbit(renderer, camera, 130, 90, 0.01 * time));
}
