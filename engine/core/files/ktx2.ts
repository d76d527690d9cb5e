// KTX2 files: plain texels are read here, and Basis Universal's are handed to its transcoder.
import type { Checks } from '../gpu/checks.ts';
import { Job } from '../jobs/job.ts';
import type { Ktx2Texels } from './ktx2-texels.ts';

const basis = /* @__PURE__ */ new Job('KTX2 decoder', {
  worker: () => import('./decoders/basis.job.ts?worker&inline'),
  local: () => import('./decoders/basis.job.ts'),
  wasm: () => import('three/examples/jsm/libs/basis/basis_transcoder.wasm?url'),
});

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
/** The colour models of ETC1S and UASTC. */
const BASIS_MODELS = [163, 166];
/** By number. Basis Universal's transcoder undoes the first three. */
const SUPERCOMPRESSIONS = ['none', 'BasisLZ', 'Zstandard', 'zlib'];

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
  const unsupported =
    depth > 0 ? 'a volume' : describeUnsupported(vkFormat, view.getUint8(descriptor + 12), supercompression);
  return { vkFormat, width, height: height || 1, layers, faces, isSrgb, levelBytes, unsupported };
}

function describeUnsupported(vkFormat: number, colorModel: number, supercompression: number): string | undefined {
  const isBasis = vkFormat === 0 && BASIS_MODELS.includes(colorModel);
  if (isBasis ? supercompression <= 2 : PLAIN_FORMATS[vkFormat] && supercompression === 0) return undefined;
  const texels = isBasis ? 'Basis Universal' : vkFormat ? `Vulkan's format ${vkFormat}` : `colour model ${colorModel}`;
  const scheme = SUPERCOMPRESSIONS[supercompression] ?? `scheme ${supercompression}`;
  return supercompression ? `${texels}, supercompressed by ${scheme}` : texels;
}

/** The rest of a sentence that begins with the name of a file whose header says `unsupported`. */
export const explainUnsupported = (kind: string): string =>
  `is a KTX2 image that holds ${kind}, which is not supported. Encode it as ETC1S or UASTC.`;

/** For a supported file. `wanted` is a linear format. Without it, Basis Universal becomes the best that the device has. */
export async function decodeKtx2(
  check: Checks,
  bytes: Uint8Array,
  features: GPUSupportedFeatures,
  wanted?: GPUTextureFormat,
): Promise<Ktx2Texels> {
  const { vkFormat, width, height, layers, levelBytes } = readKtx2Header(bytes);
  const format = PLAIN_FORMATS[vkFormat];
  if (format) return { data: levelBytes, format, width, height, layers };
  return basis.run(check, { bytes: bytes.slice(), features: new Set(features), wanted });
}
