import { decodeDataUri } from '../data-uri.ts';

/** In the published package the URL is a data URI of gzipped bytes, so that it works in any bundler with no set-up. */
export async function readWasm(url: string): Promise<ArrayBuffer> {
  const bytes = url.startsWith('data:') ? decodeDataUri(url).buffer : await (await fetch(url)).arrayBuffer();
  if (!url.startsWith('data:application/gzip')) return bytes;
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).arrayBuffer();
}
