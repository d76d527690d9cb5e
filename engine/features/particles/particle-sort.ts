// For each view, puts the particles of the alpha-blended emitters in its sight from back to front. The emitters
// themselves are sorted with all other blended entities.

import { radixSortOf } from '../../core/draw/gpu-sort.ts';
import { touchesPlanes } from '../../core/geometry/bounds.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import { type Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import { preprocess } from '../../core/gpu/wgsl.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import { worldSphere } from '../../core/scene/world-sphere.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import { ViewStruct } from '../../core/shading/structs.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View } from '../../frame/view.ts';
import { IDLE_FRAMES } from '../../frame/views.ts';
import type { Emitter } from './emitter.ts';
import type { ParticleStore } from './particle-store.ts';
import code from './sort.wgsl?raw';
import { BillboardStruct } from './structs.ts';

// The layout of sort.wgsl.
const HEAD_WORDS = 4;
const EMITTER_WORDS = 4;

interface ViewSort {
  job: MirroredBuffer;
  makeKeys: Dispatch;
  writeOrder: Dispatch;
}

export class ParticleSort {
  private readonly frame: Frame;
  private readonly store: ParticleStore;
  private readonly kernels: Kernel[];
  private readonly radix: ReturnType<typeof radixSortOf>;
  private readonly ofViews = new Map<View, ViewSort>();

  constructor(frame: Frame, store: ParticleStore) {
    const { gpu } = frame;
    const structs = ViewStruct.wgsl + BillboardStruct.wgsl;
    this.frame = frame;
    this.store = store;
    this.radix = radixSortOf(gpu);
    this.kernels = ['keys', 'order'].map(
      (end) => new Kernel(gpu, `sort particles: ${end}`, preprocess(code, new Set([end.toUpperCase()])) + structs),
    );
  }

  /** `emitters` are those that are sorted. */
  run(pass: GPUComputePassEncoder, emitters: ReadonlySet<Emitter>): void {
    const { radix, store } = this;
    const { views, scene, gpu } = this.frame;
    let end = views.active.length + 1;
    const due: ViewSort[] = [];
    for (const view of views.active) {
      if (view.setup.technique !== COLOR_TECHNIQUE) continue;
      if ((end + store.orderArena.end) * 4 > gpu.maxStorageBytes) {
        const message = 'Too many views see sorted particles, and some draw them wrong. Use fewer, or additive ones.';
        scene.problems.once('particle orders', 'limit-exceeded', message);
        break;
      }
      const sort = this.sortOf(view);
      if (!this.plan(sort.job, view, emitters, end)) continue;
      end += store.orderArena.end;
      due.push(sort);
    }
    store.orders.reserve(end * 4, 1.25);
    for (const { job, makeKeys, writeOrder } of due) {
      const items = job.words[1];
      job.flush();
      radix.reserve(items);
      makeKeys(pass, items);
      radix.sort(pass, items);
      writeOrder(pass, items);
    }
  }

  forgetIdleViews(): void {
    for (const [view, { job }] of this.ofViews) {
      if (this.frame.views.frame - view.lastFrame <= IDLE_FRAMES) continue;
      job.destroy();
      this.ofViews.delete(view);
    }
  }

  /** Returns whether any emitter is in sight. */
  private plan(job: MirroredBuffer, { setup, frustum }: View, emitters: ReadonlySet<Emitter>, base: number): boolean {
    const { scene } = this.frame;
    let [count, items] = [0, 0];
    job.reserve(HEAD_WORDS + emitters.size * EMITTER_WORDS);
    const { words } = job;
    for (const { eid, slots, order, births } of emitters) {
      if (births.filled === 0) continue;
      const isDrawn = scene.table.word(COLUMN.batch, eid) !== 0 && scene.table.word(COLUMN.layers, eid) & setup.layers;
      const sphere = isDrawn && worldSphere(scene, eid);
      if (!sphere || !touchesPlanes(frustum, 6, sphere[0], sphere[1], sphere[2], sphere[3])) continue;
      const first = HEAD_WORDS + count++ * EMITTER_WORDS;
      words[first] = items;
      words[first + 1] = slots.start;
      words[first + 2] = order.start;
      words[first + 3] = order.length;
      items += order.length;
    }
    if (count === 0) return false;
    job.edit(0, HEAD_WORDS + count * EMITTER_WORDS);
    words.set([count, items, base, 32 - Math.clz32(count)]);
    return true;
  }

  private sortOf(view: View): ViewSort {
    const known = this.ofViews.get(view);
    if (known) return known;
    const { radix, store, kernels } = this;
    const job = new MirroredBuffer(this.frame.gpu, `${view.setup.name} particle sort`, GPUBufferUsage.STORAGE);
    const shared = () => [job.flush(), view.uniforms.flush(), radix.items.buffer];
    const makeKeys = kernels[0].bind(() => [...shared(), radix.counts.buffer, store.billboards.buffer]);
    const writeOrder = kernels[1].bind(() => [...shared(), store.orders.buffer]);
    this.ofViews.set(view, { job, makeKeys, writeOrder });
    return { job, makeKeys, writeOrder };
  }
}
