// Checks that a model's JSON hangs together. glTF Transform trusts its input, and would fail far from the cause,
// or not at all.

import type { GLTF } from '@gltf-transform/core';
import { isObject } from '../../../core/files/json.ts';
import { show } from '../../../core/gpu/errors.ts';
import { MAX_DEPTH } from '../../../core/scene/hierarchy.ts';
import type { FileChecks } from './file-checks.ts';

/** Leaves room for the root, the parts, and what the game hangs the model from. */
export const MAX_NODE_DEPTH = MAX_DEPTH - 16;

export const DRACO = 'KHR_draco_mesh_compression';
/** The first adds a filter and a newer codec to the second. One decoder reads both. */
export const MESHOPT = ['KHR_meshopt_compression', 'EXT_meshopt_compression'];
export const COMPRESSIONS = [DRACO, ...MESHOPT];
/** Each replaces a texture's `source`. */
export const IMAGE_EXTENSIONS = ['KHR_texture_basisu', 'EXT_texture_webp', 'EXT_texture_avif'];
/** The textures of the material extensions. */
const LAYER_SLOTS = {
  anisotropy: ['anisotropy'],
  clearcoat: ['clearcoat', 'clearcoatRoughness', 'clearcoatNormal'],
  diffuse_transmission: ['diffuseTransmission', 'diffuseTransmissionColor'],
  iridescence: ['iridescence', 'iridescenceThickness'],
  pbrSpecularGlossiness: ['diffuse', 'specularGlossiness'],
  sheen: ['sheenColor', 'sheenRoughness'],
  specular: ['specular', 'specularColor'],
  transmission: ['transmission'],
  volume: ['thickness'],
};
export const TEXTURE_SLOTS = [
  ...Object.entries(LAYER_SLOTS).flatMap(([name, slots]) =>
    slots.map((slot) => `materials[].extensions.KHR_materials_${name}.${slot}Texture`),
  ),
  ...['baseColor', 'metallicRoughness'].map((slot) => `materials[].pbrMetallicRoughness.${slot}Texture`),
  ...['normal', 'occlusion', 'emissive'].map((slot) => `materials[].${slot}Texture`),
];

const PRIMITIVES = 'meshes[].primitives[]';
const VARIANTS = 'extensions.KHR_materials_variants.variants';
const MAPPINGS = `${PRIMITIVES}.extensions.KHR_materials_variants.mappings![]`;
const LIGHTS = 'extensions.KHR_lights_punctual.lights';

/** For each list, the places that hold an index into it. `[]` is every item, `*` every member, and `!` a must. */
// biome-ignore format: a table
const REFERENCES: Record<string, string[]> = {
  scenes: ['scene'],
  nodes: ['scenes[].nodes[]', 'nodes[].children[]', 'skins[].joints![]', 'skins[].skeleton', 'animations[].channels[].target!.node'],
  meshes: ['nodes[].mesh'],
  skins: ['nodes[].skin'],
  cameras: ['nodes[].camera'],
  [LIGHTS]: ['nodes[].extensions.KHR_lights_punctual.light!'],
  [VARIANTS]: [`${MAPPINGS}.variants![]`],
  materials: [`${PRIMITIVES}.material`, `${MAPPINGS}.material!`],
  textures: TEXTURE_SLOTS.map((slot) => `${slot}.index!`),
  samplers: ['textures[].sampler'],
  images: ['textures[].source', ...IMAGE_EXTENSIONS.map((name) => `textures[].extensions.${name}.source!`)],
  accessors: [
    `${PRIMITIVES}.attributes!.*`, `${PRIMITIVES}.indices`, `${PRIMITIVES}.targets[].*`, 'skins[].inverseBindMatrices',
    'animations[].samplers[].input!', 'animations[].samplers[].output!', 'nodes[].extensions.EXT_mesh_gpu_instancing.attributes!.*',
  ],
  bufferViews: [
    'accessors[].bufferView', 'accessors[].sparse.indices!.bufferView!', 'accessors[].sparse.values!.bufferView!',
    'images[].bufferView', `${PRIMITIVES}.extensions.${DRACO}.bufferView!`,
  ],
  buffers: ['bufferViews[].buffer!', ...MESHOPT.map((name) => `bufferViews[].extensions.${name}.buffer!`)],
};

