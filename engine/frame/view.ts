// One look at the scene: a camera's, a lens's, a shadow's. Each has its own uniforms, visible list and draws.
import type { Batching } from '../core/draw/batching.ts';
import { CulledDraws, type Refiner } from '../core/draw/culled-draws.ts';
import type { Draw } from '../core/draw/draw.ts';
import { ListedDraws } from '../core/draw/listed-draws.ts';
import {
  type Binding,
  BindingSet,
  FRAGMENT,
  storageBinding,
  textureBinding,
  uniformBinding,
  VERTEX,
} from '../core/gpu/bindings.ts';
import { MirroredBuffer, ScratchBuffer } from '../core/gpu/buffers.ts';
import type { Dispatch } from '../core/gpu/kernel.ts';
import { SLOT_MASK } from '../core/resources/handles.ts';
import type { DrawContext, Illumination } from '../core/shading/draw-state.ts';
import { ViewStruct } from '../core/shading/structs.ts';
import type { PassWriter } from './pass-writer.ts';
import { ViewMatrices } from './view-matrices.ts';
import type { ViewSetup } from './view-setup.ts';

/** How a view's surfaces are lit: the shader's code, and what that code binds. Replaced, never changed. */
export interface ViewLighting extends Illumination {
  bindings(view: View): Binding[];
}

export interface FrameSettings {
  /** In seconds. */
  time: number;
  exposure: number;
}

export type Step = (writer: PassWriter) => void;

export class View {
  setup: ViewSetup;
  readonly matrices = new ViewMatrices();
  /** The planes that it culls by. */
  readonly frustum = new Float32Array(24);
  readonly culled: CulledDraws;
  readonly listed: ListedDraws;
  readonly uniforms: MirroredBuffer;
  readonly visible: ScratchBuffer;
  /** Turns the marks that a culling kernel has left into this view's lists. */
  readonly compact: Dispatch;
  /** The uniforms alone, for shaders that draw no entities. */
  readonly uniformGroup: BindingSet;
  /** What effects draw before the entities, between the opaque and the blended ones, and after both. */
  readonly beforeOpaque: Step[] = [];
  readonly afterOpaque: Step[] = [];
  readonly afterBlended: Step[] = [];
  /** For each lens in it, adds a draw that sets `INNER_VIEW_BIT` in the stencil wherever the lens is in front. */
  readonly innerViews: (() => Draw | undefined)[] = [];
  /** Set by an effect whose steps interrupt the pass. */
  interrupts = false;
  lastFrame = 0;
  context!: DrawContext;

  readonly batching: Batching;
  private readonly cullEntities: Dispatch;
  private generation = -1;

  constructor(batching: Batching, setup: ViewSetup) {
    const { gpu, scene, instances, indirect, bins, compaction } = batching;
    this.batching = batching;
    this.setup = setup;
    this.culled = new CulledDraws(batching);
    this.listed = new ListedDraws(batching);
    this.uniforms = new MirroredBuffer(gpu, `${setup.name} uniforms`, GPUBufferUsage.UNIFORM, ViewStruct.words);
    this.visible = new ScratchBuffer(
      gpu,
      `${setup.name} visible list`,
      GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC,
    );
    this.uniformGroup = new BindingSet(gpu, setup.name, [
      uniformBinding('view', 'View', VERTEX | FRAGMENT, () => this.uniforms.flush()),
    ]);
    this.cullEntities = indirect.cull.bind(() => [
      this.uniforms.flush(),
      scene.table.buffer,
      instances.spheres.buffer,
      indirect.store.flush(),
      bins.members.store.flush(),
      compaction.marks.buffer,
    ]);
    this.compact = compaction.into(this.visible);
  }

  /** Plans the frame's draws. Touches the CPU's side only. */
  prepare(setup: ViewSetup, lighting: ViewLighting, refiner?: Refiner): void {
    const { matrices, culled, frustum } = this;
    this.setup = setup;
    this.beforeOpaque.length = this.afterOpaque.length = this.afterBlended.length = this.innerViews.length = 0;
    matrices.update(setup);
    if (!this.contextHolds(lighting)) this.context = this.makeContext(lighting);
    culled.update(this.context, refiner);
    this.interrupts = culled.interrupts;
    matrices.planesAround(frustum, setup.scissor, culled.widest / 2);
    if (culled.clampsDepth) frustum.fill(0, 16);
    this.listed.update(this.context, culled, {
      frustum,
      origin: matrices.origin,
      forward: matrices.forward,
      layers: setup.layers,
    });
  }

  upload(settings: FrameSettings): void {
    const { listLength } = this.culled;
    const { ids, length } = this.listed.entities;
    this.visible.reserve((listLength + length) * 4, length > 0 ? 1.5 : 1.05);
    this.batching.compaction.reserve(listLength);
    if (length > 0) this.batching.gpu.write(this.visible.buffer, listLength, ids, 0, length);
    this.listed.upload(listLength);
    this.writeUniforms(settings);
  }

