// One look at the scene: a camera's, a lens's, a shadow's. Each has its own uniforms, visible list and draws.

import type { Batching } from '../core/draw/batching.ts';
import { BinnedPhase, type VisibilityPass } from '../core/draw/binned-phase.ts';
import type { Draw } from '../core/draw/draw.ts';
import { TRANSMISSIVE_RANK } from '../core/draw/draw-packet.ts';
import { FrustumCuller } from '../core/draw/frustum-culler.ts';
import { SortedPhase } from '../core/draw/sorted-phase.ts';
import type { Binding } from '../core/gpu/bindings.ts';
import { BindingSet, FRAGMENT, storageBinding, textureBinding, uniformBinding, VERTEX } from '../core/gpu/bindings.ts';
import { MirroredBuffer, ScratchBuffer } from '../core/gpu/buffers.ts';
import type { Dispatch } from '../core/gpu/kernel.ts';
import { sameItems } from '../core/gpu/same-items.ts';
import { SLOT_MASK } from '../core/resources/handles.ts';
import type { ShaderChunk } from '../core/shading/chunk.ts';
import type { DrawContext } from '../core/shading/draw-state.ts';
import { ViewStruct } from '../core/shading/structs.ts';
import type { PassWriter } from './pass-writer.ts';
import { ViewMatrices } from './view-matrices.ts';
import type { ViewSetup } from './view-setup.ts';
import { clearValueOf } from './view-setup.ts';

export interface FrameSettings {
  /** In seconds. */
  time: number;
  exposure: number;
}

/** A chunk for one view's shaders. `bindingsFor` gives what differs from view to view. */
export interface ViewChunk extends ShaderChunk {
  bindingsFor?(view: View): Binding[];
}

export type Step = (writer: PassWriter) => void;

/** The places in a view's render pass, in order. A step is a feature's commands, run after the entities of its slot. */
const VIEW_SLOTS = ['start', 'background', 'opaque', 'transmissive', 'transparent', 'overlay'] as const;

export type ViewSlot = (typeof VIEW_SLOTS)[number];

export class View {
  setup: ViewSetup;
  readonly matrices = new ViewMatrices();
  /** The planes that it culls by. */
  readonly frustum = new Float32Array(24);
  readonly binned: BinnedPhase;
  readonly sorted: SortedPhase;
  readonly culler: FrustumCuller;
  readonly uniforms: MirroredBuffer;
  readonly visible: ScratchBuffer;
  /** Turns the marks that a culling kernel has left into this view's lists. */
  readonly compact: Dispatch;
  /** The uniforms alone, for shaders that draw no entities. */
  readonly uniformGroup: BindingSet;
  readonly steps = Object.fromEntries(VIEW_SLOTS.map((slot) => [slot, [] as Step[]])) as Record<ViewSlot, Step[]>;
  /** For each lens in it, adds a draw that sets `INNER_VIEW_BIT` in the stencil wherever the lens is in front. */
  readonly innerViews: (() => Draw | undefined)[] = [];
  /** Whether the render pass is broken off in it to be read, and must therefore store its attachments. A step may set it. */
  interrupts = false;
  /** Its number in this frame, from 1. */
  id = 0;
  lastFrame = 0;
  context!: DrawContext;
  /** The chunks that it was last drawn with, and whether it keeps them because new ones are still compiling. */
  showed: readonly ViewChunk[] | undefined;
  isHeld = false;

  readonly batching: Batching;
  /** What its transmissive entities in sight read of the picture. */
  private readonly sceneReads = new Set<string>();
  private generation = -1;

  constructor(batching: Batching, setup: ViewSetup) {
    const { gpu, compaction } = batching;
    this.batching = batching;
    this.setup = setup;
    this.binned = new BinnedPhase(batching);
    this.uniforms = new MirroredBuffer(gpu, `${setup.name} uniforms`, GPUBufferUsage.UNIFORM, ViewStruct.words);
    this.visible = new ScratchBuffer(
      gpu,
      `${setup.name} visible list`,
      GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC,
    );
    this.uniformGroup = new BindingSet(gpu, setup.name, [
      uniformBinding('view', 'View', VERTEX | FRAGMENT, () => this.uniforms.flush()),
    ]);
    this.sorted = new SortedPhase(batching, this);
    this.compact = compaction.into(this.visible, this.uniforms);
    this.culler = new FrustumCuller(batching, this.uniforms, this.compact);
  }

  private get culls(): boolean {
    return this.binned.segments.length > 0 || this.sorted.gpuBatch !== undefined;
  }

