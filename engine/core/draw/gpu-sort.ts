// Sorts one large blended batch of a view on the GPU, once that has culled it. Entities of other batches may lie among
// it in depth, so it is drawn in parts, with one of them between each two. The GPU finds where the parts end.

import { MirroredBuffer, ScratchBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { type Dispatch, Kernel, WORKGROUP_SIZE } from '../gpu/kernel.ts';
import { onePer } from '../gpu/one-per.ts';
import { preprocess } from '../gpu/wgsl.ts';
import { IndirectArgsStruct, InstanceStruct, REMAINDERS_WGSL, ViewStruct } from '../shading/structs.ts';
import type { Batching } from './batching.ts';
import code from './radix-sort.wgsl?raw';

// The layouts of radix-sort.wgsl.
const TILE = 1024;
const RADIX = 256;
const JOB_HEADER = 2;
const PART_WORDS = 4;

/** The buffers of a view that a sort reads and writes. */
export interface SortedView {
  uniforms: MirroredBuffer;
  visible: ScratchBuffer;
}

/** All views use these in turn. Between `reserve` and `sort`, a kernel fills `items` and starts `counts`. */
export const radixSortOf = onePer((gpu: Gpu) => {
  const shared = IndirectArgsStruct.wgsl + ViewStruct.wgsl + InstanceStruct.wgsl + REMAINDERS_WGSL;
  const kernel = (step: string) =>
    new Kernel(gpu, `sort: ${step}`, preprocess(code, new Set([step.toUpperCase()])) + shared);
  const [counts, items, spare] = ['counts', 'items', 'spare items'].map(
    (name) => new ScratchBuffer(gpu, `sort ${name}`, GPUBufferUsage.STORAGE),
  );
  const [count, scatter] = [kernel('count'), kernel('scatter')];
  const round = (from: ScratchBuffer, to: ScratchBuffer) => ({
    count: count.bind(() => [counts.buffer, from.buffer]),
    scatter: scatter.bind(() => [counts.buffer, from.buffer, to.buffer]),
  });
  const rounds = [round(items, spare), round(spare, items)];
  const scan = kernel('scan').bind(() => [counts.buffer]);
  const reserve = (most: number) => {
    counts.reserve((Math.ceil(most / TILE) + 2) * RADIX * 4, 1.25);
    for (const buffer of [items, spare]) buffer.reserve(most * 8, 1.25);
  };
  const sort = (pass: GPUComputePassEncoder, most: number) => {
    const perTile = Math.ceil(most / TILE) * WORKGROUP_SIZE;
    for (let round = 0; round < 4; round++) {
      rounds[round % 2].count(pass, perTile);
      scan(pass, RADIX);
      rounds[round % 2].scatter(pass, perTile);
    }
  };
  return { counts, items, reserve, sort, keys: kernel('keys'), finish: kernel('finish') };
});

export class GpuSort {
  private readonly shared: ReturnType<typeof radixSortOf>;
  private readonly job: MirroredBuffer;
  private readonly makeKeys: Dispatch;
  private readonly finish: Dispatch;
  private most = 0;

  constructor({ gpu, indirect, instances }: Batching, view: SortedView) {
    const shared = radixSortOf(gpu);
    this.shared = shared;
    this.job = new MirroredBuffer(gpu, 'sort job', GPUBufferUsage.STORAGE);
    const bindings = () => [
      shared.counts.buffer,
      shared.items.buffer,
      this.job.flush(),
      indirect.store.flush(),
      view.visible.buffer,
    ];
    this.makeKeys = shared.keys.bind(() => [
      ...bindings(),
      instances.spheres.buffer,
      view.uniforms.flush(),
      instances.table.buffer,
      instances.remainders.createView(),
    ]);
    this.finish = shared.finish.bind(bindings);
  }

  /** Sorts the list of the arguments `listArgs`, which holds at most `most` entities. */
  begin(listArgs: number, most: number): void {
    this.most = most;
    this.shared.reserve(most);
    this.job.edit(0, JOB_HEADER);
    this.job.words.set([listArgs, 0]);
  }

  /** The arguments `args` draw the entities that are left, up to the one with this sort key and id. */
  addPart(args: number, key: number, eid: number): void {
    const { job } = this;
    const start = JOB_HEADER + job.words[1]++ * PART_WORDS;
    job.edit(start, PART_WORDS);
    job.words.set([key, eid, args], start);
  }

  run(pass: GPUComputePassEncoder): void {
    this.job.flush();
    this.makeKeys(pass, this.most);
    this.shared.sort(pass, this.most);
    this.finish(pass, this.most);
  }

  destroy(): void {
    this.job.destroy();
  }
}