  cull(pass: GPUComputePassEncoder): void {
    if (this.culled.segments.length === 0) return;
    const { listLength } = this.batching.bins;
    this.cullEntities(pass, listLength);
    this.compact(pass, listLength);
  }

  /** Draws by rising `order`, each order's opaque entities before its sorted ones. Effects belong to order 0. */
  encode(writer: PassWriter): void {
    const { segments } = this.culled;
    const { draws, sortedCount } = this.listed;
    let segment = 0;
    let sorted = 0;
    const drawThrough = (lastOrder: number) => {
      for (;;) {
        const opaqueOrder = segments[segment]?.order ?? Infinity;
        const sortedOrder = sorted < sortedCount ? draws[sorted].plan.rank : Infinity;
        if (segment < segments.length && opaqueOrder <= Math.min(sortedOrder, lastOrder))
          writer.segment(segments[segment++]);
        else if (sorted < sortedCount && sortedOrder <= lastOrder) writer.draw(draws[sorted++]);
        else return;
      }
    };
    writer.enter(this.matrices.viewport, this.setup);
    for (const step of this.beforeOpaque) step(writer);
    drawThrough(0);
    for (const step of this.afterOpaque) step(writer);
    drawThrough(Infinity);
    for (const step of this.afterBlended) step(writer);
  }

  destroy(): void {
    this.culled.destroy();
    this.listed.destroy();
    this.uniforms.destroy();
    this.visible.destroy();
  }

  private contextHolds(lighting: ViewLighting): boolean {
    const { context, setup } = this;
    return (
      this.generation === this.batching.gpu.generation &&
      context.target === setup.target &&
      context.technique === setup.technique &&
      context.illumination === lighting &&
      context.toneMapping === setup.toneMapping &&
      context.flipped === this.matrices.flipped &&
      context.clipped === setup.clipping.length > 0 &&
      context.lensDepth === setup.lenses.length &&
      context.hasBlendPlane === (setup.blendPlane !== undefined) &&
      context.pipeline === setup.pipeline &&
      context.material === setup.material?.kind
    );
  }

  private makeContext(lighting: ViewLighting): DrawContext {
    const { gpu, scene, instances } = this.batching;
    const { meshes, materials } = scene.resources;
    const { target, technique, toneMapping, pipeline, material, clipping, lenses, blendPlane, name } = this.setup;
    const clipped = clipping.length > 0;
    this.generation = gpu.generation;
    const bindings = new BindingSet(gpu, name, [
      ...this.uniformGroup.bindings,
      storageBinding('instances', 'array<Instance>', VERTEX, () => instances.records.buffer),
      textureBinding('remainders', VERTEX, {}, () => instances.remainders.texture.createView()),
      storageBinding('visibleEntities', 'array<u32>', VERTEX, () => this.visible.buffer),
      storageBinding('geometryWords', 'array<u32>', VERTEX, () => meshes.geometry.store.flush()),
      storageBinding('paramsTable', 'array<f32>', VERTEX, () => instances.tableOf('Params')),
      storageBinding('materialTable', 'array<Material>', FRAGMENT, () => materials.table.flush()),
      ...(clipped ? [storageBinding('entityTable', 'array<u32>', VERTEX, () => scene.table.buffer)] : []),
      ...lighting.bindings(this),
    ]);
    return {
      target,
      technique,
      toneMapping,
      pipeline,
      bindings,
      clipped,
      illumination: lighting,
      material: material?.kind,
      flipped: this.matrices.flipped,
      lensDepth: lenses.length,
      hasBlendPlane: blendPlane !== undefined,
    };
  }

  private writeUniforms({ time, exposure }: FrameSettings): void {
    const { at } = ViewStruct;
    const { setup, matrices, uniforms } = this;
    const { viewport } = matrices;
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
    floats.set(setup.clearColor, at.clearColor);
    floats.set(matrices.eye as number[], at.eye);
    floats.set(matrices.forward as number[], at.forward);
    floats.set(this.frustum, at.frustum);
    floats[at.time] = time;
    floats[at.near] = setup.frustum.near;
    floats[at.far] = Math.min(setup.frustum.far, 1e30);
    floats[at.aspect] = setup.viewport.width / setup.viewport.height;
    floats[at.exposure] = setup.exposed ? exposure : 1;
    words[at.orthographic] = setup.frustum.orthographic ? 1 : 0;
    words[at.materialOverride] = (setup.material?.handle ?? 0) & SLOT_MASK;
    words[at.layers] = setup.layers;
    words[at.memberCount] = this.batching.bins.listLength;
    words[at.firstRecord] = this.culled.records?.start ?? 0;
    words[at.clipPlaneCount] = setup.clipping.length;
    if (setup.blendPlane) floats.set(matrices.localPlane(setup.blendPlane), at.blendPlane);
    for (let i = 0; i < setup.clipping.length; i++) {
      floats.set(matrices.localPlane(setup.clipping[i].plane), at.clipPlanes + i * 4);
      words[at.clipLayers + i] = setup.clipping[i].layers;
    }
    uniforms.flush();
  }
}
