import { Downloads } from '../../gltf/files/download.ts';
import { Checks } from '../../gpu/checks.ts';
import { show } from '../../gpu/errors.ts';
import type { Renderer } from '../../renderer.ts';
import type { TextureHandle } from '../../resources/handles.ts';
import { sceneOf } from '../../scene/spawn-node.ts';
import { decodeHdr } from './decode.ts';

/** An address, a dropped file, or the bytes of a file. */
export type HdrSource = string | URL | Blob | ArrayBuffer | ArrayBufferView;

/** Options of `loadHdr`. */
export interface HdrOptions {
  /** Stops the download. The call then rejects with the signal's reason. */
  signal?: AbortSignal;
}

async function read(check: Checks, source: HdrSource, signal: AbortSignal): Promise<[string, Uint8Array]> {
  if (source instanceof ArrayBuffer) return ['the data', new Uint8Array(source)];
  if (ArrayBuffer.isView(source))
    return ['the data', new Uint8Array(source.buffer, source.byteOffset, source.byteLength)];
  const downloads = new Downloads(signal);
  if (source instanceof Blob) {
    const name = source instanceof File ? show(source.name) : 'the blob';
    return [name, await downloads.read(`loadHdr: ${name}`, source)];
  }
  const base = globalThis.document?.baseURI ?? globalThis.location?.href;
  if (!((typeof source === 'string' && source !== '') || source instanceof URL) || !URL.canParse(source, base)) {
    check.reject('source', source, 'an address, a File or Blob, or bytes');
  }
  const url = new URL(source, base);
  const name = show(url.protocol === 'data:' ? 'data:…' : url.pathname.slice(-60));
  return [name, (await downloads.fetch(`loadHdr: ${name}`, url)).bytes];
}

/**
 * Reads a Radiance `.hdr` panorama into a texture of half floats, for `setEnvironment`. `destroyTexture` frees it.
 */
export async function loadHdr(renderer: Renderer, source: HdrSource, options: HdrOptions = {}): Promise<TextureHandle> {
  const check = new Checks('loadHdr');
  sceneOf(check, renderer);
  const { signal = new AbortController().signal } = check.options(options, ['signal']);
  if (!(signal instanceof AbortSignal)) check.reject('signal', signal, 'an AbortSignal');
  const [name, bytes] = await read(check, source, signal);
  signal.throwIfAborted();
  const panorama = decodeHdr(`loadHdr: ${name}`, bytes);
  const label = `panorama from ${name}`;
  return renderer.scene.resources.textures.create({ ...panorama, label, format: 'rgba16float' }, check);
}
