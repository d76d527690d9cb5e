// Keeps shadow maps from frame to frame, and draws only their stale cells.
//
//   changed casters ─ find (compute) ─▶ stale cells ─ those in sight ─▶ clear them ─ cull to them ─▶ draw casters
//
// The CPU first narrows down where that can be. A map with no cell in doubt opens no view at all.

import { cullingKernel } from '../../../../core/draw/frustum-culler.ts';
import { MirroredBuffer, ScratchBuffer } from '../../../../core/gpu/buffers.ts';
import type { Kernel } from '../../../../core/gpu/kernel.ts';
import type { Target } from '../../../../core/resources/target.ts';
import type { Frame } from '../../../../frame/frame.ts';
import { PassWriter } from '../../../../frame/pass-writer.ts';
import type { View } from '../../../../frame/view.ts';
import type { ViewSetup } from '../../../../frame/view-setup.ts';
import { CachedMap } from './cached-map.ts';
import { CasterBatches, STAMPS_WGSL } from './caster-batches.ts';
import { CasterChanges } from './caster-changes.ts';
import { CasterSpheres } from './caster-spheres.ts';
import { CellClears } from './cell-clears.ts';
import keepCode from './keep-casters.wgsl?raw';
import { CachedMapStruct, CELLS, CELLS_WGSL, MAP_CELLS_BYTES, MAPS_HEADER, MAX_MAPS } from './structs.ts';

export class MapCache {
  /** Of the maps in this frame. */
  count = 0;
  private readonly frame: Frame;
  private readonly atlases: readonly Target[];
  private readonly maps: CachedMap[] = [];
  /** By the index of their maps. */
  private readonly opened = new Map<number, View>();
  private readonly table: MirroredBuffer;
  private readonly cells: ScratchBuffer;
  private readonly batches: CasterBatches;
  private readonly changes: CasterChanges;
  private readonly spheres: CasterSpheres;
  private readonly clears: CellClears;
  private readonly cull: Kernel;

  constructor(frame: Frame, atlases: readonly Target[]) {
    const { gpu, batching } = frame;
    const { STORAGE, UNIFORM } = GPUBufferUsage;
    this.frame = frame;
    this.atlases = atlases;
    this.table = new MirroredBuffer(gpu, 'cached maps', UNIFORM, MAPS_HEADER + MAX_MAPS * CachedMapStruct.words);
    this.cells = new ScratchBuffer(gpu, 'shadow cells', STORAGE | UNIFORM);
    this.batches = new CasterBatches(frame);
    this.changes = new CasterChanges(batching, this.batches, this.table, this.cells);
    this.spheres = new CasterSpheres(batching, this.batches);
    this.clears = new CellClears(gpu, this.table, this.cells);
    this.cull = cullingKernel(gpu, 'cull casters', keepCode + CELLS_WGSL + STAMPS_WGSL);
  }

  begin(): void {
    this.count = 0;
  }

  /** The maps of the first atlas must come first. One keeps its contents while it keeps its place in this order. */
  add(setup: ViewSetup): CachedMap {
    this.maps[this.count] ??= new CachedMap();
    const map = this.maps[this.count++];
    map.place(setup, this.frame.batching.packetBuilder.pipelines.version);
    return map;
  }

  /** Opens a view for each map that may have something to draw. Unless the frame `draws`, it only takes note. */
  openViews(draws: boolean): void {
    const { frame, maps, changes, opened } = this;
    const { gpu, views } = frame;
    opened.clear();
    maps.length = this.count;
    if (maps.length === 0) {
      for (const owned of [changes, this.clears, this.cells, this.table]) owned.destroy();
      this.spheres.forget();
      return;
    }
    this.cells.reserve(MAX_MAPS * MAP_CELLS_BYTES);
    this.batches.update();
    const areLost = !gpu.features.shadowCache || changes.reserve();
    const changed = this.spheres.findChanges(maps.length);
    for (const [index, map] of maps.entries()) {
      map.isLost ||= areLost;
      for (const sphere of changed ?? [undefined]) map.doubt(sphere);
      views.retain(map.setup.name);
      const due = map.findDue();
      if (!draws || !(due || map.isLost || gpu.isRehearsing)) continue;
      const batches = map.isLost || gpu.isRehearsing ? undefined : this.spheres.select(map);
      const scissor = due && !this.batches.hasUnbounded ? due : map.setup.scissor;
      const view = views.open({ ...map.setup, scissor, batches });
      view.culler.appendWith(this.cull, () => [
        view.visible.buffer,
        { buffer: this.cells.buffer, offset: index * MAP_CELLS_BYTES, size: CELLS * 4 },
        this.batches.store.flush(),
      ]);
      opened.set(index, view);
    }
    if (changed && opened.size === maps.length) this.spheres.noteInVain(changed);
  }

  /** Must follow the placing of entities, and come before culling. */
  findCells(pass: GPUComputePassEncoder): void {
    const { frame, maps, opened } = this;
    if (maps.length === 0 || opened.size + frame.batching.instances.stale + this.batches.restamped.size === 0) return;
    this.writeTable();
    if (frame.gpu.features.shadowCache) this.changes.find(pass);
    else this.batches.store.flush();
    if (opened.size === 0) return;
    this.clears.list(pass, maps.length, maps.filter(({ setup }) => setup.target === this.atlases[0]).length);
  }

  encode(encoder: GPUCommandEncoder): void {
    const { maps, opened } = this;
    if (opened.size === 0) return;
    for (const [atlasIndex, atlas] of this.atlases.entries()) {
      const drawn = [...opened].filter(([, view]) => view.setup.target === atlas);
      if (drawn.length === 0) continue;
      const load = maps.some(({ setup, isLost }) => setup.target === atlas && !isLost);
      const writer = new PassWriter(this.frame.batching, encoder, atlas, { clearColor: [], keep: true, load });
      if (load) writer.lend((pass) => this.clears.draw(pass, atlasIndex));
      for (const [index, view] of drawn) {
        view.encode(writer);
        maps[index].noteDrawn();
      }
      writer.end();
    }
  }

  private writeTable(): void {
    const { table, maps } = this;
    const { at, words } = CachedMapStruct;
    table.edit(0, MAPS_HEADER + maps.length * words);
    table.words[0] = maps.length;
    for (const [index, { setup, matrices, isLost, due }] of maps.entries()) {
      const start = MAPS_HEADER + index * words;
      const { target, viewport } = setup;
      const [across, down] = [2 / target.width, -2 / target.height];
      const cell = viewport.width / CELLS;
      table.floats.set(matrices.localToClip as Float64Array, start + at.localToClip);
      table.floats.set(matrices.origin as number[], start + at.origin);
      table.floats.set([viewport.x * across - 1, viewport.y * down + 1, cell * across, cell * down], start + at.tile);
      table.words[start + at.isLost] = Number(isLost);
      table.words[start + at.atlas] = this.atlases.indexOf(target);
      if (this.opened.has(index)) table.words.set(due, start + at.wanted);
      else table.words.fill(0, start + at.wanted, start + at.wanted + CELLS);
    }
    table.flush();
  }
}
