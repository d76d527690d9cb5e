import { animatedScene } from './animated/scenes.ts';
import { cityScene } from './city/scenes.ts';
import type { Scene } from './contract.ts';
import { fieldScenes, walkersScene } from './field/scenes.ts';
import { litScene } from './lit/scenes.ts';
import { outsideScenes } from './outside/scenes.ts';
import { particleScene } from './particles/scenes.ts';
import { playScenes } from './play/scenes.ts';
import { rayScenes } from './rays/scenes.ts';
import { terrainScenes } from './terrain/scenes.ts';
import { townScene } from './town/scenes.ts';

/** `--scene` takes a group's name for all its scenes. */
export const groups: Record<string, Scene[]> = {
  play: [...playScenes, walkersScene],
  worlds: [townScene, litScene, cityScene, animatedScene],
  outside: outsideScenes,
  field: fieldScenes,
  terrain: terrainScenes,
  rays: rayScenes,
  effects: [particleScene],
};

/** Every scene, in the order of a run. */
export const scenes = Object.values(groups).flat();
