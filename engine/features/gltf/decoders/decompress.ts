// Turns a model with meshopt or Draco data into a plain one, by adding a buffer for each array that is decoded.
import type { GLTF } from '@gltf-transform/core';
import type { Bytes } from '../../../core/files/download.ts';
import { Job } from '../../../core/jobs/job.ts';
import type { FileChecks } from '../files/file-checks.ts';
import { NUMBERS_IN, type PackedRange, type Range } from '../files/sizes.ts';
import { DRACO, meshoptOf, select } from '../files/structure.ts';

const meshopt = new Job('meshopt decoder', {
  worker: () => import('./meshopt.job.ts?worker&inline'),
  local: () => import('./meshopt.job.ts'),
});

const draco = new Job('Draco decoder', {
  worker: () => import('./draco.job.ts?worker&inline'),
  local: () => import('./draco.job.ts'),
  wasm: () => import('draco3dgltf/draco_decoder_gltf.wasm?url'),
});

const MODES = ['ATTRIBUTES', 'TRIANGLES', 'INDICES'];
const FILTERS = ['NONE', 'OCTAHEDRAL', 'QUATERNION', 'EXPONENTIAL', 'COLOR'];
const UINT32 = 5125;
const [TRIANGLES, TRIANGLE_STRIP] = [4, 5] as const;

interface Buffers {
  copy(range: Range): Bytes;
  add(bytes: Bytes): Range;
}

/** The model must have passed its checks. `resources` has its buffers by their URIs. */
export async function decompress(check: FileChecks, json: GLTF.IGLTF, resources: Record<string, Bytes>): Promise<void> {
  const { buffers: list = [] } = json;
  const buffers: Buffers = {
    copy: ({ buffer, byteOffset = 0, byteLength }) =>
      resources[list[buffer].uri as string].slice(byteOffset, byteOffset + byteLength),
    add(bytes) {
      const uri = `decoded ${list.length}`;
      resources[uri] = bytes;
      return { buffer: list.push({ uri, byteLength: bytes.length }) - 1, byteOffset: 0, byteLength: bytes.length };
    },
  };
  await decodeMeshopt(check, json, buffers);
  await decodeDraco(check, json, buffers);
}

async function decodeMeshopt(check: FileChecks, json: GLTF.IGLTF, buffers: Buffers): Promise<void> {
  const views = select<GLTF.IBufferView>(check, json, 'bufferViews[]').filter(([, view]) => meshoptOf(view));
  if (views.length === 0) return;
  const packedViews = views.map(([place, view]) => {
    const packed = meshoptOf(view) as PackedRange;
    const mode = check.oneOf(`${place}.mode`, packed.mode, MODES);
    const filter = check.oneOf(`${place}.filter`, packed.filter ?? 'NONE', FILTERS);
    return { bytes: buffers.copy(packed), count: packed.count, stride: packed.byteStride, mode, filter };
  });
  const decoded = await meshopt.run(check, packedViews);
  for (const [index, [, view]] of views.entries()) Object.assign(view, buffers.add(decoded[index]));
}

async function decodeDraco(check: FileChecks, json: GLTF.IGLTF, buffers: Buffers): Promise<void> {
  const { accessors = [], bufferViews = [] } = json;
  // Primitives that differ only in their material may share their data.
  const byView = new Map<number, { ids: Map<GLTF.IAccessor, number>; indices: Set<GLTF.IAccessor> }>();
  for (const [place, primitive] of select<GLTF.IMeshPrimitive>(check, json, 'meshes[].primitives[]')) {
    const packed = primitive.extensions?.[DRACO] as { bufferView: number; attributes: Record<string, number> };
    if (!packed) continue;
    // The decoder gives a list of triangles, whatever was encoded.
    if (primitive.mode === TRIANGLE_STRIP) primitive.mode = TRIANGLES;
    const wanted = byView.get(packed.bufferView) ?? { ids: new Map(), indices: new Set() };
    byView.set(packed.bufferView, wanted);
    for (const [name, id] of Object.entries(check.record(`the Draco attributes of ${place}`, packed.attributes))) {
      const accessor = accessors[primitive.attributes[name]];
      if (accessor) wanted.ids.set(accessor, check.integer(`the Draco id of ${name} of ${place}`, id, 0));
    }
    if (primitive.indices !== undefined) wanted.indices.add(accessors[primitive.indices]);
  }
  if (byView.size === 0) return;

  const meshes = [...byView].map(([view, { ids }]) => ({
    bytes: buffers.copy(bufferViews[view]),
    attributes: [...ids].map(([{ componentType, type }, id]) => ({ id, componentType, size: NUMBERS_IN[type] })),
  }));
  const decoded = await draco.run(check, meshes);
  const viewOf = (bytes: Bytes) => ({ bufferView: bufferViews.push(buffers.add(bytes)) - 1, byteOffset: 0 });
  for (const [index, wanted] of [...byView.values()].entries()) {
    const { vertexCount, indices, attributes } = decoded[index];
    for (const [i, accessor] of [...wanted.ids.keys()].entries()) {
      Object.assign(accessor, viewOf(attributes[i]), { count: vertexCount });
    }
    for (const accessor of wanted.indices) {
      Object.assign(accessor, viewOf(indices), { count: indices.length / 4, componentType: UINT32 });
    }
  }
}
