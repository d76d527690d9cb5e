// The textures of image-based light, and the kernels that fill them.
//
//   source ─ capture ─▶ cube with mipmaps ─ filter ─▶ cube with a roughness to each level
//
// At roughness 1 the lobe is the cosine, so the last level also gives diffuse light.
import { type Binding, FRAGMENT, samplerBinding, textureBinding } from '../../gpu/bindings.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import { Kernel } from '../../gpu/kernel.ts';
import { preprocess } from '../../gpu/wgsl.ts';
import { OwnTexture, smoothSampler } from '../own-texture.ts';
import bakeCode from './bake.wgsl?raw';
import sourcesCode from './sources.wgsl?raw';
import { SurroundingsStruct } from './structs.ts';

const ROUGHEST_SIZE = 8;
const TABLE_SIZE = 32;

type Resource = GPUBuffer | GPUTextureView | GPUSampler;

export interface LightSource {
  kind: 'SKY' | 'STUDIO' | 'PANORAMA' | 'CUBE';
  /** Texels a side of the cube that does it justice: a power of two, and at least 32. */
  size: number;
  /** Changes whenever its light does. */
  version: string;
  resources(): Resource[];
}

export const roughestLevelOf = ({ size }: LightSource): number => Math.log2(size / ROUGHEST_SIZE);

export class FilteredCube {
  readonly bindings: Binding[];
  private readonly gpu: Gpu;
  private readonly captured: OwnTexture;
  private readonly filtered: OwnTexture;
  private readonly table: OwnTexture;
  private readonly kernels = new Map<string, Kernel>();
  private baked = '';

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.captured = new OwnTexture(gpu, 'captured environment');
    this.filtered = new OwnTexture(gpu, 'filtered environment');
    this.table = new OwnTexture(gpu, 'reflectance table');
    this.bindings = [
      textureBinding('environmentCube', FRAGMENT, { viewDimension: 'cube' }, () => cubeView(this.filtered.texture)),
      textureBinding('reflectanceTable', FRAGMENT, {}, () => this.table.texture.createView()),
      samplerBinding('environmentSampler', FRAGMENT, 'filtering', () => smoothSampler(gpu)),
    ];
  }

  /** Does nothing while the source stays as it is. */
  bake(encoder: GPUCommandEncoder, source: LightSource): void {
    const { gpu, captured, filtered, table } = this;
    const wanted = `${gpu.generation} ${source.kind} ${source.size} ${source.version}`;
    if (wanted === this.baked) return;
    this.baked = wanted;

    const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING;
    const common = { format: 'rgba16float', usage, size: [source.size, source.size, 6] } as const;
    const cube = { ...common, size: [...common.size] };
    captured.reserve({ ...cube, mipLevelCount: Math.log2(source.size) + 1 });
    filtered.reserve({ ...cube, mipLevelCount: roughestLevelOf(source) + 1 });
    const needsTable = table.reserve({ ...common, size: [TABLE_SIZE, TABLE_SIZE] });

    const sampler = smoothSampler(gpu);
    const pass = gpu.beginComputePass(encoder, 'environment');
    if (needsTable) this.fill(pass, ['TABLE'], table.texture, 0, []);
    this.fill(pass, ['CAPTURE', source.kind], captured.texture, 0, source.resources());
    for (let level = 1; level < captured.texture.mipLevelCount; level++) {
      this.fill(pass, ['CAPTURE', 'CUBE'], captured.texture, level, [cubeView(captured.texture, level - 1), sampler]);
    }
    for (let level = 0; level < filtered.texture.mipLevelCount; level++) {
      this.fill(pass, ['FILTER', 'CUBE'], filtered.texture, level, [cubeView(captured.texture), sampler]);
    }
    pass.end();
  }

  release(): void {
    for (const texture of [this.captured, this.filtered, this.table]) texture.release();
    this.baked = '';
  }

  private fill(pass: GPUComputePassEncoder, job: string[], texture: GPUTexture, level: number, inputs: Resource[]) {
    const label = `bake ${job.join(' ').toLowerCase()}`;
    let kernel = this.kernels.get(label);
    if (!kernel) {
      const shared = `${SurroundingsStruct.wgsl}const ROUGHEST_SIZE = ${ROUGHEST_SIZE}.0;`;
      kernel = new Kernel(this.gpu, label, preprocess(bakeCode + sourcesCode, new Set(job)) + shared);
      this.kernels.set(label, kernel);
    }
    const destination = texture.createView({ dimension: '2d-array', baseMipLevel: level, mipLevelCount: 1 });
    kernel.bind(() => [destination, ...inputs])(pass, (texture.width >> level) ** 2 * texture.depthOrArrayLayers);
  }
}

/** Of one level, or of all. */
function cubeView(texture: GPUTexture, level?: number): GPUTextureView {
  const levels = level === undefined ? {} : { baseMipLevel: level, mipLevelCount: 1 };
  return texture.createView({ label: texture.label, dimension: 'cube', ...levels });
}
