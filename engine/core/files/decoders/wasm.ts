import { decodeDataUri } from '../data-uri.ts';

/** In the published package the URL is a data URI, so that it works in any bundler with no set-up. */
export async function readWasm(url: string): Promise<ArrayBuffer> {
  if (url.startsWith('data:')) return decodeDataUri(url).buffer;
  return (await fetch(url)).arrayBuffer();
}
