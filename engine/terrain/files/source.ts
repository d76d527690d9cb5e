// Gets a file's bytes, and its name where it has one.
import type { Checks } from '../../gpu/checks.ts';
import { DrawbridgeError, messageOf, show } from '../../gpu/errors.ts';

/** A URL, a `File` or other `Blob`, or the bytes themselves. */
export type FileSource = string | URL | Blob | ArrayBuffer | ArrayBufferView;

export interface SourceFile {
  /** Empty if there is none. */
  name: string;
  bytes: Uint8Array;
}

export async function readSource(
  check: Checks,
  source: FileSource,
  maxBytes: number,
  signal?: AbortSignal,
): Promise<SourceFile> {
  const checkLength = (length: number) => {
    if (length > maxBytes) check.fail('limit-exceeded', `the file has over ${maxBytes} bytes. Use a smaller one.`);
  };
  if (source instanceof ArrayBuffer || ArrayBuffer.isView(source)) {
    checkLength(source.byteLength);
    const { buffer, byteOffset } = ArrayBuffer.isView(source) ? source : { buffer: source, byteOffset: 0 };
    return { name: '', bytes: source.byteLength ? new Uint8Array(buffer, byteOffset, source.byteLength) : EMPTY };
  }
  const isBlob = source instanceof Blob;
  if (!isBlob && typeof source !== 'string' && !(source instanceof URL)) {
    check.reject('source', source, 'a URL, a Blob or bytes');
  }
  const name = isBlob ? ((source as File).name ?? '') : String(source).replace(/^data:.*|[?#].*/s, '');
  try {
    if (isBlob) checkLength(source.size);
    const blob = isBlob ? source : await download(source, checkLength, signal);
    return { name, bytes: new Uint8Array(await blob.arrayBuffer()) };
  } catch (cause) {
    if (cause instanceof DrawbridgeError) throw cause;
    signal?.throwIfAborted();
    const cure = isBlob ? 'Check that it still exists.' : 'Check the address, and that its server allows this origin.';
    const message = `${check.call}: ${name ? show(name) : 'the file'} could not be read (${messageOf(cause)}). ${cure}`;
    throw new DrawbridgeError('load-failed', message, { cause });
  }
}

/** A transferred buffer has no length, and cannot be viewed. */
const EMPTY = new Uint8Array(0);

async function download(url: string | URL, checkLength: (length: number) => void, signal?: AbortSignal): Promise<Blob> {
  const response = await fetch(url, { signal });
  const reader = response.body?.getReader();
  const parts: BlobPart[] = [];
  try {
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    checkLength(Number(response.headers.get('content-length')));
    for (let length = 0, part = await reader?.read(); part?.value; part = await reader?.read()) {
      length += part.value.length;
      checkLength(length);
      parts.push(part.value);
    }
  } finally {
    reader?.cancel().catch(() => {});
  }
  return new Blob(parts);
}
