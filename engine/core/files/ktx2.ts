// KTX2 files: plain texels are read here, and Basis Universal's are handed to its transcoder.
import type { Checks } from '../gpu/checks.ts';
import { OnDemand } from './decoders/on-demand.ts';
import type { Ktx2Texels } from './ktx2-texels.ts';

const basis = /* @__PURE__ */ new OnDemand('KTX2 decoder', async () =>
  (await import('./decoders/basis.ts')).startBasis(),
);

/** By Vulkan's numbers. 0 stands for Basis Universal. */
const PLAIN_FORMATS: Record<number, GPUTextureFormat> = {
  9: 'r8unorm',
  16: 'rg8unorm',
  37: 'rgba8unorm',
  43: 'rgba8unorm',
  97: 'rgba16float',
  109: 'rgba32float',
};
const LEVEL_INDEX = 80;
const SRGB_TRANSFER = 2;

/** Throws a RangeError if the file is cut short. */
export function readKtx2Header(bytes: Uint8Array) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = (at: number) => view.getUint32(at, true);
  const [vkFormat, , width, height, depth, elements, faces, levels, supercompression, descriptor] = Array.from(
    { length: 10 },
    (_, i) => word(12 + i * 4),
  );
  const levelBytes = Array.from({ length: Math.min(levels || 1, 32) }, (_, level) => {
    const [start, length] = [word(LEVEL_INDEX + level * 24), word(LEVEL_INDEX + level * 24 + 8)];
    if (start + length > bytes.length) throw new RangeError('it is cut short');
    return bytes.subarray(start, start + length);
  });
  const isSrgb = view.getUint8(descriptor + 14) === SRGB_TRANSFER;
  const layers = (elements || 1) * faces;
  return { vkFormat, width, height: height || 1, depth, layers, faces, supercompression, isSrgb, levelBytes };
}

/** `wanted` is a linear format. Without it, Basis Universal becomes the best one that the device has. */
export async function decodeKtx2(
  check: Checks,
  bytes: Uint8Array,
  features: GPUSupportedFeatures,
  wanted?: GPUTextureFormat,
): Promise<Ktx2Texels> {
  const { vkFormat, width, height, depth, layers, supercompression, levelBytes } = readKtx2Header(bytes);
  const format = PLAIN_FORMATS[vkFormat];
  if (depth > 0 || (vkFormat !== 0 && (!format || supercompression !== 0))) {
    const kind = depth > 0 ? 'a volume' : `Vulkan's format ${vkFormat}${supercompression ? ', supercompressed' : ''}`;
    check.fail('invalid-file', `the KTX2 image holds ${kind}, which is not supported. Encode it as ETC1S or UASTC.`);
  }
  if (format) return { data: levelBytes, format, width, height, layers };
  const transcode = await basis.load(check);
  try {
    return transcode(bytes, features, wanted);
  } catch (error) {
    basis.forget();
    throw error;
  }
}
