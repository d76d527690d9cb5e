// Finds the JSON and the binary chunk in a `.gltf` or `.glb`, or says what the file is instead.

import type { GLTF } from '@gltf-transform/core';
import type { Bytes } from '../../../core/files/download.ts';
import { encodingOf } from '../../../core/files/json.ts';
import { messageOf, show } from '../../../core/gpu/errors.ts';
import type { FileChecks } from './file-checks.ts';

export interface Container {
  json: GLTF.IGLTF;
  binary?: Bytes;
}

const GLB_MAGIC = 0x46546c67;
const JSON_CHUNK = 0x4e4f534a;
const BINARY_CHUNK = 0x004e4942;
const HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
export const COPY_AGAIN = 'Download or export it again.';

const IMPOSTORS: [RegExp, string, string][] = [
  [/^\s*(<!--.*?-->\s*)*<(!doctype html|html|head|body|\?xml)/is, 'an HTML or XML page', 'Check the address.'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer', 'Run git lfs pull.'],
];

/** Servers answer a wrong address with a page, often with the status 200. */
export function refuseImpostor(check: FileChecks, subject: string, bytes: Bytes): void {
  const start = new TextDecoder().decode(bytes.subarray(0, 256));
  for (const [pattern, kind, cure] of IMPOSTORS) if (pattern.test(start)) check.invalid(`${subject} is ${kind}`, cure);
}

export function readContainer(check: FileChecks, bytes: Bytes): Container {
  if (bytes.length === 0) check.invalid('the file is empty', COPY_AGAIN);
  refuseImpostor(check, 'the file', bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isBinary = bytes.length >= 4 && view.getUint32(0, true) === GLB_MAGIC;
  const chunks = isBinary ? readChunks(check, bytes, view) : new Map([[JSON_CHUNK, bytes]]);
  const json = parseJson(check, chunks.get(JSON_CHUNK) ?? check.invalid('the file has no JSON chunk'));

  const version = json?.asset?.version;
  // Version 1.0 needed no `asset`, and kept its meshes in an object.
  if (version === undefined && json?.meshes && !Array.isArray(json.meshes)) refuseVersion(check, '1.0');
  if (version === undefined) check.invalid('the file is JSON without asset.version, and so not glTF', 'Give a model.');
  const needed = json.asset.minVersion ?? (/^2(\.\d+)*$/.test(version) ? '2.0' : version);
  if (needed !== '2.0') refuseVersion(check, needed);
  json.asset.version = '2.0';
  return { json, binary: chunks.get(BINARY_CHUNK) };
}

function refuseVersion(check: FileChecks, version: unknown): never {
  check.invalid(`the file is glTF ${show(version).replaceAll('"', '')}`, 'Convert it to glTF 2.0.');
}

function readChunks(check: FileChecks, bytes: Bytes, view: DataView): Map<number, Bytes> {
  const need = (length: number) => {
    if (length > bytes.length)
      check.invalid(`the file is truncated: it has ${bytes.length} of ${length} bytes`, COPY_AGAIN);
  };
  need(HEADER_BYTES);
  const version = view.getUint32(4, true);
  if (version !== 2) refuseVersion(check, `${version}.0`);
  const length = view.getUint32(8, true);
  need(length);

  const chunks = new Map<number, Bytes>();
  for (let at = HEADER_BYTES; at + CHUNK_HEADER_BYTES <= length; ) {
    const start = at + CHUNK_HEADER_BYTES;
    const type = view.getUint32(at + 4, true);
    at = start + view.getUint32(at, true);
    need(at);
    if (!chunks.has(type)) chunks.set(type, bytes.subarray(start, at));
  }
  return chunks;
}

function parseJson(check: FileChecks, bytes: Bytes): GLTF.IGLTF {
  // The decoder drops a byte-order mark. Some exporters pad the chunk with zeros in place of spaces.
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replaceAll('\0', ' ');
  if (!/^\s*\{/.test(text))
    check.invalid(`the file is not glTF: it begins with ${show(text.slice(0, 16))}`, 'Give a .gltf or .glb.');
  if (text.includes('\uFFFD')) check.warn('some of its text is not UTF-8, so names may be garbled. Save it as UTF-8.');
  try {
    return JSON.parse(text);
  } catch (error) {
    const fault = text.trimEnd().endsWith('}') ? 'its JSON is damaged or truncated' : 'the file is truncated';
    check.invalid(`${fault} (${messageOf(error)})`, COPY_AGAIN);
  }
}
