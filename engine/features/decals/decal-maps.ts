// The decals' maps, as the layers of one array texture, since a fragment must be able to read any of them. Layers are
// stored in sRGB, which holds a normal to within a 200th, so that data and colour take one binding between them.

import { type Binding, FRAGMENT, samplerBinding, textureBinding } from '../../core/gpu/bindings.ts';
import { blit, levelView } from '../../core/gpu/blit.ts';
import { isFilterable } from '../../core/gpu/formats.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { OwnTexture } from '../../core/gpu/own-texture.ts';
import { viewOf } from '../../core/gpu/texture-views.ts';
import type { Texture } from '../../core/resources/texture.ts';
import type { Textures } from '../../core/resources/textures.ts';

/** A layer's number fits a byte, with 0 for none. */
export const MAX_MAPS = 255;
const FORMAT = 'rgba8unorm-srgb';
const MAX_SIDE = 2048;
/** Of all layers together: 85 MiB with their mipmaps. */
const MAX_TEXELS = 2 ** 24;
const SAMPLER = { minFilter: 'linear', magFilter: 'linear', mipmapFilter: 'linear', maxAnisotropy: 8 } as const;

export const PROJECTABLE = 'a 2d texture that can be filtered';
export const canProject = ({ shape }: Texture): boolean => shape.viewDimension === '2d' && isFilterable(shape.format);

const powerOfTwoFrom = (value: number) => 2 ** Math.ceil(Math.log2(Math.max(value, 1)));

interface Layer {
  texture: Texture;
  /** Colour is stored premultiplied, so that clear texels lend theirs to no edge. */
  isColor: boolean;
  /** The texture's version that the layer holds. */
  version: number;
  lastRound: number;
}

export class DecalMaps {
  readonly bindings: Binding[];
  private readonly gpu: Gpu;
  private readonly textures: Textures;
  private readonly array: OwnTexture;
  /** One that is out of use stays until its place is needed, so marks that come and go are copied once. */
  private readonly layers: Layer[] = [];
  /** From a handle, negated for data, to a layer's number. */
  private readonly numbers = new Map<number, number>();
  private round = 0;

  constructor(gpu: Gpu, textures: Textures) {
    this.gpu = gpu;
    this.textures = textures;
    this.array = new OwnTexture(gpu, 'decal maps');
    const view = () => viewOf(this.array.texture, { dimension: '2d-array' });
    this.bindings = [
      textureBinding('decalMaps', FRAGMENT, { viewDimension: '2d-array' }, view),
      samplerBinding('decalSampler', FRAGMENT, 'filtering', () => gpu.sampler(SAMPLER)),
    ];
  }

  /** Starts a round of `layerOf`. */
  begin(): void {
    this.round++;
  }

  /** From 1, or 0 if there is no room. */
  layerOf(texture: Texture, isColor: boolean): number {
    const { layers, numbers, round } = this;
    const key = keyOf(texture, isColor);
    let number = numbers.get(key);
    if (number === undefined || layers[number - 1].texture !== texture) {
      // One that the last round used may yet come in this one.
      number ??= layers.findIndex(({ lastRound }) => lastRound < round - 1) + 1 || layers.length + 1;
      if (number > MAX_MAPS) return 0;
      const old = layers[number - 1];
      if (old) numbers.delete(keyOf(old.texture, old.isColor));
      numbers.set(key, number);
      layers[number - 1] = { texture, isColor, version: -1, lastRound: round };
    }
    layers[number - 1].lastRound = round;
    return number;
  }

  /** Ends the round, and fits the array to the largest map. */
  reserve(): void {
    const { layers } = this;
    const count = powerOfTwoFrom(layers.length);
    let side = 1;
    for (const { texture } of layers) side = Math.max(side, texture.shape.width, texture.shape.height);
    side = Math.min(powerOfTwoFrom(side), MAX_SIDE);
    while (side * side * count > MAX_TEXELS) side /= 2;
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.RENDER_ATTACHMENT;
    if (this.array.reserve({ format: FORMAT, usage, size: [side, side, count], mipLevelCount: Math.log2(side) + 1 }))
      for (const layer of layers) layer.version = -1;
  }

  /** Copies the maps that are new or have changed. Must follow the upload of textures. */
  update(encoder: GPUCommandEncoder): void {
    for (let index = 0; index < this.layers.length; index++) {
      const layer = this.layers[index];
      const { texture } = layer;
      const isCurrent = layer.version === texture.version && !texture.isGpuOnly && !texture.isExposed;
      const isUsable = this.textures.registry.get(texture.handle) === texture && !texture.failed;
      if (isCurrent || !isUsable || layer.lastRound !== this.round) continue;
      layer.version = texture.version;
      this.copy(encoder, layer, index);
    }
  }

  private copy(encoder: GPUCommandEncoder, { texture, isColor }: Layer, index: number): void {
    const { gpu } = this;
    const array = this.array.texture;
    const { width, height, levels } = texture.shape;
    // A render target's picture is premultiplied already.
    const premultiply = isColor && !texture.canPremultiply && !texture.owned;
    const source = isColor && texture.canPremultiply ? texture.premultiplied : texture.texture;
    const shrinks = Math.floor(Math.log2(Math.max(Math.min(width, height) / array.width, 1)));
    const filter = Math.max(width, height) <= array.width ? texture.sampler.magFilter : 'linear';
    const from = levelView(source, Math.min(shrinks, levels - 1));
    blit(gpu, encoder, from, levelView(array, 0, index), FORMAT, { filter, premultiply });
    for (let level = 1; level < array.mipLevelCount; level++)
      blit(gpu, encoder, levelView(array, level - 1, index), levelView(array, level, index), FORMAT);
  }
}

const keyOf = ({ handle }: Texture, isColor: boolean) => (isColor ? handle : -handle);
