// A frame, as a list:
//
//   components ─ sync ─▶ entity table ─ bin ─▶ batches ─ cull (compute) ─▶ indirect buffer ─ encode ─▶ submit
import { type Batching, createBatching } from '../core/draw/batching.ts';
import type { Gpu } from '../core/gpu/gpu.ts';
import type { Stage } from '../core/gpu/probe.ts';
import type { Target } from '../core/resources/target.ts';
import type { Scene } from '../core/scene/scene.ts';
import type { ToneMapping } from '../core/shading/draw-state.ts';
import { ClipPlanes } from '../features/clip-planes/clip-planes.ts';
import { CustomPasses } from '../features/custom-passes/custom-passes.ts';
import { Lenses } from '../features/lenses/lenses.ts';
import { Lighting } from '../features/lights/lights.ts';
import { Outlines } from '../features/outlines/outlines.ts';
import { Picking } from '../features/picking/picking.ts';
import { Cameras, type Display } from './cameras.ts';
import type { Canvas } from './canvas.ts';
import { OcclusionQueries } from './occlusion-queries.ts';
import type { FrameSettings, View } from './view.ts';
import type { ViewSetup } from './view-setup.ts';
import { Views } from './views.ts';

/** How an optional feature joins the frame, without the core knowing of it. */
export interface Extension {
  /** Before the components are read: the place to write them, and to spawn and remove. May run twice for one time. */
  update?(settings: FrameSettings): void;
  /**
   * Once the components and cameras are read, and before binning: the place to choose detail. What it spawns or
   * touches joins this frame. May run twice for one time.
   */
  follow?(cameras: readonly ViewSetup[]): void;
  /** Straight after the uploads, also in a frame that only picks. */
  afterUpload?(encoder: GPUCommandEncoder): void;
  /** After the uploads, and before instances are placed and culled. */
  beforeCulling?(encoder: GPUCommandEncoder): void;
  /** After culling, and before any view is drawn. */
  beforeDrawing?(encoder: GPUCommandEncoder): void;
  /** After all views. May return what to call once the frame is submitted. */
  afterDrawing?(encoder: GPUCommandEncoder): (() => void) | undefined;
  destroy?(): void;
}

const TRANSPARENT = [0, 0, 0, 0];

export class Frame {
  readonly settings: FrameSettings = { time: 0, exposure: 1 };
  toneMapping: ToneMapping = 'none';
  readonly extensions = new Set<Extension>();
  readonly gpu: Gpu;
  readonly scene: Scene;
  readonly canvas: Canvas;
  readonly batching: Batching;
  readonly lighting: Lighting;
  readonly views: Views;
  readonly cameras: Cameras;
  readonly clipPlanes: ClipPlanes;
  readonly picking: Picking;
  readonly queries: OcclusionQueries;
  readonly customPasses: CustomPasses;
  private passes: [Target, View[]][] = [];
  private display: Target | undefined;
  /** Where the canvas's cameras draw: the canvas, unless bloom comes between. */
  private drawnDisplay: Target | undefined;

  constructor(gpu: Gpu, scene: Scene, canvas: Canvas) {
    this.gpu = gpu;
    this.scene = scene;
    this.canvas = canvas;
    const batching = createBatching(gpu, scene);
    this.batching = batching;
    this.lighting = new Lighting(gpu, scene);
    const views = new Views(batching, this.lighting.forView);
    this.views = views;
    this.cameras = new Cameras(batching, views);
    this.clipPlanes = new ClipPlanes(batching, views);
    this.picking = new Picking(batching, views, this.cameras);
    this.queries = new OcclusionQueries(gpu, scene);
    this.customPasses = new CustomPasses(gpu);
    views.effects.push(
      this.clipPlanes.apply,
      this.customPasses.apply,
      new Lenses(batching, views).apply,
      new Outlines(batching).apply,
    );
  }

  /** Whether the last `prepare` found a canvas that can be drawn on. */
  get hasDisplay(): boolean {
    return this.display !== undefined;
  }

