// Clustered forward decals. They change a surface inside its own shader, so they take no draw and no depth texture, and
// hold on whatever is drawn, in every view.
//
//   Decal components ─ read ─▶ decal table ─ assign (compute), for each view ─▶ decal clusters ─▶ fragments

import { FRAGMENT, storageBinding } from '../../core/gpu/bindings.ts';
import { MirroredBuffer, ScratchBuffer } from '../../core/gpu/buffers.ts';
import { type Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import { InstanceStruct, REMAINDERS_WGSL, ViewStruct } from '../../core/shading/structs.ts';
import type { Feature, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View, ViewChunk } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import { IDLE_FRAMES } from '../../frame/views.ts';
import assignCode from './assign-decals.wgsl?raw';
import { DECAL } from './components.ts';
import { DecalList } from './decal-list.ts';
import code from './decals.wgsl?raw';
import gridCode from './grid.wgsl?raw';

// The layout of grid.wgsl.
const DECAL_WORDS = 32;
const SLICES = 16;
const TILE_PIXELS = 32;
const MAX_TILES = 24;

const GridStruct = defineStruct('DecalGrid', {
  tiles: 'vec2u',
  count: 'u32',
  /** The length of a cluster's summary, which has a bit for each word of its mask that is not zero. */
  summaryWords: 'u32',
  clusterWords: 'u32',
});

interface ViewDecals {
  grid: MirroredBuffer;
  rows: ScratchBuffer;
  assign: Dispatch;
}

export class Decals implements Feature {
  readonly name = 'decals';
  /** Probes open views that it must mark. */
  readonly after = ['reflection probes'];
  readonly components = [DECAL];
  readonly passes: Pass[] = [{ slot: 'cull', encode: ({ encoder }) => this.encode(encoder) }];
  private readonly frame: Frame;
  private readonly list: DecalList;
  private readonly kernel: Kernel;
  private readonly chunk: ViewChunk;
  private readonly ofViews = new Map<View, ViewDecals>();
  private readonly words = new Uint32Array(GridStruct.words);
  /** This frame's. */
  private marked: View[] = [];

  constructor(frame: Frame) {
    const { gpu, scene } = frame;
    const shared = gridCode + GridStruct.wgsl;
    this.frame = frame;
    frame.batching.instances.needsBareNodes = true;
    this.list = new DecalList(frame);
    const structs = ViewStruct.wgsl + InstanceStruct.wgsl + REMAINDERS_WGSL;
    this.kernel = new Kernel(gpu, 'assign decals', assignCode + shared + structs);
    this.chunk = {
      key: 'decals',
      code: code + shared,
      defines: ['NEEDS_NORMAL'],
      hooks: { receive: 'receiveDecals', surface: 'layDecals' },
      uniforms: { name: 'decalGrid', type: 'DecalGrid', words: (view: View) => this.decalsOf(view).grid.words },
      bindingsFor: (view) => [
        storageBinding('decalRows', 'array<vec4u>', FRAGMENT, () => this.decalsOf(view).rows.buffer),
        storageBinding('decalEntities', 'array<u32>', FRAGMENT, () => scene.table.buffer),
        ...this.list.maps.bindings,
      ],
    };
  }

  prepare(): void {
    this.list.read();
  }

  /** Also while there is no decal, so that marks which come and go change no pipeline. */
  shader({ technique }: ViewSetup): ViewChunk | undefined {
    return technique === COLOR_TECHNIQUE ? this.chunk : undefined;
  }

  openViews(draws: boolean): void {
    if (!draws) return;
    const { views } = this.frame;
    for (const [view, { grid, rows }] of this.ofViews) {
      if (views.frame - view.lastFrame <= IDLE_FRAMES) continue;
      grid.destroy();
      rows.destroy();
      this.ofViews.delete(view);
    }
    this.marked = views.active.filter(({ context }) => context.chunks.includes(this.chunk));
    for (const view of this.marked) this.layOut(view);
  }

  private layOut(view: View): void {
    const { words } = this;
    const { at } = GridStruct;
    const { count } = this.list;
    const { width, height } = view.setup.scissor;
    const [columns, lines] = [width, height].map((side) => Math.min(Math.ceil(side / TILE_PIXELS), MAX_TILES));
    const maskWords = Math.ceil(count / 32);
    words.set([columns, lines], at.tiles);
    words[at.count] = count;
    words[at.summaryWords] = Math.ceil(maskWords / 32);
    words[at.clusterWords] = words[at.summaryWords] + maskWords;
    const { grid, rows } = this.decalsOf(view);
    grid.update(0, words);
    rows.reserve((count * DECAL_WORDS + columns * lines * SLICES * words[at.clusterWords]) * 4, 1.5);
  }

  private encode(encoder: GPUCommandEncoder): void {
    const { list, marked } = this;
    if (list.count === 0 || marked.length === 0) return;
    list.maps.update(encoder);
    list.table.flush();
    for (const view of marked) encoder.clearBuffer(this.decalsOf(view).rows.buffer);
    const pass = this.frame.gpu.beginComputePass(encoder, 'decal clusters');
    for (const view of marked) {
      const { grid, assign } = this.decalsOf(view);
      grid.flush();
      assign(pass, list.count * SLICES);
    }
    pass.end();
  }

  private decalsOf(view: View): ViewDecals {
    const known = this.ofViews.get(view);
    if (known) return known;
    const { gpu, batching } = this.frame;
    const { name } = view.setup;
    const grid = new MirroredBuffer(gpu, `${name} decal grid`, GPUBufferUsage.UNIFORM, GridStruct.words);
    const rows = new ScratchBuffer(gpu, `${name} decals`, GPUBufferUsage.STORAGE);
    const assign = this.kernel.bind(() => [
      view.uniforms.flush(),
      grid.flush(),
      this.list.table.flush(),
      batching.instances.table.buffer,
      batching.instances.remainders.createView(),
      rows.buffer,
    ]);
    this.ofViews.set(view, { grid, rows, assign });
    return { grid, rows, assign };
  }
}
