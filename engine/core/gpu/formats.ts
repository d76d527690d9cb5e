/** A format's unit of storage: one texel, or a square block of them if it is compressed. */
export interface Block {
  bytes: number;
  side: number;
  feature?: GPUFeatureName;
}

const TEXEL_BYTES: Partial<Record<GPUTextureFormat, number>> = {
  r8unorm: 1,
  rg8unorm: 2,
  rgba8unorm: 4,
  'rgba8unorm-srgb': 4,
  bgra8unorm: 4,
  'bgra8unorm-srgb': 4,
  rgb10a2unorm: 4,
  r16float: 2,
  rg16float: 4,
  rgba16float: 8,
  r32float: 4,
  rg32float: 8,
  rgba32float: 16,
};

/** Undefined for a format that textures cannot be made of. */
export function blockOf(format: GPUTextureFormat): Block | undefined {
  const bytes = TEXEL_BYTES[format];
  if (bytes) return { bytes, side: 1 };
  if (/^bc[137]-rgba-unorm(-srgb)?$/.test(format)) {
    return { bytes: format.startsWith('bc1') ? 8 : 16, side: 4, feature: 'texture-compression-bc' };
  }
  if (/^etc2-rgba?8unorm(-srgb)?$/.test(format)) {
    return { bytes: format.includes('rgba') ? 16 : 8, side: 4, feature: 'texture-compression-etc2' };
  }
  if (/^astc-4x4-unorm(-srgb)?$/.test(format)) return { bytes: 16, side: 4, feature: 'texture-compression-astc' };
  return undefined;
}

export const UNCOMPRESSED_FORMATS = Object.keys(TEXEL_BYTES) as GPUTextureFormat[];

export const isFilterable = (format: GPUTextureFormat): boolean => !format.endsWith('32float');
export const isSrgb = (format: GPUTextureFormat): boolean => format.endsWith('-srgb');
export const withoutSrgb = (format: GPUTextureFormat) => format.replace('-srgb', '') as GPUTextureFormat;

/** Formats that can be drawn to, blended, multisampled and filtered everywhere. */
export const TARGET_FORMATS = UNCOMPRESSED_FORMATS.filter(isFilterable);

/** An estimate: drivers add padding, and choose the layout of depth formats. Transient attachments count as on a tiled GPU. */
export function textureBytes(texture: GPUTexture): number {
  if (texture.usage & GPUTextureUsage.TRANSIENT_ATTACHMENT) return 0;
  const { bytes, side } = blockOf(texture.format) ?? { bytes: texture.format.includes('32float-') ? 8 : 4, side: 1 };
  let blocks = 0;
  for (let level = 0; level < texture.mipLevelCount; level++) {
    blocks += Math.ceil((texture.width >> level || 1) / side) * Math.ceil((texture.height >> level || 1) / side);
  }
  return blocks * bytes * texture.depthOrArrayLayers * texture.sampleCount;
}
