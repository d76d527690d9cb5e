// Finds the features that give entities their shapes, if the game uses them. Importing their classes would put
// them into every bundle that casts rays.
import type { Frame } from '../../frame/frame.ts';
import type { Clipping } from '../../frame/view-setup.ts';
import type { ClipPlanes } from '../clip-planes/clip-planes.ts';
import type { Models } from '../gltf/models.ts';
import type { Terrain } from '../terrain/terrain.ts';
import type { Terrains } from '../terrain/terrains.ts';

const NO_TERRAINS: ReadonlyMap<number, Terrain> = new Map();

export const clippingIn = ({ features }: Frame): readonly Clipping[] =>
  features.list.find((feature): feature is ClipPlanes => feature.name === 'clip planes')?.clipping ?? [];

export const modelsIn = ({ features }: Frame): Models | undefined =>
  features.list.find((feature): feature is Models => feature.name === 'models');

export const terrainsIn = ({ features }: Frame): ReadonlyMap<number, Terrain> =>
  features.list.find((feature): feature is Terrains => feature.name === 'terrain')?.byEntity ?? NO_TERRAINS;
