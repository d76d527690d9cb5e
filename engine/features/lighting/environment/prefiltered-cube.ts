// The textures of image-based light, and the draws that fill them.
//
//   source ─ capture ─▶ cube with mipmaps ─ prefilter ─▶ cube with one roughness in each mip level
//
// The sky, which is baked again whenever its sun has moved, goes straight to the second, in one compute pass.
// At roughness 1 the GGX lobe is a cosine lobe, so the last level also serves as the irradiance map.

import { type Binding, FRAGMENT, samplerBinding, textureBinding } from '../../../core/gpu/bindings.ts';
import { blit, generateMipmaps, levelView } from '../../../core/gpu/blit.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { type Dispatch, Kernel } from '../../../core/gpu/kernel.ts';
import { sharedPipeline } from '../../../core/gpu/lazy-pipeline.ts';
import { OwnTexture, smoothSampler } from '../../../core/gpu/own-texture.ts';
import { STAND_IN } from '../../../core/gpu/stand-in.ts';
import { viewOf } from '../../../core/gpu/texture-views.ts';
import { preprocess } from '../../../core/gpu/wgsl.ts';
import bakeCode from './bake.wgsl?raw';
import sourcesCode from './sources.wgsl?raw';
import { EnvironmentStruct } from './structs.ts';

const FORMAT = 'rgba16float';
const ROUGHEST_SIZE = 8;
const DFG_LUT_SIZE = 32;
export const SKY_CUBE_SIZE = 32;
const FILTER_JOB = ['FILTER', 'CUBE'];

export interface RadianceSource {
  /** The defines that select it in sources.wgsl. */
  kind: 'SKY' | 'STUDIO' | 'PANORAMA' | 'CUBE' | 'CUBE SKY_BOX';
  /** The side of the cube's faces, in texels: a power of two, and at least 32. */
  size: number;
  /** Changes whenever its light does. */
  version: string;
  resources(): GPUBindingResource[];
}

const captureJob = (kind: RadianceSource['kind']) => ['CAPTURE', ...kind.split(' ')];

export const roughestMipOf = ({ size }: { size: number }): number => Math.log2(size / ROUGHEST_SIZE);

export class PrefilteredCube {
  readonly bindings: Binding[];
  private readonly gpu: Gpu;
  private readonly captured: OwnTexture;
  private readonly prefiltered: OwnTexture;
  private readonly dfgLut: OwnTexture;
  private baked = '';
  private skyKernel: Kernel | undefined;
  private skyLevels: Dispatch[] | undefined;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.captured = new OwnTexture(gpu, 'captured environment');
    this.prefiltered = new OwnTexture(gpu, 'prefiltered environment');
    this.dfgLut = new OwnTexture(gpu, 'DFG lookup table');
    this.bindings = [
      textureBinding('environmentCube', FRAGMENT, { viewDimension: 'cube' }, () => cubeView(this.prefiltered.texture)),
      textureBinding('dfgLut', FRAGMENT, {}, () => this.dfgLut.createView()),
      samplerBinding('environmentSampler', FRAGMENT, 'filtering', () => smoothSampler(gpu)),
    ];
  }

  /** Does nothing while the source stays as it is. */
  bake(encoder: GPUCommandEncoder, source: RadianceSource): void {
    const { gpu, captured, prefiltered, dfgLut } = this;
    const wanted = `${gpu.generation} ${source.kind} ${source.size} ${source.version}`;
    if (wanted === this.baked) return;
    this.baked = wanted;

    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING;
    const size = [source.size, source.size, 6];
    prefiltered.reserve({
      format: FORMAT,
      usage: usage | GPUTextureUsage.STORAGE_BINDING,
      size,
      mipLevelCount: roughestMipOf(source) + 1,
    });
    if (dfgLut.reserve({ format: FORMAT, usage, size: [DFG_LUT_SIZE, DFG_LUT_SIZE] })) {
      fill(gpu, encoder, ['DFG_LUT'], dfgLut.texture, 1, []);
    }
    if (source.kind === 'SKY') {
      this.bakeSky(encoder, source);
      return;
    }
    captured.reserve({ format: FORMAT, usage, size, mipLevelCount: Math.log2(source.size) + 1 });
    fill(gpu, encoder, captureJob(source.kind), captured.texture, 1, source.resources());
    generateMipmaps(gpu, encoder, captured.texture);
    prefilter(gpu, encoder, captured.texture, prefiltered.texture);
    captured.release();
  }

  /** In a rehearsal, starts to compile what `bake` needs for this source. */
  rehearse({ kind }: RadianceSource): void {
    const { gpu } = this;
    pipelineFor(gpu, ['DFG_LUT']);
    if (kind === 'SKY') {
      this.sky.pipeline.warm();
      return;
    }
    pipelineFor(gpu, captureJob(kind));
    blit(gpu, STAND_IN, STAND_IN, STAND_IN, FORMAT);
    pipelineFor(gpu, FILTER_JOB);
  }

  release(): void {
    if (!this.baked) return;
    for (const texture of [this.captured, this.prefiltered, this.dfgLut]) texture.release();
    this.baked = '';
  }

  private get sky(): Kernel {
    this.skyKernel ??= new Kernel(this.gpu, 'bake sky', codeFor(['FILTER', 'SKY']));
    return this.skyKernel;
  }

  private bakeSky(encoder: GPUCommandEncoder, source: RadianceSource): void {
    const { gpu, prefiltered } = this;
    if (!this.skyLevels) {
      this.skyLevels = Array.from({ length: roughestMipOf(source) + 1 }, (_, baseMipLevel) =>
        this.sky.bind(() => [
          ...(source.resources() as GPUBufferBinding[]),
          viewOf(prefiltered.texture, { dimension: '2d-array', baseMipLevel, mipLevelCount: 1 }),
        ]),
      );
    }
    const pass = gpu.beginComputePass(encoder, 'sky');
    for (const [level, dispatch] of this.skyLevels.entries()) dispatch(pass, 6 * (source.size >> level) ** 2);
    pass.end();
  }
}

