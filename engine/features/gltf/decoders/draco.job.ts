/*! Draco, copyright Google LLC, under the Apache License 2.0: https://github.com/google/draco */
/// <reference path="./draco3dgltf.d.ts" />
import type { DecoderModule } from 'draco3dgltf';
import createDecoder from 'draco3dgltf/draco_decoder_gltf_nodejs.js';
import { readWasm } from '../../../core/files/decoders/wasm.ts';
import { defineJob } from '../../../core/jobs/runner.ts';

/** An attribute by its id in the Draco data, and the form in which its accessor wants it. */
export interface DracoAttribute {
  id: number;
  componentType: number;
  size: number;
}

export interface DracoMesh {
  bytes: Uint8Array;
  attributes: DracoAttribute[];
}

export interface DecodedMesh {
  vertexCount: number;
  /** Of 32 bits. */
  indices: Uint8Array<ArrayBuffer>;
  attributes: Uint8Array<ArrayBuffer>[];
}

/** Draco's name and the size of each of glTF's component types. */
const TYPES = {
  5120: ['DT_INT8', 1],
  5121: ['DT_UINT8', 1],
  5122: ['DT_INT16', 2],
  5123: ['DT_UINT16', 2],
  5125: ['DT_UINT32', 4],
  5126: ['DT_FLOAT32', 4],
} as const;

function decode(draco: DecoderModule, { bytes, attributes }: DracoMesh): DecodedMesh {
  const [decoder, buffer, mesh] = [new draco.Decoder(), new draco.DecoderBuffer(), new draco.Mesh()];
  const copyOut = (length: number, write: (address: number) => unknown) => {
    const address = draco._malloc(length);
    if (!write(address)) throw new Error('its Draco data does not fit its accessors');
    const copy = draco.HEAPU8.slice(address, address + length);
    draco._free(address);
    return copy;
  };
  // A failure needs no tidying up: the next mesh gets a new instance.
  buffer.Init(new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length), bytes.length);
  if (!decoder.DecodeBufferToMesh(buffer, mesh).ok()) throw new Error('it is not a Draco mesh of triangles');
  const vertexCount = mesh.num_points();
  const indexBytes = mesh.num_faces() * 12;
  const decoded = {
    vertexCount,
    indices: copyOut(indexBytes, (address) => decoder.GetTrianglesUInt32Array(mesh, indexBytes, address)),
    attributes: attributes.map(({ id, componentType, size }) => {
      const attribute = decoder.GetAttributeByUniqueId(mesh, id);
      const [type, componentBytes] = TYPES[componentType as keyof typeof TYPES];
      const length = vertexCount * size * componentBytes;
      return copyOut(
        length,
        (address) =>
          (attribute as { ptr?: number }).ptr &&
          decoder.GetAttributeDataArrayForAllPoints(mesh, attribute, draco[type], length, address),
      );
    }),
  };
  for (const each of [mesh, buffer, decoder]) draco.destroy(each);
  return decoded;
}

export default defineJob(async (wasmUrl) => {
  const draco = (await createDecoder({ wasmBinary: await readWasm(wasmUrl) })) as DecoderModule;
  return (meshes: DracoMesh[]) => meshes.map((mesh) => decode(draco, mesh));
});