  /** Builds the frame's draws. Touches the CPU's side only. */
  prepare(setup: ViewSetup, chunks: readonly ViewChunk[], visibilityPasses: readonly VisibilityPass[]): void {
    const { matrices, binned, sorted, frustum, sceneReads } = this;
    this.setup = setup;
    for (const slot of VIEW_SLOTS) this.steps[slot].length = 0;
    this.innerViews.length = 0;
    matrices.update(setup, setup.jitter);
    if (!this.contextHolds(chunks)) this.context = this.makeContext(chunks);
    binned.update(this.context, setup.layers, visibilityPasses, setup.batches);
    matrices.planesAround(frustum, setup.scissor, binned.widest / 2);
    if (binned.clampsDepth) frustum.fill(0, 16);
    sorted.update(this.context, binned, {
      frustum,
      origin: matrices.origin,
      forward: matrices.forward,
      layers: setup.layers,
    });
    sceneReads.clear();
    for (let i = 0; i < sorted.sortedCount; i++) {
      const { state, key } = sorted.draws[i].packet;
      if (state.isTransmissive) for (const read of key.material.reads) sceneReads.add(read);
    }
    this.interrupts = binned.readsSnapshots || sceneReads.size > 0;
  }

  upload(settings: FrameSettings): void {
    const { listLength } = this.binned;
    const { ids, length } = this.sorted.entities;
    this.visible.reserve((listLength + length) * 4, length > 0 ? 1.5 : 1.05);
    this.batching.compaction.reserve(listLength);
    if (length > 0) this.batching.gpu.write(this.visible.buffer, listLength, ids, 0, length);
    this.sorted.upload(listLength, this.binned.firstArgs);
    this.culler.upload(this.frustum);
    this.writeUniforms(settings);
    this.showed = this.context.chunks;
  }

  cull(pass: GPUComputePassEncoder): void {
    if (!this.culls) return;
    this.culler.cull(pass);
    this.sorted.sort(pass);
  }

  /** Whether its culling finds every entity that `inner` may draw from its own visible list. */
  seesAllOf(inner: View): boolean {
    const [a, b] = [this.setup, inner.setup];
    const wider = (inner.binned.widest - this.binned.widest) / 2;
    const { x, y, width, height } = b.scissor;
    const spare = Math.min(
      x - a.scissor.x,
      y - a.scissor.y,
      a.scissor.x + a.scissor.width - x - width,
      a.scissor.y + a.scissor.height - y - height,
    );
    return (
      (['pose', 'frustum', 'viewport', 'zoom', 'nearPlane', 'jitter'] as const).every(
        (field) => a[field] === b[field],
      ) &&
      (b.layers & ~a.layers) === 0 &&
      wider <= spare &&
      this.culls &&
      (inner.sorted.gpuBatch ?? this.sorted.gpuBatch) === this.sorted.gpuBatch &&
      this.binned.covers(inner.binned)
    );
  }

  /** Draws by rising `order`, each order's opaque entities before its sorted ones. Steps belong to order 0. */
  encode(writer: PassWriter): void {
    const { segments } = this.binned;
    const { draws, sortedCount } = this.sorted;
    let segment = 0;
    let sorted = 0;
    let hasCopy = false;
    const drawSorted = (draw: Draw) => {
      if (draw.packet.state.isTransmissive && !hasCopy) copyScene();
      if (draw.before) writer.interrupt(draw.before);
      writer.draw(draw);
    };
    const copyScene = () => {
      if (this.sceneReads.size > 0) writer.copyScene(this.sceneReads);
      hasCopy = true;
    };
    const run = (slot: ViewSlot) => {
      for (const step of this.steps[slot]) step(writer);
    };
    const drawThrough = (lastOrder: number) => {
      for (;;) {
        const opaqueOrder = segments[segment]?.order ?? Infinity;
        const sortedOrder = sorted < sortedCount ? draws[sorted].packet.rank : Infinity;
        if (segment < segments.length && opaqueOrder <= Math.min(sortedOrder, lastOrder))
          writer.segment(segments[segment++]);
        else if (sorted < sortedCount && sortedOrder <= lastOrder) drawSorted(draws[sorted++]);
        else return;
      }
    };
    writer.enter(this.matrices.viewport, this.setup);
    run('start');
    drawThrough(0);
    run('background');
    run('opaque');
    copyScene();
    drawThrough(TRANSMISSIVE_RANK);
    run('transmissive');
    drawThrough(Infinity);
    run('transparent');
    run('overlay');
  }

  destroy(): void {
    this.binned.destroy();
    this.sorted.destroy();
    this.culler.destroy();
    this.uniforms.destroy();
    this.visible.destroy();
  }

  private contextHolds(chunks: readonly ViewChunk[]): boolean {
    const { context, setup } = this;
    return (
      this.generation === this.batching.gpu.generation &&
      context.target === setup.target &&
      context.technique === setup.technique &&
      sameItems(context.chunks, chunks) &&
      context.toneMapping === setup.toneMapping &&
      context.flipped === this.matrices.flipped &&
      context.clipped === setup.clipping.length > 0 &&
      context.nesting === setup.lenses.length &&
      context.hasBlendPlane === (setup.blendPlane !== undefined) &&
      context.pipeline === setup.pipeline &&
      context.material === setup.material?.batchKey
    );
  }

