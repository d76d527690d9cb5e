import { MeshoptDecoder } from 'meshoptimizer/decoder';
import { defineJob } from '../../../core/jobs/runner.ts';

export interface PackedView {
  bytes: Uint8Array;
  count: number;
  stride: number;
  mode: string;
  filter: string;
}

export default defineJob(async () => {
  await MeshoptDecoder.ready;
  return (views: PackedView[]) =>
    views.map(({ bytes, count, stride, mode, filter }) => {
      const decoded = new Uint8Array(count * stride);
      MeshoptDecoder.decodeGltfBuffer(decoded, count, stride, bytes, mode, filter);
      return decoded;
    });
});
