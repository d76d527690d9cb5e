// The check of posing in compute, on a glTF model that is written here.
import { loadGltf, spawnModel } from '../../../features/gltf/index.ts';
import { type Area, painted, WHITE } from './rules.ts';
import { type Check, cornersOf, quadFrom } from './stage.ts';

const FLOAT = 5126;
const UNSIGNED_SHORT = 5123;
const WIDTHS = { SCALAR: 1, VEC3: 3, VEC4: 4 };
/** How far the second joint moves right in its clip's one second, and how far the morph target moves down. */
const [SLIDE, DROP] = [64, 8];
/** For each bar, the second joint's weight. */
const WEIGHTS = [0, 0.5, 1];

const barOf = (index: number, right = 0, down = 0): Area => [8 + right, 8 + 16 * index + down, 16, 8];
const atEachCorner = (values: (weight: number) => number[]) =>
  WEIGHTS.flatMap((weight) => [0, 1, 2, 3].flatMap(() => values(weight)));

function writeModel(): Uint8Array {
  const [buffers, bufferViews, accessors]: object[][] = [[], [], []];
  function add(type: keyof typeof WIDTHS, values: number[], componentType = FLOAT): number {
    const { buffer, byteLength } = componentType === FLOAT ? new Float32Array(values) : new Uint16Array(values);
    const uri = `data:application/octet-stream;base64,${btoa(String.fromCharCode(...new Uint8Array(buffer)))}`;
    const width = WIDTHS[type];
    const columns = Array.from({ length: width }, (_, column) => values.filter((_, i) => i % width === column));
    const [min, max] = [Math.min, Math.max].map((extreme) => columns.map((column) => extreme(...column)));
    const index = buffers.push({ uri, byteLength }) - 1;
    bufferViews.push({ buffer: index, byteLength });
    accessors.push({ bufferView: index, componentType, type, count: values.length / width, min, max });
    return index;
  }

  const positions = WEIGHTS.flatMap((_, i) => cornersOf(barOf(i)));
  const indices = WEIGHTS.flatMap((_, i) => quadFrom(4 * i));
  const joints = atEachCorner(() => [0, 1, 0, 0]);
  const weights = atEachCorner((weight) => [1 - weight, weight, 0, 0]);
  const drops = atEachCorner(() => [0, -DROP, 0]);
  const primitive = {
    attributes: {
      POSITION: add('VEC3', positions),
      JOINTS_0: add('VEC4', joints, UNSIGNED_SHORT),
      WEIGHTS_0: add('VEC4', weights),
    },
    targets: [{ POSITION: add('VEC3', drops) }],
    indices: add('SCALAR', indices, UNSIGNED_SHORT),
    material: 0,
  };
  const sampler = { input: add('SCALAR', [0, 1]), output: add('VEC3', [0, 0, 0, SLIDE, 0, 0]) };
  const gltf = {
    asset: { version: '2.0' },
    extensionsUsed: ['KHR_materials_unlit'],
    scenes: [{ nodes: [0, 1] }],
    nodes: [{ mesh: 0, skin: 0 }, { children: [2] }, {}],
    skins: [{ joints: [1, 2] }],
    meshes: [{ primitives: [primitive], weights: [0.5] }],
    materials: [{ extensions: { KHR_materials_unlit: {} } }],
    animations: [
      { name: 'slide', samplers: [sampler], channels: [{ sampler: 0, target: { node: 2, path: 'translation' } }] },
    ],
    buffers,
    bufferViews,
    accessors,
  };
  return new TextEncoder().encode(JSON.stringify(gltf));
}

export const skins: Check = {
  title: 'A skin and a morph target, halfway through a clip',
  async build({ renderer, camera }) {
    camera();
    spawnModel(renderer, await loadGltf(renderer, writeModel()), { animation: { clip: 'slide', time: 0.5, speed: 0 } });
    return painted(...WEIGHTS.map((weight, i): [Area, number[]] => [barOf(i, (weight * SLIDE) / 2, DROP / 2), WHITE]));
  },
};
