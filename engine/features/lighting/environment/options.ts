// The options of the environment, the sky and the fog, checked and with their defaults filled in.
import type { Vector3 } from '../../../core/geometry/bounds.ts';
import { type Checks, optional } from '../../../core/gpu/checks.ts';
import { isFilterable } from '../../../core/gpu/formats.ts';
import type { TextureHandle } from '../../../core/resources/handles.ts';
import type { Color } from '../../../core/resources/material-options.ts';
import type { Texture } from '../../../core/resources/texture.ts';
import type { Textures } from '../../../core/resources/textures.ts';
import { ALL_LAYERS } from '../../../core/scene/components.ts';

/** Options of `setEnvironment`. */
export interface EnvironmentOptions {
  /** An equirectangular panorama, such as `loadHdr` gives, or a cube texture. Default: a built-in neutral studio. */
  map?: TextureHandle;
  /** Default 1. */
  intensity?: number;
  /** Turns it about +Y, in radians. */
  rotation?: number;
  /** Shows it behind everything. Default false. */
  background?: boolean;
  /** Blurs the background, as a mirror of this roughness would: 0 to 1. */
  blur?: number;
  /** A bit mask: only views that draw one of these layers show the background. Default: all. */
  layers?: number;
}

/** Options of `setSky`. Colours that are left out follow the sun from day through dusk to night. */
export interface SkyOptions {
  zenith?: Color;
  horizon?: Color;
  /** Below the horizon. */
  ground?: Color;
  /** The share of the sky that drifting clouds cover: 0 to 1. Default 0. */
  clouds?: number;
  /** Scales all its colours. Default 1. */
  intensity?: number;
  /** Scales the light that it gives to the scene. An environment takes its place. Default 1. */
  ambient?: number;
  /** The way the sunlight travels. Default: as the directional light with shadows, or else the first. */
  sunDirection?: Vector3;
  /** A bit mask: only views that draw one of these layers show it. Default: all. */
  layers?: number;
}

/** Options of `setFog`. */
export interface FogOptions {
  /** Of the light, e^(-density × distance) gets through. Default 0.01. */
  density?: number;
  /** Default: the sky or environment behind it, or else the camera's clear colour. */
  color?: Color;
  /** The distance from the eye at which it begins. Default 0. */
  start?: number;
  /** It thins by a factor of e for each 1 / `heightFalloff` upwards. Default 0: the same at all heights. */
  heightFalloff?: number;
  /** With `heightFalloff`, the height at which it has `density`. Default 0. */
  height?: number;
  /** A bit mask: only views that draw one of these layers have it. Default: all. */
  layers?: number;
}

const readLayers = (check: Checks, layers = ALL_LAYERS) => check.mask('layers', layers);
const readColor = (check: Checks, field: string, color: Color | undefined) =>
  optional(color, () => check.color(field, color).slice(0, 3));

function readMap(check: Checks, textures: Textures, handle: TextureHandle): Texture {
  const map = textures.registry.require(check, 'map', handle);
  const { format, viewDimension } = map.shape;
  if (viewDimension === '2d-array' || !isFilterable(format)) {
    const cure = 'Give a 2d or cube texture that can be filtered, such as rgba16float.';
    check.fail('unsupported-combination', `map is a ${viewDimension} texture of ${format}. ${cure}`);
  }
  if (map.owned) check.fail('unsupported-combination', 'map belongs to a render target. Give a texture of its own.');
  // The game may have written the texture on the GPU, unseen by the renderer, so each call has it baked again.
  if (map.isGpuOnly) map.version++;
  return map;
}

export function readEnvironment(check: Checks, textures: Textures, options: EnvironmentOptions) {
  check.options(options, ['map', 'intensity', 'rotation', 'background', 'blur', 'layers']);
  const background = check.boolean('background', options.background ?? false);
  for (const field of ['blur', 'layers'] as const) {
    if (options[field] && !background) check.fail('unsupported-combination', `${field} needs background: true.`);
  }
  return {
    map: optional(options.map, (handle) => readMap(check, textures, handle)),
    intensity: check.number('intensity', options.intensity ?? 1, 0),
    rotation: check.number('rotation', options.rotation ?? 0),
    background,
    blur: check.number('blur', options.blur ?? 0, 0, 1),
    layers: readLayers(check, options.layers),
  };
}

export function readSky(check: Checks, options: SkyOptions) {
  check.options(options, ['zenith', 'horizon', 'ground', 'clouds', 'intensity', 'ambient', 'sunDirection', 'layers']);
  return {
    zenith: readColor(check, 'zenith', options.zenith),
    horizon: readColor(check, 'horizon', options.horizon),
    ground: readColor(check, 'ground', options.ground),
    clouds: check.number('clouds', options.clouds ?? 0, 0, 1),
    intensity: check.number('intensity', options.intensity ?? 1, 0),
    ambient: check.number('ambient', options.ambient ?? 1, 0),
    towardsSun: optional(options.sunDirection, (direction) => {
      const parts = Array.from(check.vector('sunDirection', direction, 3));
      const length = Math.hypot(...parts);
      if (length === 0) check.reject('sunDirection', direction, 'a vector that is not zero');
      return parts.map((part) => -part / length);
    }),
    layers: readLayers(check, options.layers),
  };
}

export function readFog(check: Checks, options: FogOptions) {
  check.options(options, ['density', 'color', 'start', 'heightFalloff', 'height', 'layers']);
  if (options.height !== undefined && options.heightFalloff === undefined) {
    check.fail('unsupported-combination', 'height needs heightFalloff. Give both or neither.');
  }
  return {
    density: check.number('density', options.density ?? 0.01, 0),
    color: readColor(check, 'color', options.color),
    start: check.number('start', options.start ?? 0, 0),
    heightFalloff: check.number('heightFalloff', options.heightFalloff ?? 0, 0),
    height: check.number('height', options.height ?? 0),
    layers: readLayers(check, options.layers),
  };
}

export type EnvironmentSettings = ReturnType<typeof readEnvironment>;
export type SkySettings = ReturnType<typeof readSky>;
export type FogSettings = ReturnType<typeof readFog>;
