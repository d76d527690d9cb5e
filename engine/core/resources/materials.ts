import { BindingSet, FRAGMENT } from '../gpu/bindings.ts';
import { MirroredBuffer } from '../gpu/buffers.ts';
import { Checks } from '../gpu/checks.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { defineStruct } from '../gpu/struct.ts';
import { type MaterialHandle, Registry, SLOT_MASK } from './handles.ts';
import { type Interned, Interner } from './interner.ts';
import {
  alphaModeOf,
  DEFAULT_MATERIAL,
  MAPS,
  MATERIAL_FIELDS,
  type MaterialOptions,
  type MaterialValues,
  readMaterial,
} from './material-options.ts';
import { packSampler } from './samplers.ts';
import type { Shader, Shaders } from './shaders.ts';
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
  mapTransforms: `array<vec4f, ${MAPS.length * 2}>`,
});

interface MaterialTraits {
  unlit: boolean;
  alphaMode: 'opaque' | 'mask' | 'blend';
  doubleSided: boolean;
  maps: (typeof MAPS)[number][];
  /** Whether a map has a transform or the second uv set, which each fragment must then look up. */
  movesMaps: boolean;
  shader: Shader | undefined;
  bindings: BindingSet;
  /** The same with the colour map's premultiplied copy, if it can have one. */
  premultipliedBindings: BindingSet | undefined;
  textures: Texture[];
}

/** All that a draw needs to know of a material. The numbers are in a table, so they do not split a batch. */
export type MaterialKind = Interned & MaterialTraits;

export interface Material {
  readonly handle: MaterialHandle;
  name: string;
  values: MaterialValues;
  kind: MaterialKind;
}

export class Materials {
  readonly registry = new Registry<'material', Material>('material');
  readonly table: MirroredBuffer;
  /** Materials that went or changed kind since the last frame: their entities need another batch. */
  readonly rekinded = new Set<number>();
  /** Rises when a material changes the bounds of its entities. */
  version = 0;
  /** For entities that are given none. */
  readonly standard: Material;
  /** For shapes that only mark pixels. */
  readonly plain: Material;
  private readonly kinds = new Interner<MaterialTraits>();
  private readonly gpu: Gpu;
  private readonly textures: Textures;
  private readonly shaders: Shaders;

  constructor(gpu: Gpu, textures: Textures, shaders: Shaders) {
    this.gpu = gpu;
    this.textures = textures;
    this.shaders = shaders;
    this.table = new MirroredBuffer(gpu, 'material table', GPUBufferUsage.STORAGE, MaterialStruct.words * 32);
    textures.onAlphaChange = (texture) => {
      for (const { handle, kind } of this.registry.all()) if (kind.textures.includes(texture)) this.update(handle, {});
    };
    this.standard = this.registry.get(this.create({ label: 'default material' })) as Material;
    this.plain = this.registry.get(this.create({ label: 'mask', unlit: true, doubleSided: true })) as Material;
  }

  create(options: MaterialOptions): MaterialHandle {
    const check = new Checks('createMaterial');
    const values = readMaterial(check, this.textures, DEFAULT_MATERIAL, check.options(options, MATERIAL_FIELDS));
    return this.registry.add(check, (handle) => {
      const name = this.registry.nameOf(check, handle, options.label);
      const shader = this.shaders.acquire(check, 'material', name, options.shader ?? undefined);
      this.writeTable(handle, values);
      return { handle, name, values, kind: this.acquireKind(name, values, shader) };
    });
  }

  update(handle: MaterialHandle, options: MaterialOptions): void {
    const check = new Checks('updateMaterial');
    const material = this.registry.require(check, 'material', handle);
    const values = readMaterial(check, this.textures, material.values, check.options(options, MATERIAL_FIELDS));
    const name = check.text('label', options.label ?? material.name);
    let { shader } = material.kind;
    if (options.shader !== undefined) {
      shader = this.shaders.acquire(check, 'material', name, options.shader ?? undefined);
      this.shaders.release(material.kind.shader);
    }
    const kind = this.acquireKind(name, values, shader);
    this.kinds.release(material.kind);
    if (kind !== material.kind) this.rekinded.add(handle);
    if (values.maxDisplacement !== material.values.maxDisplacement) this.version++;
    Object.assign(material, { name, values, kind });
    this.writeTable(handle, values);
  }

  destroy(handle: MaterialHandle): void {
    const check = new Checks('destroyMaterial');
    const material = this.registry.require(check, 'material', handle);
    if (material === this.standard || material === this.plain) {
      check.fail('unsupported-combination', `${material.name} belongs to the renderer. Destroy only those you made.`);
    }
    this.shaders.release(material.kind.shader);
    this.kinds.release(material.kind);
    this.registry.remove(material);
    this.rekinded.add(handle);
  }

  private acquireKind(name: string, values: MaterialValues, shader: Shader | undefined): MaterialKind {
    const { unlit, doubleSided } = values;
    const alphaMode = alphaModeOf(values);
    const maps = MAPS.flatMap((field, index) => {
      const map = values.maps[index];
      return map ? { field, ...map } : [];
    });
    const mapKeys = maps.map(({ field, texture, sampler }) => [field, texture.handle, Object.values(sampler)]);
    const movesMaps = maps.some(({ transform }) => transform.join() !== '1,0,0,1,0,0,0');
    // A cutoff of 0 shows the colour of clear texels too.
    const premultiplies = values.maps[0]?.texture.canPremultiply && !(alphaMode === 'mask' && values.alphaCutoff === 0);
    const bind = (premultiplied: boolean) =>
      new BindingSet(this.gpu, name, [
        ...maps.flatMap(({ field, texture, sampler }) =>
          this.textures.bind(field, FRAGMENT, texture, sampler, premultiplied && field === 'colorMap'),
        ),
        ...(shader?.bindings ?? []),
      ]);
    const key = [unlit, doubleSided, alphaMode, movesMaps, premultiplies, shader?.id, mapKeys].join();
    return this.kinds.acquire(key, () => ({
      unlit,
      doubleSided,
      alphaMode,
      movesMaps,
      shader,
      maps: maps.map(({ field }) => field),
      textures: [...maps.map(({ texture }) => texture), ...(shader?.textures ?? [])],
      bindings: bind(false),
      premultipliedBindings: premultiplies ? bind(true) : undefined,
    }));
  }

  private writeTable(handle: MaterialHandle, values: MaterialValues): void {
    const { at, words } = MaterialStruct;
    const start = (handle & SLOT_MASK) * words;
    this.table.edit(start, words);
    const { floats } = this.table;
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
