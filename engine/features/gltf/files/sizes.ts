// Checks the sizes that a model claims against the bytes that it has, before anything is allocated for them.
import type { GLTF } from '@gltf-transform/core';
import type { FileChecks } from './file-checks.ts';
import { meshoptOf, select } from './structure.ts';

const MEGABYTE = 2 ** 20;
/** Sparse and compressed data grows when it is decoded, but honest files stay far below this. */
const FREE_BYTES = 32 * MEGABYTE;
const MAX_GROWTH = 256;
const MAX_BYTES = 2048 * MEGABYTE;

export const NUMBERS_IN = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT2: 4, MAT3: 9, MAT4: 16 };
const TYPES = Object.keys(NUMBERS_IN) as (keyof typeof NUMBERS_IN)[];
const BYTES_OF = { 5120: 1, 5121: 1, 5122: 2, 5123: 2, 5125: 4, 5126: 4 };
const INDEX_TYPES = [5121, 5123, 5125] as const;
const COMPONENT_TYPES = [5120, 5122, ...INDEX_TYPES, 5126] as const;

export interface Range {
  buffer: number;
  byteOffset?: number;
  byteLength: number;
}

/** A buffer view's data as meshopt has compressed it. */
export interface PackedRange extends Range {
  count: number;
  byteStride: number;
  mode: string;
  filter?: string;
}

/** `buffers` has the length of each as it was read; a fallback that was not read has none. */
export function checkSizes(check: FileChecks, json: GLTF.IGLTF, buffers: (number | undefined)[], fileBytes: number) {
  const allowance = Math.min(FREE_BYTES + MAX_GROWTH * fileBytes, MAX_BYTES);
  let claimed = 0;
  const claim = (place: string, bytes: number) => {
    claimed += bytes;
    if (claimed <= allowance) return;
    const [wanted, limit] = [claimed, allowance].map((size) => Math.ceil(size / MEGABYTE));
    const cause = `with ${place} the model needs ${wanted} MB; the limit for ${fileBytes} bytes of files is ${limit} MB`;
    check.fail('limit-exceeded', `${cause}. If the file is sound, split or simplify it.`);
  };
  const checkRange = (place: string, { buffer, byteOffset = 0, byteLength }: Range) => {
    const end =
      check.integer(`${place}.byteOffset`, byteOffset, 0) + check.integer(`${place}.byteLength`, byteLength, 0);
    const length = buffers[buffer] ?? 0;
    if (end > length) check.invalid(`${place} ends at byte ${end}, but buffer ${buffer} has ${length}`);
  };

  const views = select<GLTF.IBufferView>(check, json, 'bufferViews[]').map(([place, view]) => {
    const stride = view.byteStride === undefined ? 0 : check.integer(`${place}.byteStride`, view.byteStride, 0, 256);
    // Some exporters write 0 for "tightly packed".
    view.byteStride = stride || undefined;
    const packed = meshoptOf<PackedRange>(view);
    checkRange(place, packed ?? view);
    if (!packed) return { stride, length: view.byteLength };
    const length =
      check.integer(`${place}.count`, packed.count, 0) *
      check.integer(`${place}.byteStride`, packed.byteStride, 1, 256);
    claim(place, length);
    return { stride, length };
  });
  const checkElements = (
    place: string,
    at: { bufferView?: number; byteOffset?: number },
    count: number,
    size: number,
  ) => {
    if (at.bufferView === undefined) return;
    const { stride, length } = views[at.bufferView];
    const end = check.integer(`${place}.byteOffset`, at.byteOffset ?? 0, 0) + (count - 1) * (stride || size) + size;
    if (end > length) check.invalid(`${place} ends at byte ${end}, but bufferView ${at.bufferView} has ${length}`);
  };

  const decodedBytes = select<GLTF.IAccessor>(check, json, 'accessors[]').map(([place, accessor]) => {
    const numbers = NUMBERS_IN[check.oneOf(`${place}.type`, accessor.type, TYPES)];
    const component = check.oneOf(`${place}.componentType`, accessor.componentType, COMPONENT_TYPES);
    const size = numbers * BYTES_OF[component];
    const count = check.integer(`${place}.count`, accessor.count, 0);
    checkElements(place, accessor, count, size);
    if (accessor.sparse) {
      const { indices, values } = accessor.sparse;
      const changed = check.integer(`${place}.sparse.count`, accessor.sparse.count, 0, count);
      const indexType = check.oneOf(`${place}.sparse.indices.componentType`, indices.componentType, INDEX_TYPES);
      // Without offsets of their own, glTF Transform would give these the accessor's.
      for (const part of [indices, values]) part.byteOffset ??= 0;
      checkElements(`${place}.sparse.indices`, indices, changed, BYTES_OF[indexType]);
      checkElements(`${place}.sparse.values`, values, changed, size);
    }
    claim(place, count * numbers * 4);
    return count * numbers * 4;
  });

  // Each primitive and each instanced node gets its own copy of the accessors that it shares.
  const uses = ['attributes.*', 'indices', 'targets[].*'].map((part) => `meshes[].primitives[].${part}`);
  for (const path of [
    ...uses,
    'skins[].inverseBindMatrices',
    'nodes[].extensions.EXT_mesh_gpu_instancing.attributes.*',
  ]) {
    for (const [place, accessor] of select<number>(check, json, path)) claim(place, decodedBytes[accessor]);
  }
  for (const [place, view] of select<number>(check, json, 'images[].bufferView')) claim(place, views[view].length);
  return claim;
}

/** Counts more bytes against the model's allowance, or refuses them. */
export type Claim = ReturnType<typeof checkSizes>;
