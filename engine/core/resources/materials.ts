import { BindingSet, FRAGMENT } from '../gpu/bindings.ts';
import { MirroredBuffer } from '../gpu/buffers.ts';
import { Checks } from '../gpu/checks.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { defineStruct } from '../gpu/struct.ts';
import { mentionsCall } from '../gpu/wgsl.ts';
import { type MaterialHandle, Registry, SLOT_MASK } from './handles.ts';
import { type Interned, Interner } from './interner.ts';
import type { LayerKey } from './material-layers.ts';
import { isMoved } from './material-maps.ts';
import {
  alphaModeOf,
  DEFAULT_MATERIAL,
  MAPS,
  MATERIAL_FIELDS,
  type MaterialOptions,
  type MaterialValues,
  readMaterial,
} from './material-options.ts';
import type { ParameterValue } from './parameters.ts';
import { withValue } from './parameters.ts';
import { clamps, packSampler } from './samplers.ts';
import type { StackRow } from './shader-stacks.ts';
import { ShaderStacks } from './shader-stacks.ts';
import type { Shader, ShaderOptions, Shaders } from './shaders.ts';
import type { Texture } from './texture.ts';
import type { Textures } from './textures.ts';

export const MaterialStruct = defineStruct('Material', {
  color: 'vec4f',
  emissive: 'vec3f',
  metallic: 'f32',
  roughness: 'f32',
  normalScale: 'f32',
  occlusionStrength: 'f32',
  alphaCutoff: 'f32',
  maxDisplacement: 'f32',
  parameterRow: 'u32',
  /** Its row in the table of materials with the same layers. */
  layerRow: 'u32',
  mapTransforms: `array<vec4f, ${MAPS.length * 2}>`,
});

interface MaterialTraits {
  unlit: boolean;
  alphaMode: 'opaque' | 'mask' | 'blend';
  doubleSided: boolean;
  maps: (typeof MAPS)[number][];
  /** Whether a map has a transform or the second uv set, which each fragment must then look up. */
  movesMaps: boolean;
  /** Whether every map is clamped at its edges, and whether any may be filtered anisotropically. */
  clampsMaps: boolean;
  hasAnisotropicMaps: boolean;
  layers: LayerKey | undefined;
  /** In the order in which their hooks run. */
  shaders: readonly Shader[];
  displaces: boolean;
  hasSurface: boolean;
  discards: boolean;
  /** What its hooks read of the picture behind it. */
  reads: readonly ('color' | 'depth')[];
  /** Whether its colour map is a render target's picture, and so premultiplied already. */
  showsTarget: boolean;
  bindings: BindingSet;
  /** The same with the colour map's premultiplied copy, if it can have one. */
  premultipliedBindings: BindingSet | undefined;
  textures: Texture[];
  /** Rises when a material with this key is edited. */
  revision: number;
}

/** A material's part of the batch key: all that a draw depends on. Its numbers are in a table, and split no batch. */
export type MaterialBatchKey = Interned & MaterialTraits;

export interface Material {
  readonly handle: MaterialHandle;
  name: string;
  values: MaterialValues;
  batchKey: MaterialBatchKey;
  /** The shaders that features have given it. The game's own runs after them. */
  readonly features: readonly ShaderOptions[];
  /** With its parameters as they were last set. */
  shader: ShaderOptions | undefined;
  place: StackRow | undefined;
  /** Its row in the parameter tables of its shaders. */
  parameterRow: number;
  /** Materials that add features to it, and follow it in all else. */
  readonly derived: Set<Material>;
}

/** What draws materials' layers. */
export interface Layering {
  /** Nothing if no layer is switched on, or until its code has arrived. */
  keyOf(values: MaterialValues, shaders: readonly Shader[]): LayerKey | undefined;
  /** Stores the numbers of its layers, and returns their row. */
  write(material: Material): number;
  release(material: Material): void;
}

const SCENE_READERS = [
  ['color', 'sceneColor'],
  ['depth', 'sceneDepth'],
] as const;

export class Materials {
  readonly registry = new Registry<'material', Material>('material');
  readonly table: MirroredBuffer;
  /**
   * Materials that were destroyed or changed their batch key since the last frame: their entities need another batch.
   */
  readonly rekeyed = new Set<number>();
  /** Materials whose entities must be placed again, because their bounds or their row of parameters have changed. */
  readonly edited = new Set<number>();
  /** Those whose hooks read the picture behind them. */
  readonly transmissive = new Set<Material>();
  /** For entities that are given none. */
  readonly standard: Material;
  /** For shapes that only mark pixels. */
  readonly plain: Material;
  /** Fetched by `onLayers`, which is called for a material with options of layers while this is unset. */
  layering: Layering | undefined;
  onLayers: (() => void) | undefined;
  private readonly batchKeys = new Interner<MaterialTraits>();
  private readonly gpu: Gpu;
  private readonly textures: Textures;
  private readonly shaders: Shaders;
  private readonly stacks: ShaderStacks;

