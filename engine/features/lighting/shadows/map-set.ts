// What the sun's maps and those of point and spot lights have in common.

import { mat4 } from 'gl-matrix';
import type { Frustum } from '../../../core/geometry/projection.ts';
import type { View } from '../../../frame/view.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import type { ViewLights } from '../view-lights.ts';
import type { Atlas, Tiles } from './atlas.ts';
import type { CachedMap } from './cache/cached-map.ts';
import type { ShadowSettings } from './settings.ts';

export interface MapSet extends Tiles {
  /** That of the view which the maps are fitted to. */
  setup: ViewSetup;
  settings: ShadowSettings;
}

export type LitView = [View, ViewLights];

/** Adds one map of a set to the frame. The pose is copied. */
export type AddMap = (atlas: Atlas, set: MapSet, index: number, pose: mat4, frustum: Frustum) => CachedMap;

export const tileCentre = ({ corners, size }: Tiles, index: number) => corners[index].map((edge) => edge + size / 2);

/** A pose with the unit vector `back` as its +Z, free of any roll, shear or mirroring that the light has. */
export function lookAlong(out: mat4, back: number[], position: ArrayLike<number>): mat4 {
  const [x, y, z] = back;
  const level = Math.hypot(x, z);
  const [rightX, rightZ] = level > 1e-6 ? [z / level, -x / level] : [1, 0];
  // biome-ignore format: by columns
  return mat4.set(out,
    rightX, 0, rightZ, 0,
    y * rightZ, z * rightX - x * rightZ, -y * rightX, 0,
    x, y, z, 0,
    position[0], position[1], position[2], 1,
  );
}
