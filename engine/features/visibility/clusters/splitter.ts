// Culls the clusters of one batch in one view, into an index buffer of its own.
import type { Batch } from '../../../core/draw/bins.ts';
import { MirroredBuffer, ScratchBuffer } from '../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { type Dispatch, Kernel, WORKGROUP_SIZE } from '../../../core/gpu/kernel.ts';
import type { Meshes } from '../../../core/resources/meshes.ts';
import type { Pattern } from '../../../core/resources/patterns.ts';
import type { DrawState } from '../../../core/shading/draw-state.ts';
import { RecordStruct } from '../../../core/shading/structs.ts';
import type { View } from '../../../frame/view.ts';
import type { SplitRoute, Splitter } from '../methods.ts';
import { type Phase, SIGHT_WGSL } from '../phase.ts';
import { PhaseStruct } from '../structs.ts';
import code from './cull-clusters.wgsl?raw';
import gatherCode from './gather-indices.wgsl?raw';
import { ClusterStruct, SplitStruct } from './structs.ts';
import verdictsCode from './verdicts.wgsl?raw';

export interface ClusterSource {
  readonly count: number;
  /** The most entities to split. */
  readonly capacity: number;
  readonly pattern: Pattern;
  readonly meshes: Meshes;
  /** The clusters, measured again if the mesh has changed. */
  bounds(): GPUBuffer;
}

/** Mirrored entities and views have their winding turned for them, so only the state counts. */
function droppedSide({ cullMode, frontFace }: DrawState): number {
  if (cullMode === 'none') return 0;
  return (cullMode === 'back') === (frontFace === 'ccw') ? 1 : -1;
}

export class ClusterSplitter implements Splitter {
  readonly indices: ScratchBuffer;
  private readonly verdicts: ScratchBuffer;
  private readonly uniforms: MirroredBuffer;
  private readonly kernels: { cull: Kernel; gather: Kernel };
  private readonly records: MirroredBuffer;
  private readonly source: ClusterSource;
  private readonly batch: Batch;
  private readonly dispatches = new Map<Phase, Dispatch[]>();
  private route: SplitRoute | undefined;
  private room = 0;

  constructor(gpu: Gpu, source: ClusterSource, view: View, batch: Batch) {
    const { INDEX, STORAGE, UNIFORM, COPY_SRC } = GPUBufferUsage;
    const name = `${view.setup.name} ${batch.meshName}`;
    const shared = verdictsCode + ClusterStruct.wgsl + SplitStruct.wgsl;
    this.kernels = gpu.shared('cluster kernels', () => ({
      cull: new Kernel(gpu, 'cull clusters', code + SIGHT_WGSL + shared),
      gather: new Kernel(gpu, 'gather indices', gatherCode + PhaseStruct.wgsl + RecordStruct.wgsl + shared),
    }));
    this.records = view.batching.indirect.store;
    this.source = source;
    this.batch = batch;
    this.indices = new ScratchBuffer(gpu, `${name} drawn indices`, INDEX | STORAGE | COPY_SRC);
    this.verdicts = new ScratchBuffer(gpu, `${name} cluster verdicts`, STORAGE);
    this.uniforms = new MirroredBuffer(gpu, `${name} split`, UNIFORM, SplitStruct.words);
  }

  reserve(route: SplitRoute): void {
    const { source, uniforms } = this;
    const room = Math.min(this.batch.count, source.capacity);
    source.bounds();
    if (route === this.route && room === this.room) return;
    this.route = route;
    this.room = room;
    // Doubling keeps a growing crowd from replacing the buffers at every spawn.
    const reserved = Math.min(2 ** Math.ceil(Math.log2(room)), source.capacity);
    this.indices.reserve(reserved * source.pattern.count * 4);
    this.verdicts.reserve(Math.ceil((reserved * source.count) / WORKGROUP_SIZE) * (WORKGROUP_SIZE + 1) * 4);

    const { at } = SplitStruct;
    uniforms.edit(0, SplitStruct.words);
    uniforms.words[at.clusterCount] = source.count;
    uniforms.words[at.firstIndex] = source.pattern.indices('own').start;
    uniforms.words[at.room] = room;
    uniforms.words[at.listRecord] = route.listRecord;
    uniforms.words[at.drawRecord] = route.drawRecord;
    uniforms.words[at.wholeRecord] = route.wholeRecord;
    uniforms.words[at.isTested] = route.isTested ? 1 : 0;
    uniforms.floats[at.dropped] = droppedSide(route.plan.state);
    uniforms.flush();
  }

  cull(pass: GPUComputePassEncoder, phase: Phase): void {
    if (phase.isLate && !this.route?.isTested) return;
    const dispatches = this.dispatches.get(phase) ?? this.bind(phase);
    this.dispatches.set(phase, dispatches);
    for (const dispatch of dispatches) dispatch(pass, this.room * this.source.count);
  }

  private bind(phase: Phase): Dispatch[] {
    const { kernels, source } = this;
    const shared = () => [this.uniforms.flush(), source.bounds(), this.verdicts.buffer];
    return [
      kernels.cull.bind(() => [...phase.bindings(), ...shared()]),
      kernels.gather.bind(() => [
        phase.uniforms.flush(),
        this.records.flush(),
        ...shared(),
        source.meshes.geometry.store.flush(),
        this.indices.buffer,
      ]),
    ];
  }

  destroy(): void {
    for (const buffer of [this.indices, this.verdicts, this.uniforms]) buffer.destroy();
  }
}
