// The visibility pass of one view: takes over the batches that have LODs or meshlets, or that get the Hi-Z test.

import type { VisibilityPass } from '../../core/draw/binned-phase.ts';
import type { Batch } from '../../core/draw/bins.ts';
import type { Draw } from '../../core/draw/draw.ts';
import { type DrawPacket, packingFor } from '../../core/draw/draw-packet.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import type { Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import type { MeshBatchKey } from '../../core/resources/meshes.ts';
import { overridden } from '../../core/shading/draw-state.ts';
import { canWeld } from '../../core/shading/variant.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View } from '../../frame/view.ts';
import { CullingPhase } from './culling-phase.ts';
import { canCullMeshlets, isPick, isShadow, largestFreeRun, testFor } from './eligibility.ts';
import { drawsOf, type LodGroup, LodGroups } from './lod-groups.ts';
import type { MeshParts } from './mesh-parts.ts';
import type { MeshletCuller, Occlusion, Pyramid } from './methods.ts';
import { TEST } from './structs.ts';

/** What the visibility passes of all views share. */
export interface LodSelectionHost {
  readonly frame: Frame;
  readonly selectLod: Kernel;
  readonly close: Kernel;
  readonly parts: ReadonlyMap<MeshBatchKey, MeshParts>;
  readonly pixelError: number;
  readonly occlusion: Occlusion | undefined;
}

interface PartPackets {
  /** For the mesh and then each level. */
  levels: (DrawPacket | undefined)[];
  meshlets: DrawPacket | undefined;
}

export class LodSelection implements VisibilityPass {
  readonly occlusion: Occlusion | undefined;
  readonly groups: LodGroups;
  private readonly host: LodSelectionHost;
  private readonly view: View;
  private readonly pyramid: Pyramid | undefined;
  private readonly early: CullingPhase;
  private readonly late: CullingPhase;
  private readonly kernels = new Map<CullingPhase, { selectLod: Dispatch; close: Dispatch }>();
  private readonly partPackets = new WeakMap<DrawPacket, PartPackets>();
  private meshletCullers = new Map<Batch, MeshletCuller>();
  private listRange = [0, 0];
  private hasLatePhase = false;

  constructor(host: LodSelectionHost, view: View) {
    this.host = host;
    this.view = view;
    this.occlusion = host.occlusion;
    this.groups = new LodGroups(host.frame.batching, view.setup.name);
    this.early = this.createPhase('early');
    this.late = this.createPhase('late');
    this.pyramid = host.occlusion?.pyramidFor(view, this.late);
  }

  get listLength(): number {
    return this.groups.listLength;
  }

  replaceDraws(draws: Draw[], listStart: number): Draw[] {
    const run = this.pyramid ? largestFreeRun(draws) : [];
    const { groups } = this;
    groups.layOut(this.chooseGroups(draws, new Set(run)), listStart);
    const { placed, argsPerPhase } = groups;
    const end = placed.reduce((most, { batch: { list } }) => Math.max(most, list.start + list.length), 0);
    this.listRange = [placed.reduce((least, { batch }) => Math.min(least, batch.list.start), end), end];
    const start = groups.span?.start ?? 0;
    this.early.setWork(start, argsPerPhase, this.listRange);
    this.late.setWork(start + argsPerPhase, argsPerPhase, this.listRange);

    const lateDraws = placed.flatMap((group) => drawsOf(group, group.phaseArgs[1]));
    this.hasLatePhase = lateDraws.length > 0;
    if (this.hasLatePhase) lateDraws[0].before = this.cullLate;
    const groupOf = new Map<Batch | undefined, (typeof placed)[number]>(placed.map((group) => [group.batch, group]));
    return draws.flatMap((draw) => {
      const group = groupOf.get(draw.batch);
      const early = group ? drawsOf(group, group.phaseArgs[0]) : [draw];
      return draw === run.at(-1) ? early.concat(lateDraws) : early;
    });
  }

  cull(pass: GPUComputePassEncoder): void {
    const { early, late, groups, view } = this;
    if (groups.placed.length === 0) return;
    if (this.meshletCullers.size > 0) {
      for (const { meshletJob } of groups.placed) meshletJob?.culler.reserve(meshletJob);
    }
    groups.table.flush();
    const lodView = this.lodView();
    if (this.hasLatePhase) {
      this.pyramid?.reserve();
      early.copyHiZView(late);
      late.setHiZView(view);
      late.setLodView(lodView, this.host.pixelError);
      late.upload();
    }
    early.setLodView(lodView, this.host.pixelError);
    early.upload();
    this.run(pass, early);
  }

  destroy(): void {
    for (const owned of [
      this.groups,
      this.pyramid,
      this.early.uniforms,
      this.late.uniforms,
      ...this.meshletCullers.values(),
    ])
      owned?.destroy();
  }

