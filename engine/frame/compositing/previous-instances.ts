// Each entity's matrix and Params as they were last drawn. Only the rows that a frame placed are copied at its end.
// They lie in a texture, because the vertex stage has no storage binding to spare.

import type { Batching } from '../../core/draw/batching.ts';
import { STALE_ROWS_WGSL, StaleRows } from '../../core/draw/stale-rows.ts';
import type { Binding } from '../../core/gpu/bindings.ts';
import { textureBinding, VERTEX } from '../../core/gpu/bindings.ts';
import type { Dispatch } from '../../core/gpu/kernel.ts';
import { Kernel } from '../../core/gpu/kernel.ts';
import { OwnTexture } from '../../core/gpu/own-texture.ts';
import { preprocess } from '../../core/gpu/wgsl.ts';
import { InstanceStruct, REMAINDERS_WGSL } from '../../core/shading/structs.ts';
import code from './previous-instances.wgsl?raw';

const FIELDS = 5;
const ENTITIES_ACROSS = 256;

/** Three rows, the Params, and the translation's remainder, whose w is 0 for an entity without a past. */
export const PREVIOUS_INSTANCES_WGSL = `const PARAMS_FIELD = 3u;
const REMAINDER_FIELD = 4u;
fn previousTexel(entity: u32, field: u32) -> vec2u {
  return vec2u(entity % ${ENTITIES_ACROSS}u * ${FIELDS}u + field, entity / ${ENTITIES_ACROSS}u);
}
`;

export class PreviousInstances {
  readonly binding: Binding;
  private readonly batching: Batching;
  private readonly table: OwnTexture;
  /** Entities that were not drawn a frame ago, or whose id was another's. */
  private readonly newcomers: StaleRows;
  /** All rows, after a frame whose changes were not copied. */
  private readonly missed: StaleRows;
  private readonly copies: Record<'placed' | 'newcomers' | 'missed' | 'wipe', Dispatch>;
  private newcomerCount = 0;
  private isKept = false;
  private hasCopied = false;

  constructor(batching: Batching) {
    const { gpu, scene, instances, bins } = batching;
    const table = new OwnTexture(gpu, 'previous instances');
    const view = () => table.createView();
    this.batching = batching;
    this.table = table;
    this.binding = textureBinding('previousInstances', VERTEX, { sampleType: 'unfilterable-float' }, view);
    this.newcomers = new StaleRows(gpu, scene.store.capacity);
    this.missed = new StaleRows(gpu, 0);
    bins.onAppear.add((eid) => this.forget(eid));

    const shared = STALE_ROWS_WGSL + PREVIOUS_INSTANCES_WGSL + InstanceStruct.wgsl + REMAINDERS_WGSL;
    const kernel = (label: string, define: string) =>
      new Kernel(gpu, label, preprocess(code, new Set([define])) + shared);
    const remember = kernel('remember instances', 'COPY');
    const copy = (rows: StaleRows) =>
      remember.bind(() => [
        rows.store.flush(),
        view(),
        instances.table.buffer,
        instances.remainders.createView(),
        instances.tableOf('Params'),
      ]);
    this.copies = {
      placed: copy(instances.rows),
      newcomers: copy(this.newcomers),
      missed: copy(this.missed),
      wipe: kernel('forget instances', 'WIPE').bind(() => [this.newcomers.store.flush(), view()]),
    };
  }

  forget(eid: number): void {
    if (this.isKept) this.newcomers.add(eid);
  }

  /** Before the frame's draws. */
  begin(encoder: GPUCommandEncoder): void {
    const { gpu, scene } = this.batching;
    const isNew = this.table.reserve({
      format: 'rgba32float',
      usage: GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING,
      size: [ENTITIES_ACROSS * FIELDS, Math.ceil(scene.table.capacity / ENTITIES_ACROSS)],
    });
    this.isKept = true;
    if (isNew) this.missed.addRange(0, Infinity);
    this.newcomerCount = this.newcomers.upload(scene.rows);
    if (this.newcomerCount === 0) return;
    const pass = gpu.beginComputePass(encoder, 'forget instances');
    this.copies.wipe(pass, this.newcomerCount);
    pass.end();
  }

  /** After them. */
  end(encoder: GPUCommandEncoder): void {
    const { gpu, scene, instances } = this.batching;
    const missed = this.missed.upload(scene.rows);
    this.hasCopied = true;
    if (missed + instances.stale + this.newcomerCount === 0) return;
    const pass = gpu.beginComputePass(encoder, 'remember instances');
    this.copies.missed(pass, missed);
    this.copies.placed(pass, instances.stale);
    this.copies.newcomers(pass, this.newcomerCount);
    pass.end();
  }

  /** At the end of every frame. One that only picks places rows too, and copies none. */
  noteFrame(): void {
    if (this.isKept && !this.hasCopied && this.batching.instances.stale > 0) this.missed.addRange(0, Infinity);
    this.hasCopied = false;
  }

  stop(): void {
    if (!this.isKept) return;
    this.isKept = false;
    for (const rows of [this.newcomers, this.missed]) rows.store.destroy();
    this.table.release();
  }
}
