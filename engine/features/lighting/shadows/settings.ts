// A light's shadow fields. A game may have written anything there, so each is brought into its range.

import type { Scene } from '../../../core/scene/scene.ts';
import { LIGHT } from '../../lights/components.ts';
import { LIGHT_TYPE } from '../../lights/spawn-light.ts';
import { MAX_CASCADES } from './cascades.ts';

export const MAP_SIZES = [64, 128, 256, 512, 1024, 2048, 4096];

export interface ShadowSettings {
  light: number;
  size: number;
  distance: number;
  /** Whether the distance is the default, which an orthographic camera replaces by the receivers' depth range. */
  fitsView: boolean;
  cascades: number;
  bias: number;
  layers: number;
}

/** `viewLayers` are the layers that cast, unless the light has its own `shadowLayers`. */
export function readShadowSettings(scene: Scene, eid: number, viewLayers: number): ShadowSettings {
  const Light = scene.get(LIGHT);
  const type = Light.type[eid];
  const size =
    Light.shadowSize[eid] || (type === LIGHT_TYPE.directional ? 2048 : type === LIGHT_TYPE.spot ? 1024 : 512);
  const [distance, bias] = [Light.shadowDistance[eid], Light.shadowBias[eid]];
  return {
    light: eid,
    size: MAP_SIZES.findLast((allowed) => allowed <= size) ?? MAP_SIZES[0],
    distance: distance > 0 && distance < Infinity ? distance : LIGHT.fields.shadowDistance.initial,
    fitsView: Light.shadowFit[eid] !== 0 && distance === LIGHT.fields.shadowDistance.initial,
    cascades: Math.min(Light.shadowCascades[eid] || MAX_CASCADES, MAX_CASCADES),
    bias: Number.isFinite(bias) ? bias : LIGHT.fields.shadowBias.initial,
    layers: Light.shadowLayers[eid] || viewLayers,
  };
}
