// Small textured models, and a stand-in for the server that they come from.
import { onTestFinished, vi } from 'vitest';
import { GREEN, WHITE } from '../picture.ts';
import { corners, Gltf, image } from './build.ts';

export const PAGE = '<!DOCTYPE html>\n<html><body>Not found</body></html>';
export const GREEN_PNG = await image([[0, 255, 0]]);
export const SQUARE = [0, 0, 8, 8, GREEN];

/** A square that shows an image. */
export function textured(imageOf = (file) => ({ bufferView: file.view(GREEN_PNG) }), file = new Gltf()) {
  const index = file.add('textures', { source: file.add('images', imageOf(file)), sampler: file.add('samplers', {}) });
  const material = file.unlit(WHITE, { baseColorTexture: { index } });
  file.node({
    mesh: file.mesh(
      file.strip(corners(0, 0, 8, 8), WHITE, { TEXCOORD_0: file.accessor(Array(8).fill(0), 2) }, { material }),
    ),
  });
  return file;
}

/** Answers the page's requests under /models/ as a static server would. A function makes its own response. Returns the paths asked for. */
export function serve(files) {
  const { fetch } = globalThis;
  const asked = [];
  vi.stubGlobal('fetch', async (url, options) => {
    const { pathname } = new URL(url, location.href);
    if (!pathname.startsWith('/models/')) return fetch(url, options);
    asked.push(decodeURIComponent(pathname.slice('/models/'.length)));
    const body = files[asked.at(-1)];
    if (typeof body === 'function') return body(options);
    return body ? new Response(body) : new Response(PAGE, { status: 404, statusText: 'Not Found' });
  });
  onTestFinished(() => vi.unstubAllGlobals());
  return asked;
}

/** The images that are decoded from now on. A closed one has no width. */
export function watchBitmaps() {
  const spy = vi.spyOn(globalThis, 'createImageBitmap');
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.settledResults.filter(({ type, value }) => type === 'fulfilled' && value.width > 0).length;
}
