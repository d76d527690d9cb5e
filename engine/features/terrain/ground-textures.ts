// The GPU's copy of a terrain: heights, a normal map and where they lie. All are made from the height grid, so an
// edit uploads its region and a new device gets everything.

import { intersect, type Rect } from '../../core/geometry/projection.ts';
import { type Binding, samplerBinding, textureBinding, uniformBinding } from '../../core/gpu/bindings.ts';
import { generateMipmaps } from '../../core/gpu/blit.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import { viewOf } from '../../core/gpu/texture-views.ts';
import { UNIFORM_OR_STORAGE } from '../../core/gpu/uniform-limit.ts';
import type { ShaderOptions } from '../../core/resources/shaders.ts';
import { type HeightGrid, octahedralScale } from './height-grid.ts';
import type { Placement } from './placement.ts';
import sampleCode from './sample.wgsl?raw';

const GridStruct = defineStruct('terrainGridFields', {
  normalToWorld: 'mat3x4f',
  toWorldY: 'vec4f',
  /** From the world's x, z and 1. */
  toColumn: 'vec3f',
  heightScale: 'f32',
  toRow: 'vec3f',
  /** The detail level that the normal map's top level stands for. */
  firstNormalLevel: 'f32',
  /** A scale and a shift. */
  toNormalUv: 'vec4f',
  last: 'vec2f',
  spacing: 'vec2f',
  tilesPerSample: 'vec2f',
  tileSize: 'vec2u',
  tilesAcross: 'u32',
});

/** Keeps one upload well within the default limit on a buffer. */
const MAX_TILE = 4097;
/** WebGPU's default limit. A larger terrain has a normal for every second sample, or fourth. */
const MAX_NORMALS = 8192;
/** Beyond this many waiting edits, one larger upload is cheaper than the calls. */
const MAX_REGIONS = 32;
const TRILINEAR = { minFilter: 'linear', magFilter: 'linear', mipmapFilter: 'linear' } as const;

export class GroundTextures {
  private readonly gpu: Gpu;
  private readonly grid: HeightGrid;
  private readonly uniforms: MirroredBuffer;
  /** The samples in each layer of the height texture. */
  private readonly tiles: Rect[] = [];
  private readonly normalStride: number;
  private readonly normalSize: Rect;
  private textures: { heights: GPUTexture; normals: GPUTexture } | undefined;
  private generation = -1;
  private stale: Rect[] = [];
  private needsMipmaps = false;
  private edits = 0;
  private placement: Placement | undefined;
  private seenPlacement = -1;
  private isDestroyed = false;

  constructor(gpu: Gpu, grid: HeightGrid) {
    const { lastX, lastZ } = grid;
    this.gpu = gpu;
    this.grid = grid;
    const [across, down] = [Math.ceil(grid.width / MAX_TILE), Math.ceil(grid.height / MAX_TILE)];
    const [width, height] = [Math.ceil(grid.width / across), Math.ceil(grid.height / down)];
    for (let layer = 0; layer < across * down; layer++) {
      this.tiles.push({ x: (layer % across) * width, y: Math.floor(layer / across) * height, width, height });
    }
    const firstLevel = Math.max(Math.ceil(Math.log2(Math.max(lastX, lastZ) / (MAX_NORMALS - 1))), 0);
    const stride = 2 ** firstLevel;
    const [columns, rows] = [Math.ceil(lastX / stride) + 1, Math.ceil(lastZ / stride) + 1];
    this.normalStride = stride;
    this.normalSize = { x: 0, y: 0, width: columns, height: rows };

    this.uniforms = new MirroredBuffer(gpu, 'terrain grid', UNIFORM_OR_STORAGE, GridStruct.words);
    const { at } = GridStruct;
    const { floats, words } = this.uniforms;
    floats[at.heightScale] = grid.heightScale;
    floats[at.firstNormalLevel] = firstLevel;
    floats.set([1 / (stride * columns), 1 / (stride * rows), 0.5 / columns, 0.5 / rows], at.toNormalUv);
    floats.set([lastX, lastZ], at.last);
    floats.set([grid.spacingX, grid.spacingZ], at.spacing);
    floats.set([1 / width, 1 / height], at.tilesPerSample);
    words.set([width, height], at.tileSize);
    words[at.tilesAcross] = across;
  }

  /** Adds the functions of sample.wgsl to a shader, with `name` for their prefix, and binds what they read. */
  lendTo<Shader extends ShaderOptions>(shader: Shader, name: string, visibility: number): Shader {
    const { gpu } = this;
    const heights = { sampleType: 'unfilterable-float', viewDimension: '2d-array' } as const;
    const view = (which: 'heights' | 'normals', dimension: GPUTextureViewDimension) => () =>
      viewOf(this.textures?.[which] ?? blankTexture(gpu), { dimension });
    const grid = () => (this.isDestroyed ? blankGrid(gpu) : this.uniforms.flush());
    const revision = () => this.edits + (this.placement?.version ?? 0);
    const bindings: Binding[] = [
      uniformBinding(`${name}Grid`, `${name}GridFields`, visibility, grid),
      textureBinding(`${name}Heights`, visibility, heights, view('heights', '2d-array')),
      textureBinding(`${name}Normals`, visibility, { sampleType: 'float' }, view('normals', '2d')),
      samplerBinding(`${name}NormalsSampler`, visibility, 'filtering', () => gpu.sampler(TRILINEAR)),
    ].map((binding) => ({ ...binding, revision }));
    const library = (GridStruct.wgsl + sampleCode).replace(/\bterrain(?=[A-Z])/g, name);
    return { ...shader, code: `${shader.code}\n${library}`, bindings: [...(shader.bindings ?? []), ...bindings] };
  }