  private readonly cullLate = (encoder: GPUCommandEncoder): void => {
    const pass = this.host.frame.gpu.beginComputePass(encoder, 'occlusion');
    this.pyramid?.build(pass);
    this.run(pass, this.late);
    pass.end();
  };

  private run(pass: GPUComputePassEncoder, phase: CullingPhase): void {
    const kernels = this.kernels.get(phase);
    kernels?.selectLod(pass, this.listRange[1] - this.listRange[0]);
    this.view.compact(pass, this.view.binned.listLength);
    for (const culler of this.meshletCullers.values()) culler.cull(pass, phase);
    const { span, argsPerPhase } = this.groups;
    kernels?.close(pass, argsPerPhase);
    if (span)
      for (const finisher of this.host.frame.batching.indirect.finishers) finisher(pass, span.start + span.length);
  }

  /** A shadow view uses the camera's LODs, because a caster of another shape would shadow the one that is seen. */
  private lodView(): View {
    const { view } = this;
    if (!isShadow(view)) return view;
    const cameras = this.host.frame.views.active.filter(({ setup }) => setup.role === 'scene');
    return cameras.find(({ setup }) => setup.camera === view.setup.camera) ?? cameras[0] ?? view;
  }

  private chooseGroups(draws: Draw[], free: Set<Draw>): LodGroup[] {
    const known = this.meshletCullers;
    this.meshletCullers = new Map();
    const groups = draws.flatMap((draw): LodGroup | [] => {
      const { packet, batch } = draw;
      if (!batch) return [];
      const parts = this.host.parts.get(batch.mesh);
      const test = free.has(draw) ? testFor(draw) : TEST.none;
      if (!parts) return test === TEST.none ? [] : { batch, test, packets: [packet], errors: [], meshlets: undefined };

      const { levels, meshlets } = this.packetsOfParts(packet, batch, parts);
      const culler = meshlets && (known.get(batch) ?? parts.meshlets?.cullerFor(this.view, batch));
      if (culler) this.meshletCullers.set(batch, culler);
      const errors = parts.levels.map(({ error }) => error);
      return { batch, test, errors, packets: levels, meshlets: culler && { culler, packet: meshlets } };
    });
    for (const [batch, culler] of known) if (!this.meshletCullers.has(batch)) culler.destroy();
    return groups;
  }

  private packetsOfParts(packet: DrawPacket, batch: Batch, { levels, welded, meshlets }: MeshParts): PartPackets {
    let packets = this.partPackets.get(packet);
    if (!packets) {
      const { context } = packet;
      // The packet's own key may have a plain material in place of the batch's, with other sides.
      const key = overridden(batch, context);
      const packetFor = (pattern: MeshBatchKey['pattern'], packing: number) =>
        this.host.frame.batching.packetBuilder.build({ ...key, mesh: { ...key.mesh, pattern } }, context, packing);
      const meshletJob =
        meshlets && !isPick(this.view) && canCullMeshlets(packet) ? packetFor(meshlets.pattern, 1) : undefined;
      const packing = packingFor(batch.capacity);
      const [full, ...coarser] = welded.length > 0 && canWeld(packet) ? welded : [];
      packets = {
        levels: [
          full ? packetFor(full, packing) : packet,
          ...levels.map(({ pattern }, level) => packetFor(coarser[level] ?? pattern, packing)),
        ],
        meshlets: meshletJob,
      };
      this.partPackets.set(packet, packets);
    }
    return packets;
  }

  private createPhase(name: 'early' | 'late'): CullingPhase {
    const { host, view } = this;
    const { gpu, scene, instances, indirect, compaction } = host.frame.batching;
    const phase = new CullingPhase(gpu, `${view.setup.name} ${name} phase`, name === 'late', () => [
      this.pyramid?.reserve() ?? blankPyramid(gpu),
      view.uniforms.flush(),
      instances.table.buffer,
      indirect.store.flush(),
      view.visible.buffer,
    ]);
    this.kernels.set(phase, {
      selectLod: host.selectLod.bind(() => [
        ...phase.bindings(),
        scene.table.buffer,
        instances.spheres.buffer,
        scene.resources.meshes.table.flush(),
        this.groups.table.flush(),
        compaction.marks.buffer,
      ]),
      close: host.close.bind(() => [phase.uniforms.flush(), indirect.store.flush()]),
    });
    return phase;
  }
}

export const lodSelectionOf = ({ binned }: View): LodSelection | undefined =>
  binned.visibilityPasses.find((each) => each instanceof LodSelection);

function blankPyramid(gpu: Gpu): GPUTextureView {
  const label = 'blank pyramid';
  const usage = GPUTextureUsage.TEXTURE_BINDING;
  return gpu.shared(label, () =>
    gpu.createTexture({ label, size: [1, 1], format: 'r32float', usage }).createView({ label }),
  );
}
