// Fits the maps of a material's layers into what the device can bind. Maps that share a texture or a sampler share its
// binding, also with the material's own maps.

import { type Binding, FRAGMENT } from '../../core/gpu/bindings.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import type { LayerMap } from '../../core/resources/material-layers.ts';
import type { BoundMap } from '../../core/resources/material-maps.ts';
import { MAPS, type MaterialValues } from '../../core/resources/material-options.ts';
import type { Textures } from '../../core/resources/textures.ts';

/** The last are the first to go. Without its map, an option has its own value all over the surface. */
// biome-ignore format: a list
const BY_VISIBILITY: readonly LayerMap[] = [
  'lightMap', 'transmissionMap', 'specularColorMap', 'glossinessMap', 'diffuseTransmissionColorMap', 'sheenColorMap',
  'diffuseTransmissionMap', 'iridescenceMap', 'anisotropyMap', 'clearcoatMap', 'iridescenceThicknessMap', 'thicknessMap',
  'clearcoatNormalMap', 'specularIntensityMap', 'clearcoatRoughnessMap', 'sheenRoughnessMap',
];

/**
 * Left to views, so that a material looks the same in all: two textures each for the environment and for shadows, and one
 * each for reflection probes, ambient occlusion and decals. Some of these have no sampler.
 */
const RESERVED = { textures: 7, samplers: 3 };

export interface FittedMap {
  field: LayerMap;
  map: BoundMap;
  /** The names in WGSL. */
  texture: string;
  sampler: string;
}

export interface FittedMaps {
  fitted: FittedMap[];
  dropped: LayerMap[];
  bindings: Binding[];
}

export const samplerKey = ({ sampler }: BoundMap): string => Object.values(sampler).join();

/** `others` are the material's bindings that are no maps. */
export function fitMaps(
  { device: { limits } }: Gpu,
  textures: Textures,
  values: MaterialValues,
  fields: readonly LayerMap[],
  others: readonly Binding[],
): FittedMaps {
  const textureNames = new Map<unknown, string>();
  const samplerNames = new Map<string, string>();
  const taken = (kind: 'texture' | 'sampler') =>
    values.maps.filter(Boolean).length + others.filter(({ layout }) => layout[kind]).length;
  let freeTextures = limits.maxSampledTexturesPerShaderStage - RESERVED.textures - taken('texture');
  let freeSamplers = limits.maxSamplersPerShaderStage - RESERVED.samplers - taken('sampler');
  for (const [index, map] of values.maps.entries()) {
    if (!map) continue;
    // The colour map may be bound as its premultiplied copy.
    if (index > 0) textureNames.set(map.texture, MAPS[index]);
    samplerNames.set(samplerKey(map), `${MAPS[index]}Sampler`);
  }

  const result: FittedMaps = { fitted: [], dropped: [], bindings: [] };
  for (const field of BY_VISIBILITY) {
    const map = fields.includes(field) && values.layers?.[field];
    if (!map) continue;
    const name = `materialLayerMap${result.fitted.length}`;
    const texture = textureNames.get(map.texture) ?? name;
    const sampler = samplerNames.get(samplerKey(map)) ?? `${name}Sampler`;
    const isNew = [texture === name, sampler === `${name}Sampler`];
    if ((isNew[0] && freeTextures < 1) || (isNew[1] && freeSamplers < 1)) {
      result.dropped.push(field);
      continue;
    }
    freeTextures -= Number(isNew[0]);
    freeSamplers -= Number(isNew[1]);
    textureNames.set(map.texture, texture);
    samplerNames.set(samplerKey(map), sampler);
    result.bindings.push(...textures.bind(name, FRAGMENT, map.texture, map.sampler).filter((_, part) => isNew[part]));
    result.fitted.push({ field, map, texture, sampler });
  }
  return result;
}
