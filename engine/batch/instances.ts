// The GPU's view of each entity. Reads: the scene's tables. Writes: instances and bounding spheres, for the rows
// that changed. Must come before culling.
import { MirroredBuffer, ScratchBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { type Dispatch, Kernel } from '../gpu/kernel.ts';
import { SLOT_MASK } from '../resources/handles.ts';
import { MaterialStruct } from '../resources/materials.ts';
import { MeshStruct } from '../resources/meshes.ts';
import type { ColumnTable } from '../scene/column-table.ts';
import { COLUMNS_WGSL } from '../scene/entity-columns.ts';
import { MAX_DEPTH } from '../scene/hierarchy.ts';
import type { INSTANCE_COMPONENTS } from '../scene/optional-component.ts';
import type { Scene } from '../scene/scene.ts';
import { InstanceStruct } from '../shading/structs.ts';
import code from './instances.wgsl?raw';

export class Instances {
  readonly records: ScratchBuffer;
  readonly spheres: ScratchBuffer;
  private readonly gpu: Gpu;
  private readonly scene: Scene;
  private readonly rows: MirroredBuffer;
  private readonly place: Dispatch;
  private tables: ColumnTable[];
  private seenComponents = 0;
  private seenResources = 0;
  private stale = 0;

  constructor(gpu: Gpu, scene: Scene) {
    const { meshes, materials } = scene.resources;
    this.gpu = gpu;
    this.scene = scene;
    this.tables = [scene.table];
    this.records = new ScratchBuffer(gpu, 'instances', GPUBufferUsage.STORAGE);
    this.spheres = new ScratchBuffer(gpu, 'bounding spheres', GPUBufferUsage.STORAGE);
    this.rows = new MirroredBuffer(gpu, 'changed rows', GPUBufferUsage.UNIFORM, 4);
    const constants = `const SLOT_MASK = ${SLOT_MASK}u;\nconst MAX_DEPTH = ${MAX_DEPTH}u;\n`;
    const shared = InstanceStruct.wgsl + MeshStruct.wgsl + MaterialStruct.wgsl + COLUMNS_WGSL + constants;
    this.place = new Kernel(gpu, 'place instances', code + shared).bind(() => [
      this.rows.flush(),
      scene.table.buffer,
      this.tableOf('Tint'),
      this.tableOf('Bounds'),
      meshes.table.flush(),
      materials.table.flush(),
      this.records.buffer,
      this.spheres.buffer,
    ]);
  }

  /** A component's four columns; a table without rows if the game has never named it. */
  tableOf(name: (typeof INSTANCE_COMPONENTS)[number]): GPUBuffer {
    const { gpu } = this;
    const empty = () => gpu.createBuffer({ label: 'empty table', size: 4, usage: GPUBufferUsage.STORAGE });
    return this.scene.optional[name]?.table.buffer ?? gpu.shared('empty table', empty);
  }

  upload(): void {
    const { scene } = this;
    const { table, hierarchy, mirrored } = scene;
    const { meshes, materials } = scene.resources;
    if (this.seenComponents !== mirrored.length) {
      this.seenComponents = mirrored.length;
      this.tables = [table, ...mirrored.filter(({ isOnGpu }) => isOnGpu).map((component) => component.table)];
      this.gpu.epoch++;
    }
    let from = Infinity;
    let to = 0;
    for (const each of this.tables) {
      each.upload();
      from = Math.min(from, each.changedFrom);
      to = Math.max(to, each.changedTo);
    }
    // Any of the changed rows may be a parent.
    if (table.changedTo > 0 && !hierarchy.isFlat) {
      from = Math.min(from, hierarchy.childrenFrom);
      to = Math.max(to, hierarchy.childrenTo);
    }
    const lostRecords = this.records.reserve(table.capacity * InstanceStruct.words * 4);
    const lostSpheres = this.spheres.reserve(table.capacity * 16);
    if (lostRecords || lostSpheres || this.seenResources !== meshes.version + materials.version) {
      this.seenResources = meshes.version + materials.version;
      from = 0;
      to = scene.rows;
    }
    to = Math.min(to, scene.rows);
    this.stale = Math.max(0, to - from);
    if (this.stale === 0) return;
    this.rows.edit(0, 2);
    this.rows.words[0] = from;
    this.rows.words[1] = to;
    this.rows.flush();
  }

  compute(pass: GPUComputePassEncoder): void {
    for (const table of this.tables) table.applyPatches(pass);
    this.place(pass, this.stale);
  }
}
