// Turns whatever `loadGltf` is given into the model's bytes, and a way to the files that it names.

import type { Bytes, Downloads } from '../../../core/files/download.ts';
import type { Checks } from '../../../core/gpu/checks.ts';
import { DrawbridgeError, messageOf, show } from '../../../core/gpu/errors.ts';
import { decode, type Folder, findFile, findModel, listChosen, listDropped } from './dropped-files.ts';

/** A URL, the bytes of a `.gltf` or `.glb`, the files of an `<input>`, or the `dataTransfer` of a drop. */
export type ModelSource = string | URL | ArrayBuffer | ArrayBufferView | Blob | ArrayLike<File> | DataTransfer;

export interface SourceOptions {
  /** For bytes and files: the address that the model's own URIs are relative to. */
  baseUrl?: string | URL;
  /** Which of several dropped or chosen models to load. */
  main?: string;
}

export interface OpenedSource {
  name: string;
  bytes: Bytes;
  /** Finds a file that the model names. `subject` opens the message of a failure. */
  locate(subject: string, uri: string): File | URL;
}

export async function openSource(
  check: Checks,
  downloads: Downloads,
  source: ModelSource,
  options: SourceOptions,
): Promise<OpenedSource> {
  const refuse = (field: keyof SourceOptions, reason: string) => {
    if (options[field] !== undefined) check.fail('unsupported-combination', `${field} ${reason}. Leave it out.`);
  };
  let base = options.baseUrl === undefined ? undefined : pageUrl(check, 'baseUrl', options.baseUrl).href;
  const folder = await listFiles(check, source);
  if (!folder) refuse('main', 'chooses among files');
  let name = 'the data';
  let bytes: Bytes;

  if (folder) {
    name = findModel(check, folder, options.main);
    bytes = await downloads.read(`loadGltf: ${name}`, folder.get(name) as File);
  } else if (typeof source === 'string' || source instanceof URL) {
    const url = pageUrl(check, 'source', source);
    const hasPath = url.pathname.startsWith('/');
    if (hasPath) name = decode(url.pathname.slice(url.pathname.lastIndexOf('/') + 1)) || url.href;
    const fetched = await downloads.fetch(`loadGltf: ${name}`, url);
    bytes = fetched.bytes;
    if (hasPath) base ??= fetched.url;
  } else if (source instanceof Blob) {
    bytes = await downloads.read(`loadGltf: ${name}`, source);
  } else if (source instanceof ArrayBuffer || ArrayBuffer.isView(source)) {
    const view = ArrayBuffer.isView(source) ? source : new DataView(source);
    bytes = downloads.count(new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice());
  } else {
    check.reject('source', source, 'a URL, bytes, a Blob, a list of files or a DataTransfer');
  }

  const locate: OpenedSource['locate'] = (subject, uri) => {
    const file = folder && findFile(folder, name, uri);
    if (file) return file;
    // A fragment means nothing to a buffer or an image, so `#` is part of the name.
    const url = base && parseUrl(uri.replaceAll('#', '%23'), base);
    if (url) return url;
    const cure = folder ? 'Drop or choose it with the model, or drop their folder.' : 'Give baseUrl, or use a .glb.';
    throw new DrawbridgeError('load-failed', `${subject} is missing. ${base ? 'Correct its URI.' : cure}`);
  };
  return { name, bytes, locate };
}

async function listFiles(check: Checks, source: ModelSource): Promise<Folder | undefined> {
  if (source instanceof File) return listChosen([source]);
  if (source instanceof (globalThis.DataTransfer ?? File)) {
    return listDropped(check, source).catch((cause) => {
      if (cause instanceof DrawbridgeError) throw cause;
      check.fail('load-failed', `the dropped files cannot be read (${messageOf(cause)}). Drop them again.`);
    });
  }
  if (!Array.isArray(source) && !(source instanceof (globalThis.FileList ?? Array))) return undefined;
  const files = Array.from<File>(source);
  if (!files.every((file) => file instanceof File)) check.reject('source', source, 'a list of File objects');
  return listChosen(files);
}

function pageUrl(check: Checks, field: string, address: string | URL): URL {
  const text = address instanceof URL ? address.href : check.text(field, address);
  if (/^\s*\{/.test(text)) check.fail('invalid-option', `${field} is ${show(text)}, not a URL. Put text in a Blob.`);
  const url = text && parseUrl(text, globalThis.document?.baseURI ?? globalThis.location?.href);
  return url || check.reject(field, text, 'a URL');
}

/** Exporters leave percent signs unescaped, and servers refuse those. */
function parseUrl(uri: string, base: string | undefined): URL | undefined {
  const escaped = uri.replace(/%(?![0-9a-f]{2})/gi, '%25');
  return URL.canParse(escaped, base) ? new URL(escaped, base) : undefined;
}
