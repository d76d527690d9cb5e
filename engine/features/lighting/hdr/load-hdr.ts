import { OnDemand } from '../../../core/files/decoders/on-demand.ts';
import { isExr } from '../../../core/files/exr/signature.ts';
import { readFile } from '../../../core/files/read-file.ts';
import { Checks } from '../../../core/gpu/checks.ts';
import type { TextureHandle } from '../../../core/resources/handles.ts';
import { sceneOf } from '../../../core/scene/spawn-node.ts';
import type { Renderer } from '../../../renderer.ts';
import { decodeHdr } from './decode.ts';

/** An address, a dropped file, or the bytes of a file. */
export type HdrSource = string | URL | Blob | ArrayBuffer | ArrayBufferView;

/** Options of `loadHdr`. */
export interface HdrOptions {
  /** Stops the download. The call then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Room for the largest image without compression. */
const MAX_FILE_BYTES = 2 ** 29 + 2 ** 20;

const exrReader = /* @__PURE__ */ new OnDemand('OpenEXR reader', () => import('./decode-exr.ts'));

/**
 * Reads a Radiance `.hdr` or OpenEXR panorama into a texture of half floats, for `setEnvironment`. `destroyTexture`
 * frees it.
 */
export async function loadHdr(renderer: Renderer, source: HdrSource, options: HdrOptions = {}): Promise<TextureHandle> {
  const check = new Checks('loadHdr');
  sceneOf(check, renderer);
  const { name, bytes } = await readFile(check, source, check.options(options, ['signal']).signal, MAX_FILE_BYTES);
  const decode = isExr(bytes) ? (await exrReader.load(check)).decodeExr : decodeHdr;
  const panorama = decode(`loadHdr: ${name}`, bytes);
  const label = `panorama from ${name}`;
  return renderer.scene.resources.textures.create({ ...panorama, label, format: 'rgba16float' }, check);
}
