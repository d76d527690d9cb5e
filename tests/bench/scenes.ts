import { animatedScene } from './animated/scenes.ts';
import { cityScene } from './city/scenes.ts';
import type { Scene } from './contract.ts';
import { fieldScenes } from './field/scenes.ts';
import { litScenes } from './lit/scenes.ts';
import { terrainScenes } from './terrain/scenes.ts';

/** Every scene, in the order of a run. */
export const scenes: Scene[] = [...fieldScenes, ...litScenes, cityScene, ...terrainScenes, animatedScene];
