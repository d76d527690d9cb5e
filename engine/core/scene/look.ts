// The options that set an entity apart from others of its material, in the same draw.
import type { Checks } from '../gpu/checks.ts';
import type { Color } from '../resources/material-options.ts';
import type { Scene } from './scene.ts';
import { attach } from './spawn-node.ts';

type Look = Partial<Record<'tint' | 'emission' | 'params', ArrayLike<number>>>;

/** Undefined if there are none, as for most entities. */
export function readLook(
  check: Checks,
  { tint, emission, params }: { tint?: Color; emission?: Color; params?: ArrayLike<number> },
): Look | undefined {
  if (tint === undefined && emission === undefined && params === undefined) return undefined;
  return {
    tint: tint === undefined ? tint : check.color('tint', tint),
    emission: emission === undefined ? emission : check.color('emission', emission),
    params: params === undefined ? params : check.vector('params', params, 4),
  };
}

export function attachLook(scene: Scene, eid: number, { tint, emission, params }: Look): void {
  if (tint) attach(scene, eid, 'Tint', { r: tint[0], g: tint[1], b: tint[2], a: tint[3] });
  if (emission) attach(scene, eid, 'Emission', { r: emission[0], g: emission[1], b: emission[2] });
  if (params) attach(scene, eid, 'Params', { x: params[0], y: params[1], z: params[2], w: params[3] });
}