  invalidate(region: Rect): void {
    this.edits++;
    this.stale = this.stale.length < MAX_REGIONS ? [...this.stale, region] : [this.stale.reduce(around, region)];
  }

  upload(placement: Placement): void {
    this.placement = placement;
    if (this.generation !== this.gpu.generation) this.allocate();
    if (this.seenPlacement !== placement.version) this.place(placement);
    if (this.stale.length === 0) return;
    for (const region of this.stale.splice(0)) {
      if (!this.textures) return;
      this.writeHeights(this.textures.heights, region);
      this.writeNormals(this.textures.normals, region);
    }
    this.needsMipmaps = true;
  }

  encode(encoder: GPUCommandEncoder): void {
    if (this.needsMipmaps && this.textures) generateMipmaps(this.gpu, encoder, this.textures.normals);
    this.needsMipmaps = false;
  }

  destroy(): void {
    this.release();
    this.uniforms.destroy();
    this.isDestroyed = true;
    this.edits++;
  }

  private allocate(): void {
    const { gpu, grid, tiles, normalSize } = this;
    const { TEXTURE_BINDING, COPY_DST, RENDER_ATTACHMENT } = GPUTextureUsage;
    const { generation } = gpu;
    const giveUp = () => generation === this.generation && this.release();
    const usage = TEXTURE_BINDING | COPY_DST;
    const size = [tiles[0].width, tiles[0].height, tiles.length];
    const heights = gpu.createTexture({ label: 'terrain heights', size, format: 'r32float', usage }, giveUp);
    const normals = gpu.createTexture(
      {
        label: 'terrain normals',
        size: [normalSize.width, normalSize.height],
        format: 'rg8unorm',
        mipLevelCount: 32 - Math.clz32(Math.max(normalSize.width, normalSize.height)),
        usage: usage | RENDER_ATTACHMENT,
      },
      giveUp,
    );
    this.textures = { heights, normals };
    this.generation = generation;
    this.stale = [{ x: 0, y: 0, width: grid.width, height: grid.height }];
  }

  private release(): void {
    this.gpu.release(this.textures?.heights);
    this.gpu.release(this.textures?.normals);
    this.textures = undefined;
  }

  private place({ gridToWorld, worldToGrid, normalToWorld, version }: Placement): void {
    const { at } = GridStruct;
    const { uniforms } = this;
    const row = (matrix: ArrayLike<number>, indices: number[]) => indices.map((index) => matrix[index]);
    uniforms.edit(0, GridStruct.words);
    for (let i = 0; i < 9; i++) uniforms.floats[at.normalToWorld + i + Math.floor(i / 3)] = normalToWorld[i];
    uniforms.floats.set(row(gridToWorld, [1, 5, 9, 13]), at.toWorldY);
    uniforms.floats.set(row(worldToGrid, [0, 8, 12]), at.toColumn);
    uniforms.floats.set(row(worldToGrid, [2, 10, 14]), at.toRow);
    uniforms.flush();
    this.seenPlacement = version;
  }

  private writeHeights(texture: GPUTexture, region: Rect): void {
    const { gpu, grid } = this;
    for (const [layer, tile] of this.tiles.entries()) {
      const { x, y, width, height } = intersect(region, tile);
      if (width <= 0 || height <= 0) continue;
      const rows = grid.heights.subarray(y * grid.width + x, (y + height - 1) * grid.width + x + width);
      const origin = [x - tile.x, y - tile.y, layer];
      gpu.device.queue.writeTexture({ texture, origin }, rows, { bytesPerRow: grid.width * 4 }, [width, height]);
      gpu.bytesUploaded += width * height * 4;
    }
  }

  private writeNormals(texture: GPUTexture, region: Rect): void {
    const { gpu, grid, normalStride: stride } = this;
    // A normal depends on the samples to either side of its own.
    const [left, top] = [Math.floor((region.x - 1) / stride), Math.floor((region.y - 1) / stride)];
    const right = Math.ceil((region.x + region.width) / stride);
    const bottom = Math.ceil((region.y + region.height) / stride);
    const reached = { x: left, y: top, width: right - left + 1, height: bottom - top + 1 };
    const { x, y, width, height } = intersect(reached, this.normalSize);
    const texels = new Uint8Array(width * height * 2);
    for (let down = 0, at = 0; down < height; down++) {
      const row = Math.min((y + down) * stride, grid.lastZ);
      for (let across = 0; across < width; across++, at += 2) {
        const column = Math.min((x + across) * stride, grid.lastX);
        const slopeX = grid.slopeX(column, row);
        const slopeZ = grid.slopeZ(column, row);
        const scale = 127 * octahedralScale(slopeX, slopeZ);
        texels[at] = 127.5 - slopeX * scale;
        texels[at + 1] = 127.5 - slopeZ * scale;
      }
    }
    gpu.device.queue.writeTexture({ texture, origin: [x, y] }, texels, { bytesPerRow: width * 2 }, [width, height]);
    gpu.bytesUploaded += texels.length;
  }
}

function around(a: Rect, b: Rect): Rect {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  const width = Math.max(a.x + a.width, b.x + b.width) - x;
  return { x, y, width, height: Math.max(a.y + a.height, b.y + b.height) - y };
}

// A game's shader may outlive the terrain that it reads, and then reads zeros.
function blankTexture(gpu: Gpu): GPUTexture {
  const label = 'no terrain';
  const usage = GPUTextureUsage.TEXTURE_BINDING;
  return gpu.shared(label, () => gpu.createTexture({ label, size: [1, 1], format: 'r8unorm', usage }));
}

function blankGrid(gpu: Gpu): GPUBuffer {
  const label = 'no terrain grid';
  return gpu.shared(label, () => gpu.createBuffer({ label, size: GridStruct.words * 4, usage: UNIFORM_OR_STORAGE }));
}