/** Convolves a cube that has mipmaps into one of the cubes of `into`, rougher at each level. */
export function prefilter(gpu: Gpu, encoder: GPUCommandEncoder, source: GPUTexture, into: GPUTexture, cube = 0): void {
  fill(gpu, encoder, FILTER_JOB, into, into.mipLevelCount, [cubeView(source), smoothSampler(gpu)], cube);
}

/** Uses draws, because in a compute shader SwiftShader filters across a cube's edges as if they were black. */
function fill(
  gpu: Gpu,
  encoder: GPUCommandEncoder,
  job: string[],
  texture: GPUTexture,
  levels: number,
  inputs: GPUBindingResource[],
  cube = 0,
) {
  const pipeline = pipelineFor(gpu, job);
  if (!pipeline) return;
  const { label } = pipeline;
  const entries = inputs.map((resource, binding) => ({ binding, resource }));
  const group =
    inputs.length > 0 && gpu.device.createBindGroup({ label, layout: pipeline.getBindGroupLayout(0), entries });
  for (let level = 0; level < levels; level++) {
    for (let face = 0; face < Math.min(texture.depthOrArrayLayers, 6); face++) {
      const view = levelView(texture, level, 6 * cube + face);
      const pass = encoder.beginRenderPass({
        label,
        colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }],
      });
      pass.setPipeline(pipeline);
      if (group) pass.setBindGroup(0, group);
      pass.draw(3, 1, 0, (texture.width >> level) * 8 + face);
      pass.end();
    }
  }
}

function pipelineFor(gpu: Gpu, job: string[]): GPURenderPipeline | undefined {
  const label = `environment ${job.join(' ').toLowerCase()}`;
  return sharedPipeline(gpu, label, () => {
    const module = gpu.device.createShaderModule({ label, code: codeFor(job) });
    const fragment: GPUFragmentState = { module, targets: [{ format: FORMAT }] };
    return { label, layout: 'auto', vertex: { module }, fragment };
  });
}

function codeFor(job: string[]): string {
  const sizes = `const ROUGHEST_SIZE = ${ROUGHEST_SIZE}.0; const SKY_CUBE_SIZE = ${SKY_CUBE_SIZE}.0;`;
  return preprocess(bakeCode + sourcesCode, new Set(job)) + EnvironmentStruct.wgsl + sizes;
}

const cubeView = (texture: GPUTexture) => viewOf(texture, { dimension: 'cube' });
