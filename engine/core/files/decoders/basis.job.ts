/*! Basis Universal, copyright Binomial LLC, under the Apache License 2.0: https://github.com/BinomialLLC/basis_universal */
// Binomial publishes no package, so this takes the build that three.js keeps up to date.
import script from 'three/examples/jsm/libs/basis/basis_transcoder.js?raw';
import { defineJob } from '../../jobs/runner.ts';
import type { Ktx2Texels } from '../ktx2-texels.ts';
import { readWasm } from './wasm.ts';

interface Ktx2File {
  isValid(): boolean;
  isUASTC(): boolean;
  getHasAlpha(): boolean;
  getWidth(): number;
  getHeight(): number;
  getLevels(): number;
  getLayers(): number;
  getFaces(): number;
  startTranscoding(): number;
  getImageTranscodedSizeInBytes(level: number, layer: number, face: number, target: number): number;
  transcodeImage(
    out: Uint8Array,
    level: number,
    layer: number,
    face: number,
    target: number,
    ...more: number[]
  ): number;
  close(): void;
  delete(): void;
}

interface Basis {
  initializeBasis(): void;
  KTX2File: new (bytes: Uint8Array) => Ktx2File;
}

/** Basis's numbers for WebGPU's formats. */
const TARGETS: Partial<Record<GPUTextureFormat, number>> = {
  'etc2-rgb8unorm': 0,
  'etc2-rgba8unorm': 1,
  'bc7-rgba-unorm': 6,
  'astc-4x4-unorm': 10,
  rgba8unorm: 13,
};

function chooseFormat(file: Ktx2File, features: ReadonlySet<string>): GPUTextureFormat {
  // WebGPU wants whole blocks, and can make the smaller levels only of an uncompressed texture.
  if (file.getWidth() % 4 === 0 && file.getHeight() % 4 === 0 && file.getLevels() > 1) {
    const hasEtc = features.has('texture-compression-etc2');
    const etc = file.getHasAlpha() ? 'etc2-rgba8unorm' : 'etc2-rgb8unorm';
    // ETC1S is a subset of ETC, and UASTC of ASTC, so those lose nothing.
    if (hasEtc && !file.isUASTC()) return etc;
    if (features.has('texture-compression-astc')) return 'astc-4x4-unorm';
    if (features.has('texture-compression-bc')) return 'bc7-rgba-unorm';
    if (hasEtc) return etc;
  }
  return 'rgba8unorm';
}

export interface Transcoding {
  bytes: Uint8Array;
  /** The device's. */
  features: ReadonlySet<string>;
  wanted: GPUTextureFormat | undefined;
}

export default defineJob(async (wasmUrl) => {
  // The build is a classic script, which no import can reach into.
  const basis: Basis = await new Function(`${script}\nreturn BASIS;`)()({ wasmBinary: await readWasm(wasmUrl) });
  basis.initializeBasis();

  return ({ bytes, features, wanted }: Transcoding): Ktx2Texels => {
    const file = new basis.KTX2File(bytes);
    try {
      if (!file.isValid() || !file.startTranscoding()) throw new Error('its Basis Universal data cannot be read');
      const format = wanted && wanted in TARGETS ? wanted : chooseFormat(file, features);
      const target = TARGETS[format] as number;
      const faces = file.getFaces();
      const layers = (file.getLayers() || 1) * faces;
      const data = Array.from({ length: file.getLevels() }, (_, level) => {
        const size = file.getImageTranscodedSizeInBytes(level, 0, 0, target);
        const texels = new Uint8Array(size * layers);
        for (let layer = 0; layer < layers; layer++) {
          const out = texels.subarray(layer * size, (layer + 1) * size);
          if (!file.transcodeImage(out, level, Math.floor(layer / faces), layer % faces, target, 0, -1, -1))
            throw new Error(`level ${level} cannot be read`);
        }
        return texels;
      });
      return { data, format, width: file.getWidth(), height: file.getHeight(), layers };
    } finally {
      file.close();
      file.delete();
    }
  };
});
