// Play with a crowd of characters.
import { box, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { findNode, loadGltf, playClip, spawnModel } from 'drawbridge-gpu/gltf';
import type { Stage, Step } from '../contract.ts';
import { FOX } from '../corpus.ts';
import { onGrid } from '../layout.ts';
import { compiledLoop, startDrawbridge } from '../start-drawbridge.ts';
import type { PlayParams } from './play.ts';

const FADES_PER_FRAME = 100;

async function setUp(stage: Stage, count: number, lookAt: number[]) {
  const { renderer } = await startDrawbridge(stage);
  spawnCamera(renderer, { position: [0, 45, 75], lookAt });
  spawnLight(renderer, { direction: [-1, -2, -1] });
  const fox = await loadGltf(renderer, stage.corpus + FOX);
  const foxes = Array.from({ length: count }, (_, i) =>
    spawnModel(renderer, fox, {
      position: onGrid(i, count, 1.5),
      scale: 0.01,
      animation: { clip: 'Walk', time: (i % 41) / 60 },
    }),
  );
  return { renderer, foxes };
}

export async function characters(stage: Stage, { count, playing }: PlayParams): Promise<Step> {
  const { renderer, foxes } = await setUp(stage, count, [0, 0, 8]);
  if (!playing) return compiledLoop(renderer);

  // In the fox's own units, which are centimetres.
  const mesh = renderer.createMesh(box({ size: [30, 30, 30] }));
  const material = renderer.createMaterial({ color: [0.2, 0.4, 1] });
  for (const fox of foxes) spawn(renderer, { mesh, material, parent: findNode(renderer, fox, 'b_Head_05') });
  let started = 0;
  return compiledLoop(renderer, () => {
    for (let i = 0; i < FADES_PER_FRAME; i++, started++) {
      playClip(renderer, foxes[started % count], Math.floor(started / count) % 2 ? 'Walk' : 'Run');
    }
  });
}

export async function unseen(stage: Stage, { count, playing }: PlayParams): Promise<Step> {
  const { renderer } = await setUp(stage, playing ? count : 0, [0, 45, 100]);
  return compiledLoop(renderer);
}
