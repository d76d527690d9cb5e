import type { Vector3 } from '../../core/geometry/bounds.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { Color } from '../../core/resources/material-options.ts';
import { putLabel, readLabel } from '../../core/scene/entity-labels.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { facing } from '../../core/scene/spawn-camera.ts';
import {
  addNode,
  attach,
  NODE_FIELDS,
  type NodeOptions,
  type SceneOwner,
  sceneOf,
  type Values,
} from '../../core/scene/spawn-node.ts';
import { LIGHT } from './components.ts';

/** The values of `Light.type`, by index. */
export const LIGHT_TYPES = ['directional', 'ambient', 'point', 'spot'] as const;
export const LIGHT_TYPE = { directional: 0, ambient: 1, point: 2, spot: 3 } as const;

/** How a light casts shadows. */
export interface ShadowOptions {
  /** Texels a side of each map: a power of two from 64 to 4096. Default 2048 for a sun, 1024 for a spot, else 512. */
  size?: number;
  /** Directional only: how far from the camera shadows reach. Default 100, or all that an orthographic camera sees. */
  distance?: number;
  /** Directional only: how many maps share that distance, from 1 to 4. Default 4. */
  cascades?: number;
  /** How far a surface is lifted off itself, in texels. More cures stripes, less cures gaps. Default 1. */
  bias?: number;
  /** A bit mask of the layers that cast. Default: those that the view draws. */
  layers?: number;
}

/**
 * Options of `spawnLight`. A light shines down its -Z; one that is not `visible` is off. Point lights, spot lights
 * and shadows need `enableLighting` from `drawbridge-gpu/lighting`.
 */
export interface LightOptions extends NodeOptions {
  /** Its name in the profiler. */
  label?: string;
  /** Default `'directional'`. */
  type?: (typeof LIGHT_TYPES)[number];
  /** Default white. */
  color?: Color;
  /**
   * Directional: lux; the default of π makes a white surface that faces it white.
   * Point and spot: candela; the default of π does the same at a distance of 1.
   * Ambient: the share of a surface's colour that it shows; default 0.2.
   */
  intensity?: number;
  /** The way the light travels, in place of `rotation`. */
  direction?: Vector3;
  /** Point and spot: where the light has faded to nothing. Default: where it is too dim to see. */
  range?: number;
  /** Spot: the angle from its axis at which it starts to fade. Default 0. */
  innerConeAngle?: number;
  /** Spot: the angle from its axis at which it ends, up to π/2. Default π/4. */
  outerConeAngle?: number;
  /** Default false. */
  shadows?: boolean | ShadowOptions;
}

export const NEEDS_LIGHTING =
  'point lights, spot lights and shadows need enableLighting(renderer) from "drawbridge-gpu/lighting". Call it first.';
export const UNUSABLE_LIGHT = 'is a light that is left out. Give it finite numbers, and a scale other than 0.';

/** The hooks that `enableLighting` installs for a scene, so that this module need not import it. */
export const fullLighting = new WeakMap<
  Scene,
  {
    /** Reads the range, the cone angles and the shadow options. */
    readOptions(check: Checks, options: LightOptions): Values<typeof LIGHT>;
    /** The directional light with shadows, which the shadow shader adds and `Lights` must leave out; or 0. */
    sun(): number;
  }
>();

const FULL_FIELDS = ['range', 'innerConeAngle', 'outerConeAngle', 'shadows'] as const;

/** Makes a light. */
export function spawnLight(renderer: SceneOwner, options: LightOptions = {}): number {
  const check = new Checks('spawnLight');
  const scene = sceneOf(check, renderer);
  check.options(options, [...NODE_FIELDS, 'label', 'type', 'color', 'intensity', 'direction', ...FULL_FIELDS]);
  const name = check.oneOf('type', options.type ?? 'directional', LIGHT_TYPES);
  const type = LIGHT_TYPE[name];
  const [r, g, b] = check.color('color', options.color ?? [1, 1, 1]);
  const intensity = check.number('intensity', options.intensity ?? (name === 'ambient' ? 0.2 : Math.PI), 0);
  if ((name === 'ambient' || name === 'point') && options.direction !== undefined) {
    check.fail('unsupported-combination', `type "${name}" has no direction. Leave it out.`);
  }
  const more = fullLighting.get(scene)?.readOptions(check, options);
  if (!more && (type >= LIGHT_TYPE.point || FULL_FIELDS.some((field) => (options[field] ?? false) !== false))) {
    check.fail('unsupported-combination', NEEDS_LIGHTING);
  }
  const label = readLabel(check, options.label);
  const eid = addNode(check, scene, facing(check, options, 'direction', options.direction));
  putLabel(scene, eid, label);
  attach(scene, eid, LIGHT, { type, r, g, b, intensity, ...more });
  return eid;
}
