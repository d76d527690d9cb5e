import type { Checks } from '../gpu/checks.ts';

/** WebGPU's sampler fields. The default repeats, and filters linearly within and between levels. */
export type SamplerOptions = Pick<
  GPUSamplerDescriptor,
  'addressModeU' | 'addressModeV' | 'magFilter' | 'minFilter' | 'mipmapFilter' | 'maxAnisotropy' | 'lodMaxClamp'
>;

export const DEFAULT_SAMPLER: Required<SamplerOptions> = {
  addressModeU: 'repeat',
  addressModeV: 'repeat',
  magFilter: 'linear',
  minFilter: 'linear',
  mipmapFilter: 'linear',
  maxAnisotropy: 1,
  lodMaxClamp: 32,
};

export const UNFILTERED = { magFilter: 'nearest', minFilter: 'nearest', mipmapFilter: 'nearest' } as const;

export function readSampler(check: Checks, base: Required<SamplerOptions>, options: SamplerOptions = {}) {
  check.options(options, Object.keys(base) as (keyof SamplerOptions)[], 'sampler');
  const wrap = (field: 'addressModeU' | 'addressModeV') =>
    check.oneOf(`sampler.${field}`, options[field] ?? base[field], ['repeat', 'clamp-to-edge', 'mirror-repeat']);
  const filter = (field: keyof typeof UNFILTERED) =>
    check.oneOf(`sampler.${field}`, options[field] ?? base[field], ['linear', 'nearest']);
  const sampler: Required<SamplerOptions> = {
    addressModeU: wrap('addressModeU'),
    addressModeV: wrap('addressModeV'),
    magFilter: filter('magFilter'),
    minFilter: filter('minFilter'),
    mipmapFilter: filter('mipmapFilter'),
    maxAnisotropy: check.integer('sampler.maxAnisotropy', options.maxAnisotropy ?? base.maxAnisotropy, 1, 16),
    lodMaxClamp: check.number('sampler.lodMaxClamp', options.lodMaxClamp ?? base.lodMaxClamp, 0),
  };
  if (sampler.maxAnisotropy > 1 && Object.values(sampler).includes('nearest')) {
    check.fail('unsupported-combination', 'sampler.maxAnisotropy above 1 needs all three filters to be "linear".');
  }
  return sampler;
}

export const clamps = ({ addressModeU, addressModeV }: SamplerOptions): boolean =>
  addressModeU === 'clamp-to-edge' && addressModeV === addressModeU;

/** For a shader that chooses levels itself. A byte each: the anisotropy, the last level in eighths, and no blending. */
export function packSampler({ maxAnisotropy, lodMaxClamp, mipmapFilter }: Required<SamplerOptions>): number {
  return maxAnisotropy | (Math.min(lodMaxClamp * 8, 255) << 8) | (mipmapFilter === 'nearest' ? 1 << 16 : 0);
}
