// The options of `spawnLight` that need `enableLighting`: range, cone angles and shadows.

import { type Checks, optional } from '../../core/gpu/checks.ts';
import type { Values } from '../../core/scene/spawn-node.ts';
import type { LIGHT } from '../lights/components.ts';
import type { LightOptions, ShadowOptions } from '../lights/spawn-light.ts';
import { MAX_CASCADES } from './shadows/cascades.ts';
import { MAP_SIZES } from './shadows/settings.ts';

const TYPES_WITH = {
  range: ['point', 'spot'],
  innerConeAngle: ['spot'],
  outerConeAngle: ['spot'],
};

export function readLightOptions(check: Checks, options: LightOptions): Values<typeof LIGHT> {
  const { type = 'directional', range = Infinity, shadows = false } = options;
  const refuse = (field: string) =>
    check.fail('unsupported-combination', `${field} has no meaning for type "${type}". Leave it out.`);
  for (const [field, types] of Object.entries(TYPES_WITH)) {
    if (options[field as keyof LightOptions] !== undefined && !types.includes(type)) refuse(field);
  }
  const outerConeAngle = check.positive('outerConeAngle', options.outerConeAngle ?? Math.PI / 4);
  // Files hold π/2 as a 32-bit float, which is a little more.
  if (outerConeAngle > Math.PI / 2 + 1e-4) check.reject('outerConeAngle', outerConeAngle, 'radians, at most π/2');
  const cone = {
    range: range === Infinity ? 0 : check.positive('range', range),
    innerConeAngle: check.number('innerConeAngle', options.innerConeAngle ?? 0, 0, outerConeAngle),
    outerConeAngle,
  };
  if (shadows === false) return cone;

  if (type === 'ambient') refuse('shadows');
  if (shadows !== true && typeof shadows !== 'object') check.reject('shadows', shadows, 'true, false or an object');
  const given: ShadowOptions = shadows === true ? {} : shadows;
  check.options(given, ['size', 'distance', 'cascades', 'bias', 'layers'], 'shadows');
  for (const field of ['distance', 'cascades'] as const) {
    if (given[field] !== undefined && type !== 'directional') refuse(`shadows.${field}`);
  }
  if (given.layers === 0) check.reject('shadows.layers', 0, 'a mask with at least one layer');
  return {
    ...cone,
    shadows: true,
    shadowSize: optional(given.size, (size) => check.oneOf('shadows.size', size, MAP_SIZES)),
    shadowDistance: optional(given.distance, (distance) => check.positive('shadows.distance', distance)),
    shadowFit: given.distance === undefined,
    shadowCascades: optional(given.cascades, (count) => check.integer('shadows.cascades', count, 1, MAX_CASCADES)),
    shadowBias: optional(given.bias, (bias) => check.number('shadows.bias', bias, 0)),
    shadowLayers: optional(given.layers, (layers) => check.mask('shadows.layers', layers)),
  };
}