  /** The CPU's half: reads the world and plans every view. With `picksOnly`, no camera draws. */
  prepare(picksOnly = false): void {
    const { views } = this;
    this.beginStage('update');
    this.display = this.usableCanvas();
    for (const extension of this.extensions) extension.update?.(this.settings);

    this.beginStage('sync');
    this.scene.sync();

    this.beginStage('bin');
    this.clipPlanes.update();
    const direct: Display = { target: this.display, toneMapping: this.toneMapping, exposed: true };
    const display = this.lighting.full?.redirect(direct) ?? direct;
    this.drawnDisplay = display.target;
    const setups = this.cameras.read(display, this.clipPlanes.clipping);
    if (this.extensions.size > 0) {
      const cameras = [...setups.values()].flat();
      for (const extension of this.extensions) extension.follow?.(cameras);
      this.scene.readQueued();
    }
    this.batching.bins.update();
    this.lighting.update();
    views.beginFrame();
    this.passes = [];
    if (!picksOnly)
      for (const [target, cameras] of setups) this.passes.push([target, cameras.map((setup) => views.open(setup))]);
    this.picking.open((display.target && setups.get(display.target)) ?? []);
    if (!picksOnly) this.lighting.full?.openViews();
  }

  /** The GPU's half, in one submit. `finish` may add commands at the end. */
  submit(picksOnly = false, finish?: (encoder: GPUCommandEncoder) => void): void {
    const afterSubmit: (() => void)[] = [];
    this.gpu.submit('frame', (encoder) => {
      this.beginStage('cull');
      this.upload(encoder);
      for (const extension of this.extensions) extension.afterUpload?.(encoder);
      if (!picksOnly) {
        this.customPasses.encode('start', encoder);
        for (const extension of this.extensions) extension.beforeCulling?.(encoder);
      }
      this.cull(encoder);

      this.beginStage('encode');
      if (!picksOnly) this.draw(encoder, afterSubmit);
      this.picking.encode(encoder, afterSubmit);
      finish?.(encoder);
      this.beginStage('submit');
    });
    for (const callback of afterSubmit) callback();
  }

  private upload(encoder: GPUCommandEncoder): void {
    const { meshes, materials, textures, shaders } = this.scene.resources;
    textures.upload(encoder);
    shaders.upload();
    meshes.geometry.store.flush();
    meshes.table.flush();
    materials.table.flush();
    this.batching.instances.upload();
    this.views.upload(this.settings);
  }

  private cull(encoder: GPUCommandEncoder): void {
    const pass = this.gpu.beginComputePass(encoder, 'cull');
    this.batching.instances.compute(pass);
    this.views.cull(pass);
    pass.end();
  }

  private draw(encoder: GPUCommandEncoder, afterSubmit: (() => void)[]): void {
    const { customPasses, queries, display } = this;
    for (const extension of this.extensions) extension.beforeDrawing?.(encoder);
    this.lighting.full?.beforeViews(encoder);
    for (const [target, views] of this.passes) {
      const isDisplay = target === this.drawnDisplay;
      if (isDisplay) customPasses.encode('before-canvas', encoder);
      const background = isDisplay ? this.canvas.background : TRANSPARENT;
      this.cameras.encode(encoder, target, views, background, isDisplay && customPasses.readsDepth, queries);
    }
    this.lighting.full?.afterViews(encoder);
    const callbacks = [queries.resolve(encoder)];
    for (const extension of this.extensions) callbacks.push(extension.afterDrawing?.(encoder));
    customPasses.encode('end', encoder, display);
    for (const callback of callbacks) if (callback) afterSubmit.push(callback);
  }

  private usableCanvas(): Target | undefined {
    const { canvas, gpu } = this;
    canvas.update();
    const { width, height } = canvas.target;
    const limit = gpu.maxTextureSize;
    if (width <= limit && height <= limit) return width > 0 && height > 0 ? canvas.target : undefined;
    const message = `The canvas is ${width} × ${height}, and is not drawn: this device's limit is ${limit} a side. Make it smaller.`;
    this.scene.problems.once('canvas size', 'limit-exceeded', message);
    return undefined;
  }

  private beginStage(stage: Stage): void {
    if (this.gpu.isProbed) for (const probe of this.gpu.probes) probe.beginStage(stage);
  }
}
