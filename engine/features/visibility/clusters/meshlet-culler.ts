// Culls the meshlets of one batch in one view, into an index buffer of its own.
import type { Batch } from '../../../core/draw/bins.ts';
import { MirroredBuffer, ScratchBuffer } from '../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { type Dispatch, Kernel, WORKGROUP_SIZE } from '../../../core/gpu/kernel.ts';
import type { Meshes } from '../../../core/resources/meshes.ts';
import type { Pattern } from '../../../core/resources/patterns.ts';
import type { DrawState } from '../../../core/shading/draw-state.ts';
import { IndirectArgsStruct } from '../../../core/shading/structs.ts';
import type { View } from '../../../frame/view.ts';
import { type CullingPhase, HI_Z_TEST_WGSL } from '../culling-phase.ts';
import type { MeshletCuller, MeshletJob } from '../methods.ts';
import { CullingPhaseStruct } from '../structs.ts';
import code from './cull-meshlets.wgsl?raw';
import gatherCode from './gather-indices.wgsl?raw';
import { MeshletJobStruct, MeshletStruct } from './structs.ts';
import verdictsCode from './verdicts.wgsl?raw';

export interface MeshletSource {
  readonly count: number;
  /** The most entities whose meshlets one view culls. */
  readonly capacity: number;
  readonly pattern: Pattern;
  readonly meshes: Meshes;
  /** The meshlets, measured again if the mesh has changed. */
  bounds(): GPUBuffer;
}

/** Mirrored entities and views have their winding turned for them, so only the state counts. */
function droppedSide({ cullMode, frontFace }: DrawState): number {
  if (cullMode === 'none') return 0;
  return (cullMode === 'back') === (frontFace === 'ccw') ? 1 : -1;
}

export class BatchMeshletCuller implements MeshletCuller {
  readonly indices: ScratchBuffer;
  private readonly verdicts: ScratchBuffer;
  private readonly uniforms: MirroredBuffer;
  private readonly kernels: { cull: Kernel; gather: Kernel };
  private readonly indirectArgs: MirroredBuffer;
  private readonly source: MeshletSource;
  private readonly batch: Batch;
  private readonly dispatches = new Map<CullingPhase, Dispatch[]>();
  private job: MeshletJob | undefined;
  private room = 0;

  constructor(gpu: Gpu, source: MeshletSource, view: View, batch: Batch) {
    const { INDEX, STORAGE, UNIFORM, COPY_SRC } = GPUBufferUsage;
    const name = `${view.setup.name} ${batch.meshName}`;
    const shared = verdictsCode + MeshletStruct.wgsl + MeshletJobStruct.wgsl;
    this.kernels = gpu.shared('meshlet kernels', () => ({
      cull: new Kernel(gpu, 'cull meshlets', code + HI_Z_TEST_WGSL + shared),
      gather: new Kernel(
        gpu,
        'gather indices',
        gatherCode + CullingPhaseStruct.wgsl + IndirectArgsStruct.wgsl + shared,
      ),
    }));
    this.indirectArgs = view.batching.indirect.store;
    this.source = source;
    this.batch = batch;
    this.indices = new ScratchBuffer(gpu, `${name} drawn indices`, INDEX | STORAGE | COPY_SRC);
    this.verdicts = new ScratchBuffer(gpu, `${name} meshlet verdicts`, STORAGE);
    this.uniforms = new MirroredBuffer(gpu, `${name} meshlet job`, UNIFORM, MeshletJobStruct.words);
  }

  reserve(job: MeshletJob): void {
    const { source, uniforms } = this;
    const room = Math.min(this.batch.count, source.capacity);
    source.bounds();
    if (job === this.job && room === this.room) return;
    this.job = job;
    this.room = room;
    // Doubling keeps a growing crowd from replacing the buffers at every spawn.
    const reserved = Math.min(2 ** Math.ceil(Math.log2(room)), source.capacity);
    this.indices.reserve(reserved * source.pattern.count * 4);
    this.verdicts.reserve(Math.ceil((reserved * source.count) / WORKGROUP_SIZE) * (WORKGROUP_SIZE + 1) * 4);

    const { at } = MeshletJobStruct;
    uniforms.edit(0, MeshletJobStruct.words);
    uniforms.words[at.meshletCount] = source.count;
    uniforms.words[at.firstIndex] = source.pattern.indices('own').start;
    uniforms.words[at.room] = room;
    uniforms.words[at.listArgs] = job.listArgs;
    uniforms.words[at.drawArgs] = job.drawArgs;
    uniforms.words[at.wholeArgs] = job.wholeArgs;
    uniforms.words[at.isTested] = job.isTested ? 1 : 0;
    uniforms.floats[at.dropped] = droppedSide(job.packet.state);
    uniforms.flush();
  }

  cull(pass: GPUComputePassEncoder, phase: CullingPhase): void {
    if (phase.isLate && !this.job?.isTested) return;
    const dispatches = this.dispatches.get(phase) ?? this.bind(phase);
    this.dispatches.set(phase, dispatches);
    for (const dispatch of dispatches) dispatch(pass, this.room * this.source.count);
  }

  private bind(phase: CullingPhase): Dispatch[] {
    const { kernels, source } = this;
    const shared = () => [this.uniforms.flush(), source.bounds(), this.verdicts.buffer];
    return [
      kernels.cull.bind(() => [...phase.bindings(), ...shared()]),
      kernels.gather.bind(() => [
        phase.uniforms.flush(),
        this.indirectArgs.flush(),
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