  constructor(gpu: Gpu, textures: Textures, shaders: Shaders) {
    this.gpu = gpu;
    this.textures = textures;
    this.shaders = shaders;
    this.stacks = new ShaderStacks(shaders);
    this.table = new MirroredBuffer(gpu, 'material table', GPUBufferUsage.STORAGE, MaterialStruct.words * 32);
    textures.onAlphaChange = (texture) => {
      for (const { handle, batchKey } of this.registry.all())
        if (batchKey.textures.includes(texture)) this.update(handle, {});
    };
    this.standard = this.registry.get(this.create({ label: 'default material' })) as Material;
    this.plain = this.registry.get(this.create({ label: 'mask', unlit: true, doubleSided: true })) as Material;
  }

  /** `features` are shaders of the renderer's own, which stay when the game changes `shader`. */
  create(options: MaterialOptions, features: readonly ShaderOptions[] = []): MaterialHandle {
    const check = new Checks('createMaterial');
    const values = readMaterial(check, this.textures, DEFAULT_MATERIAL, check.options(options, MATERIAL_FIELDS));
    return this.add(check, options.label, values, features, options.shader ?? undefined);
  }

  clone(handle: MaterialHandle, options: MaterialOptions): MaterialHandle {
    const check = new Checks('cloneMaterial');
    const base = this.registry.require(check, 'material', handle);
    const { label = base.name, shader = base.shader } = check.options(options, MATERIAL_FIELDS);
    const values = readMaterial(check, this.textures, base.values, options);
    return this.add(check, label, values, base.features, shader ?? undefined);
  }

  /** A material with a feature's shader under the hooks of `base`, which it follows from then on. */
  derive(check: Checks, base: Material, feature: ShaderOptions): MaterialHandle {
    const handle = this.add(check, base.name, base.values, [feature, ...base.features], base.shader);
    base.derived.add(this.registry.get(handle) as Material);
    return handle;
  }

  update(handle: MaterialHandle, options: MaterialOptions): void {
    const check = new Checks('updateMaterial');
    const material = this.registry.require(check, 'material', handle);
    const values = readMaterial(check, this.textures, material.values, check.options(options, MATERIAL_FIELDS));
    const name = check.text('label', options.label ?? material.name);
    if (options.shader !== undefined) {
      const shader = options.shader ?? undefined;
      const place = this.stacks.acquire(
        check,
        name,
        shader === undefined ? material.features : [...material.features, shader],
      );
      this.stacks.release(material.place);
      const parameterRow = rowOf(place);
      if (parameterRow !== material.parameterRow) this.edited.add(handle);
      Object.assign(material, { shader: copyOf(shader), place, parameterRow });
    }
    const keepsKey = setsNumbersAlone(options) && !values.layers && alphaModeOf(values) === material.batchKey.alphaMode;
    const batchKey = keepsKey ? material.batchKey : this.acquireBatchKey(name, values, material.place?.stack.shaders);
    if (!keepsKey) this.batchKeys.release(material.batchKey);
    if (batchKey !== material.batchKey) this.rekeyed.add(handle);
    if (values.maxDisplacement !== material.values.maxDisplacement)
      for (const stale of [this.edited, this.rekeyed]) stale.add(handle);
    batchKey.revision++;
    this.publish(Object.assign(material, { name, values, batchKey }));
    for (const derived of material.derived) this.update(derived.handle, options);
  }

  setParameters(check: Checks, material: Material, values: Record<string, ParameterValue>): void {
    const { shader, batchKey, parameterRow } = material;
    this.shaders.setParameters(check, shader && batchKey.shaders.at(-1), values, parameterRow);
    const parameters = shader?.parameters ?? {};
    for (const name in values) parameters[name] = withValue(parameters[name], values[name]);
    for (const derived of material.derived) this.setParameters(check, derived, values);
  }

  destroy(handle: MaterialHandle): void {
    const check = new Checks('destroyMaterial');
    const material = this.registry.require(check, 'material', handle);
    if (material === this.standard || material === this.plain) {
      check.fail('unsupported-combination', `${material.name} belongs to the renderer. Destroy only those you made.`);
    }
    if (material.features.length > 0) for (const { derived } of this.registry.all()) derived.delete(material);
    this.stacks.release(material.place);
    this.batchKeys.release(material.batchKey);
    this.transmissive.delete(material);
    this.layering?.release(material);
    this.registry.remove(material);
    this.rekeyed.add(handle);
  }

  private add(
    check: Checks,
    label: string | undefined,
    values: MaterialValues,
    features: readonly ShaderOptions[],
    shader: ShaderOptions | undefined,
  ): MaterialHandle {
    return this.registry.add(check, (handle) => {
      const name = this.registry.nameOf(check, handle, label);
      const place = this.stacks.acquire(check, name, shader === undefined ? features : [...features, shader]);
      const batchKey = this.acquireBatchKey(name, values, place?.stack.shaders);
      const own = { features, shader: copyOf(shader), place, parameterRow: rowOf(place) };
      return this.publish({ handle, name, values, batchKey, ...own, derived: new Set() });
    });
  }

