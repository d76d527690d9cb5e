// The textures of image-based light, and the draws that fill them.
//
//   source ─ capture ─▶ cube with mipmaps ─ filter ─▶ cube with a roughness to each level
//
// At roughness 1 the lobe is the cosine, so the last level also gives diffuse light.
import { type Binding, FRAGMENT, samplerBinding, textureBinding } from '../../../core/gpu/bindings.ts';
import { generateMipmaps, levelView } from '../../../core/gpu/blit.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { OwnTexture, smoothSampler } from '../../../core/gpu/own-texture.ts';
import { preprocess } from '../../../core/gpu/wgsl.ts';
import bakeCode from './bake.wgsl?raw';
import sourcesCode from './sources.wgsl?raw';
import { SurroundingsStruct } from './structs.ts';

const FORMAT = 'rgba16float';
const ROUGHEST_SIZE = 8;
const TABLE_SIZE = 32;

export interface LightSource {
  /** The defines that select it in sources.wgsl. */
  kind: 'SKY' | 'STUDIO' | 'PANORAMA' | 'CUBE' | 'CUBE SKY_BOX';
  /** Texels a side of the cube that does it justice: a power of two, and at least 32. */
  size: number;
  /** Changes whenever its light does. */
  version: string;
  resources(): GPUBindingResource[];
}

export const roughestLevelOf = ({ size }: LightSource): number => Math.log2(size / ROUGHEST_SIZE);

export class FilteredCube {
  readonly bindings: Binding[];
  private readonly gpu: Gpu;
  private readonly captured: OwnTexture;
  private readonly filtered: OwnTexture;
  private readonly table: OwnTexture;
  private baked = '';

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.captured = new OwnTexture(gpu, 'captured environment');
    this.filtered = new OwnTexture(gpu, 'filtered environment');
    this.table = new OwnTexture(gpu, 'reflectance table');
    this.bindings = [
      textureBinding('environmentCube', FRAGMENT, { viewDimension: 'cube' }, () => cubeView(this.filtered.texture)),
      textureBinding('reflectanceTable', FRAGMENT, {}, () => this.table.createView()),
      samplerBinding('environmentSampler', FRAGMENT, 'filtering', () => smoothSampler(gpu)),
    ];
  }

  /** Does nothing while the source stays as it is. */
  bake(encoder: GPUCommandEncoder, source: LightSource): void {
    const { gpu, captured, filtered, table } = this;
    const wanted = `${gpu.generation} ${source.kind} ${source.size} ${source.version}`;
    if (wanted === this.baked) return;
    this.baked = wanted;

    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING;
    const size = [source.size, source.size, 6];
    captured.reserve({ format: FORMAT, usage, size, mipLevelCount: Math.log2(source.size) + 1 });
    filtered.reserve({ format: FORMAT, usage, size, mipLevelCount: roughestLevelOf(source) + 1 });
    if (table.reserve({ format: FORMAT, usage, size: [TABLE_SIZE, TABLE_SIZE] })) {
      this.fill(encoder, ['TABLE'], table.texture, 1, []);
    }
    this.fill(encoder, ['CAPTURE', ...source.kind.split(' ')], captured.texture, 1, source.resources());
    generateMipmaps(gpu, encoder, captured.texture);
    const inputs = [cubeView(captured.texture), smoothSampler(gpu)];
    this.fill(encoder, ['FILTER', 'CUBE'], filtered.texture, filtered.texture.mipLevelCount, inputs);
    // Only the sky is baked often.
    if (source.kind !== 'SKY') captured.release();
  }

  release(): void {
    if (!this.baked) return;
    for (const texture of [this.captured, this.filtered, this.table]) texture.release();
    this.baked = '';
  }

  /** By draws: in a compute shader, SwiftShader filters across the edges of a cube as if they were black. */
  private fill(
    encoder: GPUCommandEncoder,
    job: string[],
    texture: GPUTexture,
    levels: number,
    inputs: GPUBindingResource[],
  ) {
    const { gpu } = this;
    const label = `environment ${job.join(' ').toLowerCase()}`;
    const pipeline = gpu.shared(label, () => {
      const shared = `${SurroundingsStruct.wgsl}const ROUGHEST_SIZE = ${ROUGHEST_SIZE}.0;`;
      const code = preprocess(bakeCode + sourcesCode, new Set(job)) + shared;
      const module = gpu.device.createShaderModule({ label, code });
      const fragment: GPUFragmentState = { module, targets: [{ format: FORMAT }] };
      gpu.counts.pipelinesCompiled++;
      return gpu.device.createRenderPipeline({ label, layout: 'auto', vertex: { module }, fragment });
    });
    const entries = inputs.map((resource, binding) => ({ binding, resource }));
    const group =
      inputs.length > 0 && gpu.device.createBindGroup({ label, layout: pipeline.getBindGroupLayout(0), entries });
    for (let level = 0; level < levels; level++) {
      for (let face = 0; face < texture.depthOrArrayLayers; face++) {
        const view = levelView(texture, level, face);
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
}

const cubeView = (texture: GPUTexture) => texture.createView({ label: texture.label, dimension: 'cube' });
