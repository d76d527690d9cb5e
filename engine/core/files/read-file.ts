// For loaders of formats that are one file.
import type { Checks } from '../gpu/checks.ts';
import { show } from '../gpu/errors.ts';
import { Downloads } from './download.ts';

/** An address, a `File` or other `Blob`, or the bytes themselves. */
export type FileSource = string | URL | Blob | ArrayBuffer | ArrayBufferView;

export interface SourceFile {
  /** How messages call it. */
  name: string;
  /** In lower case and without the dot; empty if it has none. */
  extension: string;
  bytes: Uint8Array;
}

const extensionOf = (path: string) => /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? '';

export async function readFile(
  check: Checks,
  source: FileSource,
  signal = new AbortController().signal,
  maxBytes = Infinity,
): Promise<SourceFile> {
  if (!(signal instanceof AbortSignal)) check.reject('signal', signal, 'an AbortSignal');
  signal.throwIfAborted();
  if (source instanceof ArrayBuffer || ArrayBuffer.isView(source)) {
    const { buffer, byteOffset } = ArrayBuffer.isView(source) ? source : { buffer: source, byteOffset: 0 };
    // A transferred buffer has no length, and cannot be viewed.
    const bytes = source.byteLength > 0 ? new Uint8Array(buffer, byteOffset, source.byteLength) : new Uint8Array(0);
    return { name: 'the data', extension: '', bytes };
  }
  const downloads = new Downloads(signal);
  downloads.maxBytes = maxBytes;
  if (source instanceof Blob) {
    const path = source instanceof File ? source.name : '';
    const name = path ? show(path) : 'the blob';
    return { name, extension: extensionOf(path), bytes: await downloads.read(`${check.call}: ${name}`, source) };
  }
  const base = globalThis.document?.baseURI ?? globalThis.location?.href;
  if (!((typeof source === 'string' && source !== '') || source instanceof URL) || !URL.canParse(source, base)) {
    check.reject('source', source, 'an address, a File or Blob, or bytes');
  }
  const url = new URL(source, base);
  const path = url.protocol === 'data:' ? 'data:…' : url.pathname.slice(-60);
  const { bytes } = await downloads.fetch(`${check.call}: ${show(path)}`, url);
  return { name: show(path), extension: extensionOf(path), bytes };
}
