// What KHR_animation_pointer can drive beside transforms and morph weights, and how each reaches a copy.
import { clamp } from '../../../core/geometry/clamp.ts';
import type { MaterialHandle } from '../../../core/resources/handles.ts';
import type { LayerMap } from '../../../core/resources/material-layers.ts';
import { MAPS, type MaterialOptions } from '../../../core/resources/material-options.ts';
import type { Material } from '../../../core/resources/materials.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { attach } from '../../../core/scene/spawn-node.ts';
import type { AnimatedCopy } from '../blueprint.ts';
import type { Pointer } from '../files/pointers.ts';

/** `field` is ours. `initial` is the file's default, and has the size. Splines overshoot, so values are clamped. */
export type Property = [field: string, initial: number[], least?: number, most?: number];

/** An owner's value at a path: as the clips have it now, or else as the file has it. */
export type Read = (path: string) => number[];

const WHITE = [1, 1, 1];
const TINY = 1e-6;
/** Stands for no limit, and can still be blended. */
const HUGE = 1e30;

const under = (prefix: string, properties: Record<string, Property>) =>
  Object.fromEntries(Object.entries(properties).map(([path, property]) => [`${prefix}/${path}`, property]));
const layer = (name: string) => `extensions/KHR_materials_${name}`;

const STRENGTH = `${layer('emissive_strength')}/emissiveStrength`;
const TRANSFORM = 'extensions/KHR_texture_transform';

// biome-ignore format: a table
const TEXTURES = Object.entries({
  'pbrMetallicRoughness/baseColor': 'color', 'pbrMetallicRoughness/metallicRoughness': 'metallicRoughness',
  normal: 'normal', occlusion: 'occlusion', emissive: 'emissive',
  [`${layer('anisotropy')}/anisotropy`]: 'anisotropy',
  [`${layer('clearcoat')}/clearcoat`]: 'clearcoat',
  [`${layer('clearcoat')}/clearcoatRoughness`]: 'clearcoatRoughness',
  [`${layer('clearcoat')}/clearcoatNormal`]: 'clearcoatNormal',
  [`${layer('diffuse_transmission')}/diffuseTransmission`]: 'diffuseTransmission',
  [`${layer('diffuse_transmission')}/diffuseTransmissionColor`]: 'diffuseTransmissionColor',
  [`${layer('iridescence')}/iridescence`]: 'iridescence',
  [`${layer('iridescence')}/iridescenceThickness`]: 'iridescenceThickness',
  [`${layer('sheen')}/sheenColor`]: 'sheenColor',
  [`${layer('sheen')}/sheenRoughness`]: 'sheenRoughness',
  [`${layer('specular')}/specular`]: 'specularIntensity',
  [`${layer('specular')}/specularColor`]: 'specularColor',
  [`${layer('transmission')}/transmission`]: 'transmission',
  [`${layer('volume')}/thickness`]: 'thickness',
}).map(([path, name]) => {
  const map = `${name}Map`;
  return under(`${path}Texture/${TRANSFORM}`, { offset: [map, [0, 0]], scale: [map, [1, 1]], rotation: [map, [0]] });
});

// biome-ignore format: a table
export const PROPERTIES: Record<Pointer['list'], Record<string, Property>> = {
  nodes: { 'extensions/KHR_node_visibility/visible': ['visible', [1], 0, 1] },
  lights: {
    color: ['color', WHITE, 0], intensity: ['intensity', [1], 0], range: ['range', [0], 0],
    ...under('spot', { innerConeAngle: ['innerConeAngle', [0], 0], outerConeAngle: ['outerConeAngle', [Math.PI / 4], TINY] }),
  },
  cameras: {
    ...under('perspective', { yfov: ['fovY', [1], TINY, 3.14], aspectRatio: ['aspect', [0], 0], znear: ['near', [0.1], TINY], zfar: ['far', [HUGE], TINY] }),
    ...under('orthographic', { xmag: ['aspect', [1]], ymag: ['height', [1]], znear: ['near', [0]], zfar: ['far', [1]] }),
  },
  materials: Object.assign({
    emissiveFactor: ['emissive', [0, 0, 0], 0], [STRENGTH]: ['emissive', [1], 0], alphaCutoff: ['alphaCutoff', [0.5], 0],
    'normalTexture/scale': ['normalScale', [1]], 'occlusionTexture/strength': ['occlusionStrength', [1], 0, 1],
    ...under('pbrMetallicRoughness', { baseColorFactor: ['color', [1, 1, 1, 1], 0, 1], metallicFactor: ['metallic', [1], 0, 1], roughnessFactor: ['roughness', [1], 0, 1] }),
    ...under(layer('anisotropy'), { anisotropyStrength: ['anisotropy', [0], 0, 1], anisotropyRotation: ['anisotropyRotation', [0]] }),
    ...under(layer('clearcoat'), { clearcoatFactor: ['clearcoat', [0], 0, 1], clearcoatRoughnessFactor: ['clearcoatRoughness', [0], 0, 1], 'clearcoatNormalTexture/scale': ['clearcoatNormalScale', [1]] }),
    ...under(layer('diffuse_transmission'), { diffuseTransmissionFactor: ['diffuseTransmission', [0], 0, 1], diffuseTransmissionColorFactor: ['diffuseTransmissionColor', WHITE, 0] }),
    ...under(layer('dispersion'), { dispersion: ['dispersion', [0], 0] }),
    ...under(layer('ior'), { ior: ['ior', [1.5], 1] }),
    ...under(layer('iridescence'), { iridescenceFactor: ['iridescence', [0], 0, 1], iridescenceIor: ['iridescenceIor', [1.3], 1] }),
    ...under(layer('iridescence'), { iridescenceThicknessMinimum: ['iridescenceThicknessMinimum', [100], 0], iridescenceThicknessMaximum: ['iridescenceThicknessMaximum', [400], 0] }),
    ...under(layer('sheen'), { sheenColorFactor: ['sheenColor', [0, 0, 0], 0], sheenRoughnessFactor: ['sheenRoughness', [0], 0, 1] }),
    ...under(layer('specular'), { specularFactor: ['specularIntensity', [1], 0, 1], specularColorFactor: ['specularColor', WHITE, 0] }),
    ...under(layer('transmission'), { transmissionFactor: ['transmission', [0], 0, 1] }),
    ...under(layer('volume'), { thicknessFactor: ['thickness', [0], 0], attenuationDistance: ['attenuationDistance', [HUGE], TINY], attenuationColor: ['attenuationColor', WHITE, 0] }),
  }, ...TEXTURES),
};

