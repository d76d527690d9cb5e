// One view's frustum culling. It starts from the shortest list that is sure to hold all that the view sees: what its
// camera saw, the still groups in sight with the loose entities, or all members of all batches.

import { MirroredBuffer } from '../gpu/buffers.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { type Dispatch, Kernel } from '../gpu/kernel.ts';
import { onePer } from '../gpu/one-per.ts';
import { preprocess } from '../gpu/wgsl.ts';
import { COLUMNS_WGSL } from '../scene/entity-columns.ts';
import { IdList } from '../scene/id-set.ts';
import { IndirectArgsStruct, ViewStruct } from '../shading/structs.ts';
import type { Batching } from './batching.ts';
import { MARKS_WGSL } from './compaction.ts';
import code from './cull.wgsl?raw';
import keepCode from './keep-in-order.wgsl?raw';
import { GROUP_SIZE } from './still-groups.ts';

/** An entity of a group costs a search for its slot, and so as much as about this many that are read in order. */
const SEARCH_COST = 4;
/** In a smaller world, an invocation for each member is quicker than one that loops over 32 of the camera's marks. */
const MIN_SLOTS_FROM_CAMERA = 8192;

/** `keep` is WGSL with `fn keep(args, slot, entity, sphere)`. Its bindings are numbered from 7. */
export function cullingKernel(gpu: Gpu, label: string, keep: string, defines: string[] = []): Kernel {
  const shared = `${ViewStruct.wgsl + IndirectArgsStruct.wgsl + COLUMNS_WGSL}const GROUP_SIZE = ${GROUP_SIZE}u;`;
  return new Kernel(gpu, label, preprocess(code, new Set(defines)) + keep + shared);
}

const kernelOf = onePer((gpu: Gpu) => cullingKernel(gpu, 'cull', keepCode + MARKS_WGSL));
const lensKernelOf = onePer((gpu: Gpu) => cullingKernel(gpu, 'cull lens', keepCode + MARKS_WGSL, ['FROM_CAMERA']));

export class FrustumCuller {
  /** Set by a view that starts from this one's marks. */
  keepsMarks = false;
  private readonly batching: Batching;
  private readonly uniforms: MirroredBuffer;
  private readonly groupsInSight: MirroredBuffer;
  private readonly selected = new IdList();
  private readonly compact: Dispatch;
  private readonly ofKernels = new Map<Kernel, Dispatch>();
  private dispatch!: Dispatch;
  private appends = false;
  private candidates = 0;
  private looseStart = 0;

  constructor(batching: Batching, uniforms: MirroredBuffer, compact: Dispatch) {
    this.batching = batching;
    this.uniforms = uniforms;
    this.compact = compact;
    this.groupsInSight = new MirroredBuffer(batching.gpu, 'groups in sight', GPUBufferUsage.STORAGE);
  }

  /** `camera` is the culler of the latest camera, if that sees all that this view does. */
  prepare(camera: FrustumCuller | undefined): void {
    const { gpu, bins, compaction } = this.batching;
    const startsFromCamera = camera && gpu.features.groupCulling && bins.listLength >= MIN_SLOTS_FROM_CAMERA;
    if (startsFromCamera) camera.keepsMarks = true;
    this.keepsMarks = this.appends = false;
    this.candidates = startsFromCamera ? bins.listLength / 32 : bins.listLength;
    this.dispatch = this.bind((startsFromCamera ? lensKernelOf : kernelOf)(gpu), () => [compaction.marks.buffer]);
  }

  /** For a view in which order does not matter: its kernel writes the lists by itself, and nothing is compacted. */
  appendWith(kernel: Kernel, ownBindings: () => (GPUBuffer | GPUBufferBinding)[]): void {
    this.appends = true;
    this.dispatch = this.bind(kernel, ownBindings);
  }

  /** Once the frustum is final. Its words of the uniforms are sent with the view's. */
  upload(frustum: Float32Array): void {
    const { selected, groupsInSight } = this;
    const { groups, listLength } = this.batching.bins;
    selected.length = this.looseStart = 0;
    if (groups && groups.looseStart > 0 && this.candidates === listLength) {
      const most = (listLength / (this.appends ? 1 : SEARCH_COST) - groups.loose.size) / GROUP_SIZE;
      if (most >= 0 && groups.select(frustum, selected, most)) {
        this.looseStart = groups.looseStart;
        this.candidates = selected.length * GROUP_SIZE + groups.loose.size;
        groups.upload();
        groupsInSight.edit(0, selected.length);
        groupsInSight.words.set(selected.ids.subarray(0, selected.length));
        groupsInSight.flush();
      }
    }
    const { at } = ViewStruct;
    const { words } = this.uniforms;
    words[at.candidates] = this.candidates;
    words[at.groupCount] = selected.length;
    words[at.looseStart] = this.looseStart;
    words[at.keepsMarks] = Number(this.keepsMarks);
  }

  cull(pass: GPUComputePassEncoder): void {
    this.dispatch(pass, this.candidates);
    if (!this.appends) this.compact(pass, this.batching.bins.listLength);
  }

  destroy(): void {
    this.groupsInSight.destroy();
  }

  private bind(kernel: Kernel, ownBindings: () => (GPUBuffer | GPUBufferBinding)[]): Dispatch {
    const { scene, instances, indirect, bins } = this.batching;
    const dispatch =
      this.ofKernels.get(kernel) ??
      kernel.bind(() => [
        this.uniforms.flush(),
        scene.table.buffer,
        instances.spheres.buffer,
        indirect.store.flush(),
        bins.members.store.flush(),
        (bins.groups?.entries ?? this.groupsInSight).storage.buffer,
        this.groupsInSight.storage.buffer,
        ...ownBindings(),
      ]);
    this.ofKernels.set(kernel, dispatch);
    return dispatch;
  }
}
