import type { Vector3 } from '../geometry/bounds.ts';
import { Checks } from '../gpu/checks.ts';
import type { Color } from '../resources/material-options.ts';
import { facing } from './spawn-camera.ts';
import { addNode, attach, NODE_FIELDS, type NodeOptions, type SceneOwner, sceneOf } from './spawn-node.ts';

/** The values of `Light.type`, by index. */
export const LIGHT_TYPES = ['directional', 'ambient'] as const;

/** Options of `spawnLight`. A light shines down its -Z; one that is not `visible` is off. */
export interface LightOptions extends NodeOptions {
  /** Default `'directional'`. */
  type?: (typeof LIGHT_TYPES)[number];
  /** Default white. */
  color?: Color;
  /**
   * Directional: lux; the default of π makes a white surface that faces it white.
   * Ambient: the share of a surface's colour that it shows; default 0.2.
   */
  intensity?: number;
  /** The way the light travels, in place of `rotation`. */
  direction?: Vector3;
}

/** Makes a light. */
export function spawnLight(renderer: SceneOwner, options: LightOptions = {}): number {
  const check = new Checks('spawnLight');
  const scene = sceneOf(check, renderer);
  check.options(options, [...NODE_FIELDS, 'type', 'color', 'intensity', 'direction']);
  const type = check.oneOf('type', options.type ?? 'directional', LIGHT_TYPES);
  const [r, g, b] = check.color('color', options.color ?? [1, 1, 1]);
  const intensity = check.number('intensity', options.intensity ?? (type === 'ambient' ? 0.2 : Math.PI), 0);
  if (type === 'ambient' && options.direction !== undefined) {
    check.fail('unsupported-combination', 'an ambient light has no direction. Leave it out.');
  }
  const eid = addNode(check, scene, facing(check, options, 'direction', options.direction));
  attach(scene, eid, 'Light', { type: LIGHT_TYPES.indexOf(type), r, g, b, intensity });
  return eid;
}