  private publish(material: Material): Material {
    if (material.batchKey.reads.length > 0) this.transmissive.add(material);
    else this.transmissive.delete(material);
    this.writeTable(material);
    return material;
  }

  private acquireBatchKey(name: string, values: MaterialValues, shaders: readonly Shader[] = []): MaterialBatchKey {
    const { unlit, doubleSided } = values;
    const alphaMode = alphaModeOf(values);
    const maps = MAPS.flatMap((field, index) => {
      const map = values.maps[index];
      return map ? { field, ...map } : [];
    });
    const mapKeys = maps.map(({ field, texture, sampler }) => [field, texture.handle, Object.values(sampler)]);
    if (values.layers && !this.layering) this.onLayers?.();
    const layers = this.layering?.keyOf(values, shaders);
    const movesMaps = layers?.movesMaps || maps.some(isMoved);
    // With an alpha cutoff of 0, fully transparent texels show too, so their colour must not be premultiplied away.
    const premultiplies = values.maps[0]?.texture.canPremultiply && !(alphaMode === 'mask' && values.alphaCutoff === 0);
    const showsTarget = Boolean(values.maps[0]?.texture.owned);
    if (values.maps[0] && showsTarget && alphaMode !== 'opaque') values.maps[0].texture.isSeenThrough = true;
    const bind = (premultiplied: boolean) =>
      new BindingSet(this.gpu, name, [
        ...maps.flatMap(({ field, texture, sampler }) =>
          this.textures.bind(field, FRAGMENT, texture, sampler, premultiplied && field === 'colorMap'),
        ),
        ...(layers?.bindings ?? []),
        ...shaders.flatMap(({ bindings }) => bindings),
      ]);
    const key = [
      unlit,
      doubleSided,
      alphaMode,
      movesMaps,
      premultiplies,
      shaders.at(-1)?.id,
      mapKeys,
      layers?.key,
    ].join();
    return this.batchKeys.acquire(key, () => ({
      unlit,
      doubleSided,
      alphaMode,
      movesMaps,
      clampsMaps: !layers && maps.every(({ sampler }) => clamps(sampler)),
      hasAnisotropicMaps: !!layers || maps.some(({ sampler }) => sampler.maxAnisotropy > 1),
      layers,
      ...hookTraits(shaders),
      showsTarget,
      maps: maps.map(({ field }) => field),
      textures: [
        ...maps.map(({ texture }) => texture),
        ...[...shaders, layers].flatMap((part) => part?.textures ?? []),
      ],
      revision: 0,
      bindings: bind(false),
      premultipliedBindings: premultiplies ? bind(true) : undefined,
    }));
  }

  private writeTable(material: Material): void {
    const { handle, values, parameterRow } = material;
    const { at, words } = MaterialStruct;
    const start = (handle & SLOT_MASK) * words;
    this.table.edit(start, words);
    const { floats } = this.table;
    this.table.words[start + at.parameterRow] = parameterRow;
    this.table.words[start + at.layerRow] = this.layering?.write(material) ?? 0;
    floats.set(values.color, start + at.color);
    floats.set(values.emissive, start + at.emissive);
    floats[start + at.alphaCutoff] = values.alphaCutoff ?? 0.5;
    for (const field of ['metallic', 'roughness', 'normalScale', 'occlusionStrength', 'maxDisplacement'] as const) {
      floats[start + at[field]] = values[field];
    }
    for (const [index, map] of values.maps.entries()) {
      if (map) floats.set([...map.transform, packSampler(map.sampler)], start + at.mapTransforms + index * 8);
    }
  }
}

/** The part of a batch key that follows from the shaders' code. */
export const hookTraits = (shaders: readonly Shader[]) => ({
  shaders,
  displaces: shaders.some(({ hooks }) => hooks.vertex),
  hasSurface: shaders.some(({ hooks }) => hooks.surface),
  discards: shaders.some(({ code }) => code.includes('discard')),
  reads: SCENE_READERS.filter(([, reader]) => shaders.some((shader) => calls(shader, reader))).map(([read]) => read),
});

const NUMBERS = ['color', 'emissive', 'metallic', 'roughness', 'normalScale', 'occlusionStrength'];

/** A game may animate hundreds of materials so, and working out their keys would be most of the cost. */
function setsNumbersAlone(options: MaterialOptions): boolean {
  const fields = Object.keys(options);
  return fields.length > 0 && fields.every((field) => NUMBERS.includes(field));
}

/** Shaders without parameters never read the row, which may then be too large for the instance's 11 bits. */
const rowOf = (place: StackRow | undefined) => (place && place.stack.capacity < Infinity ? place.row : 0);

const copyOf = (shader: ShaderOptions | undefined) => shader && { ...shader, parameters: { ...shader.parameters } };

/** Whether it calls a built-in function, and not one of its own by that name. */
const calls = ({ code, names }: Shader, name: string) => !names.includes(name) && mentionsCall(code, name);