export const confine = (values: ArrayLike<number>, [, , least = -HUGE, most = HUGE]: Property): number[] =>
  Array.from(values, (value) => clamp(value, least, most));

/** The value that the file gives a property. */
export function restOf(owner: object, path: string, property: Property): number[] {
  const given = path
    .split('/')
    .reduce<unknown>((value, key) => (value as Record<string, unknown> | undefined)?.[key], owner);
  const numbers = [given ?? []].flat().map(Number);
  return confine(
    numbers.length === property[1].length && !numbers.some(Number.isNaN) ? numbers : property[1],
    property,
  );
}

export function applyVisibility(scene: Scene, copy: AnimatedCopy, node: number, [visible]: number[]): void {
  const eid = copy.nodes.get(node);
  if (eid === undefined || scene.components.Visibility.visible[eid] === Math.round(visible)) return;
  attach(scene, eid, 'Visibility', { visible: Math.round(visible) });
  scene.touch(eid);
}

/** For the lights or the cameras that a copy has at some nodes. */
export function applyToFixtures(
  scene: Scene,
  copy: AnimatedCopy,
  list: 'lights' | 'cameras',
  nodes: number[],
  paths: string[],
  read: Read,
): void {
  const name = list === 'lights' ? 'Light' : 'Camera';
  const fields: Record<string, number> = {};
  for (const path of paths) {
    const [field] = PROPERTIES[list][path];
    if (field === 'color') [fields.r, fields.g, fields.b] = read(path);
    else if (!path.endsWith('mag')) [fields[field]] = read(path);
    else {
      const [width, height] = ['x', 'y'].map((axis) => Math.abs(read(`orthographic/${axis}mag`)[0]) * 2 || TINY);
      Object.assign(fields, { height, aspect: width / height });
    }
  }
  for (const node of nodes) {
    for (const eid of scene.hierarchy.childrenOf(copy.nodes.get(node) ?? -1) ?? []) {
      if (!copy.entities.has(eid) || !scene.membersOf(name).has(eid)) continue;
      for (const field in fields) scene.store.arraysOf(name)[field][eid] = fields[field];
    }
  }
}

export function applyMaterial(
  scene: Scene,
  copy: AnimatedCopy,
  handle: MaterialHandle,
  paths: string[],
  read: Read,
): void {
  const { materials } = scene.resources;
  const base = materials.registry.get(handle);
  if (!base) return;
  const own = materials.registry.get(copy.materials?.get(handle) ?? 0) ?? cloneFor(scene, copy, base);
  const { maps, layers, unlit } = own.values;
  const options: Record<string, unknown> = {};
  for (const path of paths) {
    const [field] = PROPERTIES.materials[path];
    if (field.endsWith('Map')) {
      const map = maps[MAPS.indexOf(field as 'colorMap')] ?? layers?.[field as LayerMap];
      const [offset, scale, [rotation]] = ['offset', 'scale', 'rotation'].map((part) =>
        read(path.replace(/\w+$/, part)),
      );
      if (map)
        options[field] = {
          texture: map.texture.handle,
          sampler: map.sampler,
          uv: map.transform[6],
          offset,
          scale,
          rotation,
        };
    } else if (field === 'emissive') {
      if (!unlit) options.emissive = read('emissiveFactor').map((part) => Math.min(part * read(STRENGTH)[0], HUGE));
    } else if (!unlit || !path.startsWith('extensions')) {
      const value = read(path);
      options[field] = value.length > 1 ? value : value[0];
    }
  }
  materials.update(own.handle, options as MaterialOptions);
  const { id } = scene.components.Material;
  for (const eid of copy.parts.keys()) {
    if (id[eid] !== handle) continue;
    id[eid] = own.handle;
    scene.touch(eid);
  }
}

/** Copies play at times of their own. Their materials differ only in numbers, and so still share a draw. */
function cloneFor({ resources: { materials } }: Scene, copy: AnimatedCopy, base: Material): Material {
  const handle = materials.clone(base.handle, {});
  const own = materials.registry.get(handle) as Material;
  // What the game changes in the model's material then reaches this one too.
  base.derived.add(own);
  copy.materials = (copy.materials ?? new Map()).set(base.handle, handle);
  copy.cleanups ??= [];
  copy.cleanups.push(() => {
    base.derived.delete(own);
    if (materials.registry.get(handle)) materials.destroy(handle);
  });
  return own;
}