  private makeContext(chunks: readonly ViewChunk[]): DrawContext {
    const { gpu, scene, instances } = this.batching;
    const { meshes, materials } = scene.resources;
    const { target, technique, toneMapping, pipeline, material, clipping, lenses, blendPlane, name } = this.setup;
    const clipped = clipping.length > 0;
    this.generation = gpu.generation;
    const bindings = new BindingSet(gpu, name, [
      ...this.uniformGroup.bindings,
      storageBinding('instances', 'array<Instance>', VERTEX, () => instances.table.buffer),
      textureBinding('remainders', VERTEX, {}, () => instances.remainders.createView()),
      storageBinding('visibleEntities', 'array<u32>', VERTEX, () => this.visible.buffer),
      storageBinding('geometryWords', 'array<u32>', VERTEX, () => meshes.geometry.store.flush()),
      storageBinding('materialTable', 'array<Material>', FRAGMENT, () => materials.table.flush()),
      ...(clipped ? [storageBinding('entityTable', 'array<u32>', VERTEX, () => scene.table.buffer)] : []),
      ...[...chunks, technique.chunk].flatMap(
        (chunk?: ViewChunk) => chunk?.bindingsFor?.(this) ?? chunk?.bindings ?? [],
      ),
    ]);
    return {
      target,
      technique,
      toneMapping,
      pipeline,
      bindings,
      clipped,
      chunks,
      material: material?.batchKey,
      flipped: this.matrices.flipped,
      nesting: lenses.length,
      hasBlendPlane: blendPlane !== undefined,
    };
  }

  private writeUniforms({ time, exposure }: FrameSettings): void {
    const { at } = ViewStruct;
    const { setup, matrices, uniforms } = this;
    const { viewport } = matrices;
    const { scissor, material } = setup;
    const { floats, words } = uniforms;
    uniforms.edit(0, setup.clipping.length > 0 ? ViewStruct.words : at.clipPlanes);
    floats.set(matrices.viewProjection as Float64Array, at.viewProjection);
    floats.set(matrices.worldToView as Float64Array, at.worldToView);
    floats.set(matrices.localToClip as Float64Array, at.localToClip);
    floats.set(matrices.localToView as Float64Array, at.localToView);
    floats.set(matrices.origin as number[], at.origin);
    for (let axis = 0; axis < 3; axis++) floats[at.localEye + axis] = matrices.eye[axis] - matrices.origin[axis];
    floats.set([viewport.x, viewport.y, viewport.width, viewport.height], at.viewport);
    floats.set(matrices.screenToClip, at.screenToClip);
    floats.set([scissor.x, scissor.y, scissor.width, scissor.height], at.scissor);
    floats.set(matrices.jitter, at.jitter);
    floats.set(setup.clearColor, at.clearColor);
    floats.set(clearValueOf(setup), at.clearValue);
    if (this.sceneReads.has('depth')) {
      const m = matrices.pixelToView(setup);
      floats.set([-m[2], -m[6], -m[10], -m[14], m[3], m[7], m[11], m[15]], at.pixelToDepth);
    }
    floats[at.pixelScale] = setup.pixelScale ?? 1;
    words[at.id] = this.id;
    floats.set(matrices.eye as number[], at.eye);
    floats.set(matrices.forward as number[], at.forward);
    floats.set(this.frustum, at.frustum);
    floats[at.time] = time;
    floats[at.near] = setup.frustum.near;
    floats[at.far] = Math.min(setup.frustum.far, 1e30);
    floats[at.aspect] = setup.viewport.width / setup.viewport.height;
    floats[at.exposure] = setup.exposed ? exposure : 1;
    words[at.orthographic] = setup.frustum.orthographic ? 1 : 0;
    words[at.materialOverride] = material ? (material.handle & SLOT_MASK) | (material.parameterRow << 20) : 0;
    words[at.layers] = setup.layers;
    words[at.firstArgs] = this.binned.firstArgs;
    words[at.clipPlaneCount] = setup.clipping.length;
    if (setup.blendPlane) floats.set(matrices.localPlane(setup.blendPlane), at.blendPlane);
    for (let i = 0; i < setup.clipping.length; i++) {
      floats.set(matrices.localPlane(setup.clipping[i].plane), at.clipPlanes + i * 4);
      words[at.clipLayers + i] = setup.clipping[i].layers;
    }
    let start = ViewStruct.words;
    for (const chunk of this.context.chunks) {
      const own = chunk.uniforms?.words(this);
      if (!own) continue;
      uniforms.update(start, own);
      start += Math.ceil(own.length / 4) * 4;
    }
    uniforms.flush();
  }
}