/** Every value at a path as `REFERENCES` writes them, each with its place. Refuses what has the wrong shape on the way. */
export function select<T = unknown>(check: FileChecks, json: GLTF.IGLTF, path: string): [place: string, value: T][] {
  let found: [string, unknown][] = [['', json]];
  for (const step of path.split(/\.|(?=\[)/)) {
    found = found.flatMap(([place, value]): [string, unknown][] => {
      if (step === '[]') {
        if (!Array.isArray(value)) check.reject(place, value, 'an array');
        return value.map((item, index) => [`${place}[${index}]`, item]);
      }
      if (!isObject(value)) check.reject(place, value, 'an object');
      return (step === '*' ? Object.keys(value) : [step.replace('!', '')]).flatMap((key): [string, unknown][] => {
        const inner = place ? `${place}.${key}` : key;
        if (value[key] === undefined && step.endsWith('!')) check.invalid(`${inner} is missing`);
        return value[key] === undefined ? [] : [[inner, value[key]]];
      });
    });
  }
  return found as [string, T][];
}

export const meshoptOf = <T>({ extensions }: GLTF.IProperty) =>
  MESHOPT.map((name) => extensions?.[name]).find(Boolean) as T | undefined;

export function checkStructure(check: FileChecks, json: GLTF.IGLTF): void {
  for (const [list, paths] of Object.entries(REFERENCES)) {
    const { length } = select(check, json, `${list}[]`);
    for (const [place, name] of select(check, json, `${list}[].name`)) check.text(place, name);
    for (const [place, index] of paths.flatMap((path) => select<number>(check, json, path))) {
      if (check.integer(place, index, 0) < length) continue;
      check.invalid(`${place} is ${show(index)}, but the file has ${length} ${list.split('.').at(-1)}`);
    }
  }
  for (const [place, { channels = [], samplers = [], name = '' }] of select<GLTF.IAnimation>(
    check,
    json,
    'animations[]',
  )) {
    check.text(`${place}.name`, name);
    for (const [index, { sampler }] of channels.entries()) {
      check.integer(`${place}.channels[${index}].sampler`, sampler, 0, samplers.length - 1);
    }
  }
  for (const [field, length] of Object.entries({ translation: 3, rotation: 4, scale: 3, matrix: 16 })) {
    for (const [place, value] of select(check, json, `nodes[].${field}`)) check.vector(place, value, length);
  }
  for (const [place, visible] of select(check, json, 'nodes[].extensions.KHR_node_visibility.visible'))
    check.boolean(place, visible);
  for (const [place, type] of select(check, json, 'cameras[].type!'))
    check.oneOf(place, type, ['perspective', 'orthographic']);
  for (const [place, joints] of select<number[]>(check, json, 'skins[].joints')) {
    if (new Set(joints).size < joints.length) check.invalid(`${place} names a node twice`);
  }
  const roots = checkTree(check, json.nodes ?? []);
  // Some exporters list a scene's inner nodes too, which glTF Transform would tear from their parents.
  for (const scene of json.scenes ?? []) scene.nodes = scene.nodes?.map((node) => roots[node]);
}

/** Returns the root above each node. */
function checkTree(check: FileChecks, nodes: GLTF.INode[]): number[] {
  const describe = (index: number) => `node ${index}${nodes[index].name ? ` (${show(nodes[index].name)})` : ''}`;
  const parents = new Map<number, number>();
  let shared: number | undefined;
  for (const [parent, { children = [] }] of nodes.entries()) {
    for (const child of children) {
      if (parents.has(child)) shared = child;
      parents.set(child, parent);
    }
  }
  const roots: number[] = [];
  for (let start = 0; start < nodes.length; start++) {
    const chain = new Set<number>();
    for (let at: number | undefined = start; at !== undefined; at = parents.get(at)) {
      if (chain.has(at)) check.invalid(`${describe(at)} is its own ancestor`, 'Break the cycle.');
      roots[start] = at;
      if (chain.add(at).size > MAX_NODE_DEPTH) {
        check.fail(
          'limit-exceeded',
          `${describe(start)} is over ${MAX_NODE_DEPTH} levels deep. Make the model flatter.`,
        );
      }
    }
  }
  if (shared !== undefined)
    check.invalid(`${describe(shared)} has two parents, or is in a cycle`, 'Give it one parent.');
  return roots;
}
