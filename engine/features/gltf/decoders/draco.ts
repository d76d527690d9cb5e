/*! Draco, copyright Google LLC, under the Apache License 2.0: https://github.com/google/draco */
/// <reference path="./draco3dgltf.d.ts" />
import wasmUrl from 'draco3dgltf/draco_decoder_gltf.wasm?url';
import createDecoder from 'draco3dgltf/draco_decoder_gltf_nodejs.js';
import { readWasm } from '../../../core/files/decoders/wasm.ts';

/** The module that glTF Transform decodes with. */
export async function startDraco(): Promise<object> {
  return createDecoder({ wasmBinary: await readWasm(wasmUrl) });
}
