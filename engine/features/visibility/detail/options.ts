import type { Checks } from '../../../core/gpu/checks.ts';
import { MAX_LEVELS } from '../structs.ts';

/** Options of `generateDetailLevels`. */
export interface GenerateDetailOptions {
  /** The most levels to make, up to 8. It stops sooner where the mesh cannot be made simpler. Default 6. */
  levels?: number;
  /** The share of its triangles that each level keeps of the one before, from 0.05 to 0.9. Default 0.5. */
  ratio?: number;
  /** Keeps the open edges where they are, for meshes that must meet others. Default false. */
  lockBorder?: boolean;
  /** Keeps texture seams. Without it, a mesh of many uv islands becomes far simpler. Default true. */
  lockSeams?: boolean;
}

type Settings = Required<GenerateDetailOptions>;

/** @internal `field` is the name of the option that holds these. */
export function readSettings(
  check: Checks,
  options: GenerateDetailOptions,
  defaults: Settings,
  field?: string,
): Settings {
  const prefix = field ? `${field}.` : '';
  check.options(options, ['levels', 'ratio', 'lockBorder', 'lockSeams'], field);
  return {
    levels: check.integer(`${prefix}levels`, options.levels ?? defaults.levels, 1, MAX_LEVELS),
    ratio: check.number(`${prefix}ratio`, options.ratio ?? defaults.ratio, 0.05, 0.9),
    lockBorder: check.boolean(`${prefix}lockBorder`, options.lockBorder ?? defaults.lockBorder),
    lockSeams: check.boolean(`${prefix}lockSeams`, options.lockSeams ?? defaults.lockSeams),
  };
}
