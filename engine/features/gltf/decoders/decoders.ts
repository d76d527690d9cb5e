import { OnDemand } from '../../../core/files/decoders/on-demand.ts';

export const decompressor = new OnDemand(
  'reader of compressed data',
  async () => (await import('./decompress.ts')).decompress,
);

export const parser = new OnDemand('glTF parser', () => import('../files/parser.ts'));

export const extensions = new OnDemand('reader of extensions', async () => {
  const { EXTENSION_READERS } = await import('../files/extensions.ts');
  // This is also what teaches glTF Transform the headers of WebP, AVIF and KTX2.
  for (const reader of EXTENSION_READERS) reader.register();
  return EXTENSION_READERS;
});

export const tangents = new OnDemand('tangent generator', async () => (await import('./tangents.ts')).addTangents);
