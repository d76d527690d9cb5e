// The GPU's view of each entity. Reads: the scene's tables. Writes: instances and bounding spheres, for the rows
// that changed. Must come before culling.

import { ScratchBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { type Dispatch, Kernel } from '../gpu/kernel.ts';
import { OwnTexture } from '../gpu/own-texture.ts';
import { SLOT_MASK } from '../resources/handles.ts';
import { MaterialStruct } from '../resources/materials.ts';
import { MeshStruct } from '../resources/meshes.ts';
import type { ColumnTable } from '../scene/column-table.ts';
import { COLUMN, COLUMNS_WGSL } from '../scene/entity-columns.ts';
import { MAX_DEPTH } from '../scene/hierarchy.ts';
import type { Scene } from '../scene/scene.ts';
import { InstanceStruct, REMAINDERS_ACROSS, REMAINDERS_WGSL } from '../shading/structs.ts';
import code from './instances.wgsl?raw';
import { STALE_ROWS_WGSL, StaleRows } from './stale-rows.ts';

export class Instances {
  readonly table: ScratchBuffer;
  readonly spheres: ScratchBuffer;
  /** What each translation loses as a 32-bit float. A texture, as the vertex stage has no storage binding to spare. */
  readonly remainders: OwnTexture;
  private readonly gpu: Gpu;
  private readonly scene: Scene;
  /** The rows whose instances this frame computes again, and how many. */
  readonly rows: StaleRows;
  stale = 0;
  /** Set by a feature that reads the matrices of entities without a mesh. Until then those are not placed. */
  needsBareNodes = false;
  private placesBareNodes = false;
  private readonly place: Dispatch;
  /** Those that the GPU has, the entity table first. */
  tables: ColumnTable[];
  private seenComponents = 0;

  constructor(gpu: Gpu, scene: Scene) {
    const { meshes, materials } = scene.resources;
    this.gpu = gpu;
    this.scene = scene;
    this.tables = [scene.table];
    this.table = new ScratchBuffer(gpu, 'instances', GPUBufferUsage.STORAGE);
    this.spheres = new ScratchBuffer(gpu, 'bounding spheres', GPUBufferUsage.STORAGE);
    this.remainders = new OwnTexture(gpu, 'translation remainders');
    this.rows = new StaleRows(gpu, scene.store.capacity);
    const constants = `const SLOT_MASK = ${SLOT_MASK}u;\nconst MAX_DEPTH = ${MAX_DEPTH}u;\n`;
    const shared = InstanceStruct.wgsl + MeshStruct.wgsl + MaterialStruct.wgsl + COLUMNS_WGSL + constants;
    this.place = new Kernel(gpu, 'place instances', code + STALE_ROWS_WGSL + shared + REMAINDERS_WGSL).bind(() => [
      this.rows.store.flush(),
      scene.table.buffer,
      this.tableOf('Tint'),
      this.tableOf('Bounds'),
      meshes.table.flush(),
      materials.table.flush(),
      this.table.buffer,
      this.spheres.buffer,
      this.remainders.createView(),
    ]);
  }

  /** A component's columns; a table without rows if the game has never named it. */
  tableOf(name: string): GPUBuffer {
    const { gpu } = this;
    const empty = () => gpu.createBuffer({ label: 'empty table', size: 4, usage: GPUBufferUsage.STORAGE });
    return this.scene.optional[name]?.table.buffer ?? gpu.shared('empty table', empty);
  }

  /** Whether its tables have changed in ways that their patches do not list. */
  get hasDenseChanges(): boolean {
    const isDense = (table: ColumnTable) => !table.listsChanges || table.changedTo > 0;
    return this.seenComponents !== this.scene.mirrored.length || this.tables.some(isDense);
  }

  upload(): void {
    const { scene, rows } = this;
    const { table, hierarchy, mirrored } = scene;
    const { meshes, materials } = scene.resources;
    if (this.seenComponents !== mirrored.length) {
      this.seenComponents = mirrored.length;
      this.tables = [table, ...mirrored.filter(({ isOnGpu }) => isOnGpu).map((component) => component.table)];
      this.gpu.epoch++;
    }
    for (const each of this.tables) {
      each.upload(rows.add);
      rows.addRange(each.changedFrom, each.changedTo);
      if (each === table && !hierarchy.isFlat) rows.addDescendants(hierarchy, table.changedTo > 0);
    }
    const lostInstances = this.table.reserve(table.capacity * InstanceStruct.words * 4);
    const lostSpheres = this.spheres.reserve(table.capacity * 16);
    // Only a sum of translations can exceed a float's precision, so only entities with a parent have remainders.
    const lostRemainders = this.remainders.reserve({
      format: 'rgba16float',
      usage: GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING,
      size: hierarchy.childrenTo > 0 ? [REMAINDERS_ACROSS, Math.ceil(table.capacity / REMAINDERS_ACROSS)] : [1, 1],
    });
    const needsMore = !this.placesBareNodes && (this.needsBareNodes || scene.resources.shaders.mayReadAnyMatrix);
    this.placesBareNodes ||= needsMore;
    if (lostInstances || lostSpheres || lostRemainders || needsMore) rows.addRange(0, scene.rows);
    this.addUsers(COLUMN.mesh, meshes.edited);
    this.addUsers(COLUMN.material, materials.edited);
    this.stale = rows.upload(scene.rows, this.placesBareNodes);
  }

  compute(pass: GPUComputePassEncoder): void {
    for (const table of this.tables) table.applyPatches(pass);
    this.place(pass, this.stale);
  }

  private addUsers(column: number, edited: Set<number>): void {
    if (edited.size === 0) return;
    const { rows, scene } = this;
    // Past this many, listing them costs the main thread more than placing all rows costs the GPU.
    let room = 1024 + scene.rows / 32;
    scene.table.find(column, scene.rows, edited, (row) => {
      rows.add(row);
      return --room > 0;
    });
    if (room <= 0) rows.addRange(0, scene.rows);
    edited.clear();
  }
}
