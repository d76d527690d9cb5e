import { OnDemand } from '../../../core/files/decoders/on-demand.ts';

export const draco = new OnDemand('Draco', async () => (await import('./draco.ts')).startDraco());

export const meshopt = new OnDemand('meshopt', async () => {
  const { MeshoptDecoder } = await import('meshoptimizer/decoder');
  await MeshoptDecoder.ready;
  return MeshoptDecoder;
});
