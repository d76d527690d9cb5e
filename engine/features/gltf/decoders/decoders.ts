import { OnDemand } from '../../../core/files/decoders/on-demand.ts';

export const draco = new OnDemand('Draco decoder', async () => (await import('./draco.ts')).startDraco());

export const parser = new OnDemand('glTF parser', () => import('../files/parser.ts'));

export const extensions = new OnDemand('reader of extensions', async () => {
  const { EXTENSION_READERS } = await import('../files/extensions.ts');
  // This is also what teaches glTF Transform the headers of WebP, AVIF and KTX2.
  for (const reader of EXTENSION_READERS) reader.register();
  return EXTENSION_READERS;
});

export const meshopt = new OnDemand('meshopt decoder', async () => {
  const { MeshoptDecoder } = await import('meshoptimizer/decoder');
  await MeshoptDecoder.ready;
  return MeshoptDecoder;
});
