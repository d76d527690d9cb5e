import { OnDemand } from '../../../core/files/decoders/on-demand.ts';

export const extensionReaders = new OnDemand('reader of extensions', async () => {
  const { EXTENSION_READERS } = await import('./extensions.ts');
  // This is also what teaches glTF Transform the headers of WebP, AVIF and KTX2.
  for (const reader of EXTENSION_READERS) reader.register();
  return EXTENSION_READERS;
});
