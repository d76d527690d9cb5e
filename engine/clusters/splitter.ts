// Culls the clusters of one batch in one view, into an index buffer of its own.
import type { Batch } from '../batch/bins.ts';
import type { SplitRoute, Splitter } from '../culling/methods.ts';
import { type Phase, SIGHT_WGSL } from '../culling/phase.ts';
import { MirroredBuffer, ScratchBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { type Dispatch, Kernel } from '../gpu/kernel.ts';
import type { View } from '../passes/view.ts';
import type { Meshes } from '../resources/meshes.ts';
import type { Pattern } from '../resources/patterns.ts';
import type { DrawState } from '../shading/draw-state.ts';
import code from './cull-clusters.wgsl?raw';
import { ClusterStruct, SplitStruct } from './structs.ts';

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
  private readonly undecided: ScratchBuffer;
  private readonly uniforms: MirroredBuffer;
  private readonly kernel: Kernel;
  private readonly source: ClusterSource;
  private readonly batch: Batch;
  private readonly dispatches = new Map<Phase, Dispatch>();
  private route: SplitRoute | undefined;
  private room = 0;

  constructor(gpu: Gpu, source: ClusterSource, view: View, batch: Batch) {
    const { INDEX, STORAGE, UNIFORM, COPY_SRC } = GPUBufferUsage;
    const name = `${view.setup.name} ${batch.meshName}`;
    const wgsl = code + SIGHT_WGSL + ClusterStruct.wgsl + SplitStruct.wgsl;
    this.kernel = gpu.shared('cull clusters', () => new Kernel(gpu, 'cull clusters', wgsl));
    this.source = source;
    this.batch = batch;
    this.indices = new ScratchBuffer(gpu, `${name} drawn indices`, INDEX | STORAGE | COPY_SRC);
    this.undecided = new ScratchBuffer(gpu, `${name} undecided clusters`, STORAGE);
    this.uniforms = new MirroredBuffer(gpu, `${name} split`, UNIFORM, SplitStruct.words);
  }

  reserve(route: SplitRoute): number {
    const { source, uniforms } = this;
    const room = Math.min(this.batch.count, source.capacity);
    source.bounds();
    if (route === this.route && room === this.room) return room;
    this.route = route;
    this.room = room;
    // Doubling keeps a growing crowd from replacing the buffers at every spawn.
    const reserved = Math.min(2 ** Math.ceil(Math.log2(room)), source.capacity);
    this.indices.reserve(reserved * source.pattern.count * 4);
    this.undecided.reserve(reserved * source.count * 4);

    const { at } = SplitStruct;
    uniforms.edit(0, SplitStruct.words);
    uniforms.words[at.clusterCount] = source.count;
    uniforms.words[at.firstIndex] = source.pattern.indices('own').start;
    uniforms.words[at.room] = room;
    uniforms.words[at.listRecord] = route.listRecord;
    uniforms.words[at.drawRecord] = route.drawRecord;
    uniforms.words[at.isTested] = route.isTested ? 1 : 0;
    uniforms.floats[at.dropped] = droppedSide(route.plan.state);
    uniforms.flush();
    return room;
  }

  cull(pass: GPUComputePassEncoder, phase: Phase): void {
    if (phase.isLate && !this.route?.isTested) return;
    const dispatch =
      this.dispatches.get(phase) ??
      this.kernel.bind(() => [
        ...phase.bindings(),
        this.uniforms.flush(),
        this.source.bounds(),
        this.source.meshes.geometry.store.flush(),
        this.indices.buffer,
        this.undecided.buffer,
      ]);
    this.dispatches.set(phase, dispatch);
    dispatch(pass, this.room * this.source.count);
  }

  destroy(): void {
    for (const buffer of [this.indices, this.undecided, this.uniforms]) buffer.destroy();
  }
}
