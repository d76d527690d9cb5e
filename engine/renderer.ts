import type { World } from 'bitecs';
import type { Components } from './components.ts';
import { PUBLIC_COMPONENTS } from './components.ts';
import { Checks } from './core/gpu/checks.ts';
import { type OpenedDevice, openDevice } from './core/gpu/device.ts';
import { DeviceKeeper } from './core/gpu/device-keeper.ts';
import { DrawbridgeError } from './core/gpu/errors.ts';
import { Gpu } from './core/gpu/gpu.ts';
import { ResourceCalls } from './core/resources/resource-calls.ts';
import { createResources, type Resources } from './core/resources/resources.ts';
import { type ComponentStore, storeOf } from './core/scene/components.ts';
import { Scene } from './core/scene/scene.ts';
import { requireNode, sceneOf } from './core/scene/spawn-node.ts';
import { TONE_MAPPINGS, type ToneMapping } from './core/shading/draw-state.ts';
import { ClipPlanes } from './features/clip-planes/clip-planes.ts';
import type { PassOptions } from './features/custom-passes/custom-passes.ts';
import { CustomPasses } from './features/custom-passes/custom-passes.ts';
import { emissionFeature } from './features/emission/emission.ts';
import { Hints } from './features/hints/hints.ts';
import { Lenses } from './features/lenses/lenses.ts';
import { Lights } from './features/lights/lights.ts';
import { fetchLayersWhenUsed } from './features/material-layers/fetch-when-used.ts';
import { Outlines } from './features/outlines/outlines.ts';
import type { PickResult } from './features/picking/picking.ts';
import { Picking } from './features/picking/picking.ts';
import { Canvas } from './frame/canvas.ts';
import { type CompileRequest, compileAhead, uploadAhead, withLayers } from './frame/compile-ahead.ts';
import { Frame } from './frame/frame.ts';
import { INSPECTOR, type Inspector, RENDERER_HOOK, type RendererStats } from './frame/inspection.ts';
import { countFrame, createInspector, emptyStats } from './frame/inspector.ts';
import { type RendererOptions, type RendererSettings, readRendererOptions } from './renderer-options.ts';

/** A read-back that a device loss cuts short is tried again this often. */
const MAX_ATTEMPTS = 8;

/** Draws a world. Made by `createRenderer`. */
export class Renderer extends ResourceCalls {
  readonly world: World;
  readonly components: Components;
  readonly canvas: HTMLCanvasElement | OffscreenCanvas;
  readonly stats: RendererStats = emptyStats();
  /** @internal */
  readonly [INSPECTOR]: Inspector;
  private readonly loop: Frame;
  private readonly picking: Picking;
  private readonly customPasses: CustomPasses;
  private readonly keeper: DeviceKeeper;
  private readonly onError: (error: DrawbridgeError) => void;
  /** Set during a frame, which holds its errors back so that the game's handler cannot change the world under it. */
  private heldErrors: DrawbridgeError[] | undefined;
  private lastTime = 0;

  /** @internal */
  constructor(
    world: World,
    store: ComponentStore,
    context: GPUCanvasContext,
    opened: OpenedDevice,
    settings: RendererSettings,
  ) {
    super();
    const gpu = new Gpu(opened, settings.features, this.stats, (error) => this.report(error));
    this.onError = settings.onError ?? console.error;
    this.world = world;
    for (const component of PUBLIC_COMPONENTS) store.define(component, true);
    this.components = store.components as Components;
    this.canvas = settings.canvas;
    const resources = createResources(gpu);
    this.loop = new Frame(gpu, new Scene(gpu, world, store, resources), new Canvas(gpu, context, settings));
    // These follow from components and methods that every renderer has, and so are not left to an import.
    for (const BuiltIn of [Lights, Lenses, ClipPlanes, Outlines, Hints]) this.loop.features.add(new BuiltIn(this.loop));
    this.loop.features.add(emissionFeature(this.loop));
    this.picking = this.loop.features.add(new Picking(this.loop));
    this.customPasses = this.loop.features.add(new CustomPasses(this.loop));
    fetchLayersWhenUsed(this.loop);
    this.loop.change.redraw = () => this.render(this.lastTime);
    this.loop.toneMapping = settings.toneMapping;
    this.loop.settings.exposure = settings.exposure;
    this.keeper = new DeviceKeeper(gpu, settings.powerPreference, {
      lost: (info) => settings.onDeviceLost?.(info),
      restored: () =>
        settings.onDeviceRestored?.({
          textures: resources.textures.registry
            .all()
            .filter(({ isGpuOnly }) => isGpuOnly)
            .map(({ handle }) => handle),
          buffers: resources.buffers.registry.all().map(({ handle }) => handle),
        }),
    });
    this[INSPECTOR] = createInspector(this.loop, this.stats, () => this.keeper.state === 'destroyed');
  }

  /** The current device. It is another after a loss. */
  get device(): GPUDevice {
    return this.loop.gpu.device;
  }

  /** What the device runs on. `isFallbackAdapter` tells a software one. */
  get adapterInfo(): GPUAdapterInfo {
    return this.loop.gpu.adapterInfo;
  }

  /** Scales the light before tone mapping. */
  get exposure(): number {
    return this.loop.settings.exposure;
  }

  set exposure(value: number) {
    this.loop.settings.exposure = new Checks('renderer').number('exposure', value, 0);
  }

  /** Changing it compiles new pipelines. */
  get toneMapping(): ToneMapping {
    return this.loop.toneMapping;
  }

  set toneMapping(value: ToneMapping) {
    this.loop.toneMapping = new Checks('renderer').oneOf('toneMapping', value, TONE_MAPPINGS);
  }

  /** @internal For optional features. Throws once the renderer is destroyed. */
  get frame(): Frame {
    if (this.keeper.state !== 'destroyed') return this.loop;
    throw new DrawbridgeError('renderer-destroyed', 'The renderer was destroyed. Make another with createRenderer.');
  }

  /** @internal */
  get scene(): Scene {
    return this.frame.scene;
  }

  /** @internal */
  protected get resources(): Resources {
    return this.frame.scene.resources;
  }

  /**
   * Draws a frame, in one submit. It does nothing while the device is lost, and after `destroy`.
   * @param time Milliseconds, as `requestAnimationFrame` gives them. It drives animations and shaders' `view.time`.
   */
  render(time: number = performance.now()): void {
    if (this.keeper.state === 'ready') this.draw(time);
  }

  /** Draws a frame and reads it back. It first waits for shaders that are compiling, and for a lost device. */
  capture(time: number = performance.now()): Promise<ImageData> {
    return this.withDevice(async () => {
      const { frame } = this;
      const { pending } = frame.batching.packetBuilder.pipelines;
      frame.settings.time = readTime(time);
      this.guarded(() => frame.prepareWithoutStalls());
      if (pending.size > 0) await this.compileDraws([]);
      if (frame.queries.isBusy) await frame.queries.answered;
      let read: (() => Promise<ImageData>) | undefined;
      this.draw(time, (encoder) => {
        if (frame.outputs.display) read = frame.canvas.read(encoder);
      });
      const { width, height } = this.canvas;
      if (!read)
        throw new DrawbridgeError(
          'invalid-option',
          `capture: the canvas is ${width} × ${height}. Give it a size that can be drawn.`,
        );
      const { device } = this;
      const [image] = await Promise.all([read(), frame.queries.answered]);
      this.keeper.trust(device);
      return image;
    });
  }

  /**
   * The entity and the point under a pixel of the canvas, counted from its top left, through viewports and lenses.
   * It joins the frame if `render` follows in the same task, and never stalls it.
   */
  async pick(x: number, y: number): Promise<PickResult | undefined> {
    const { pipelines } = this.frame.batching.packetBuilder;
    const { version } = pipelines;
    const answer = await this.pickNow(x, y);
    if (pipelines.version === version && pipelines.pending.size === 0) return answer;
    // A game's shader was still compiling, so its entities were left out.
    await Promise.all(pipelines.pending);
    return this.keeper.state === 'destroyed' ? undefined : this.pickNow(x, y);
  }

  private pickNow(x: number, y: number): Promise<PickResult | undefined> {
    return this.withDevice(() => {
      const check = new Checks('pick');
      const { frame, picking } = this;
      const answer = picking.ask(check.number('x', x), check.number('y', y));
      queueMicrotask(() => {
        while (picking.waiting.length > 0 && this.keeper.state !== 'destroyed') {
          this.guarded(() => {
            frame.prepare(false);
            frame.submit(false);
          });
        }
      });
      return answer;
    });
  }

  /**
   * Compiles, off the main thread, the pipelines that the world needs now, and those for entities yet to come, so
   * that their first frame does not hitch. Call it once the cameras and lights are there.
   */
  async compile(upcoming: CompileRequest[] = []): Promise<void> {
    await this.compileDraws(upcoming, true);
    if (this.keeper.state === 'ready') this.guarded(() => uploadAhead(this.frame));
  }

  private async compileDraws(upcoming: CompileRequest[], warmsAll = false): Promise<void> {
    const { frame } = this;
    const { pipelines } = frame.batching.packetBuilder;
    // The world may change while this waits, so it looks again until nothing is left.
    for (let requests = upcoming; ; requests = withLayers(frame.batching, requests)) {
      this.guarded(() => compileAhead(frame, requests));
      if (warmsAll) frame.gpu.warmAll();
      if (pipelines.pending.size === 0) return;
      await Promise.all(pipelines.pending);
      if (this.keeper.state === 'destroyed') return;
    }
  }

  /** Adds the game's own commands to every frame. Returns a function that takes them out again. */
  addPass(options: PassOptions): () => void {
    sceneOf(new Checks('addPass'), this);
    return this.customPasses.add(options);
  }

  /** Has a Static entity read again at the next frame. */
  touch(eid: number): void {
    const { scene } = this;
    scene.touch(requireNode(new Checks('touch'), scene, 'entity', eid));
  }

  /** Frees everything, and stops watching the world. The world and its components stay as they are. */
  destroy(): void {
    if (this.keeper.state === 'destroyed') return;
    const { features, scene, canvas } = this.loop;
    features.destroy();
    scene.destroy();
    canvas.destroy();
    this.keeper.destroy();
  }

  private draw(time: number, finish?: (encoder: GPUCommandEncoder) => void): void {
    const { frame } = this;
    const { gpu } = frame;
    const { probes } = gpu;
    frame.settings.time = readTime(time);
    this.lastTime = time;
    this.guarded(() => {
      gpu.isProbed = probes.size > 0;
      if (gpu.isProbed) for (const probe of probes) probe.beginFrame();
      // A capture has waited for all that was compiling.
      if (finish) frame.prepare();
      else frame.prepareWithoutStalls();
      frame.submit(true, (encoder) => {
        finish?.(encoder);
        if (gpu.isProbed) for (const probe of probes) probe.finishEncoding(encoder);
      });
      countFrame(frame, this.stats);
      if (gpu.isProbed) for (const probe of probes) probe.endFrame();
    });
  }

  private guarded(work: () => void): void {
    if (this.heldErrors) {
      throw new DrawbridgeError(
        'unsupported-combination',
        'A frame cannot start inside another. Call the renderer outside of custom passes.',
      );
    }
    const held: DrawbridgeError[] = [];
    this.heldErrors = held;
    try {
      this.loop.scene.problems.collect(work);
    } finally {
      this.heldErrors = undefined;
      this.loop.gpu.isProbed = false;
    }
    for (const error of held) this.report(error);
  }

  private report(error: DrawbridgeError): void {
    if (this.heldErrors) this.heldErrors.push(error);
    else if (this.keeper?.state !== 'destroyed') this.onError(error);
  }

  /** Runs a read-back now, and again on the next device if this one is lost meanwhile. */
  private async withDevice<T>(attempt: () => Promise<T>): Promise<T> {
    const { keeper } = this;
    for (let attempts = 1; ; attempts++) {
      if (keeper.state === 'recovering') await keeper.settled;
      if (keeper.state === 'failed')
        throw new DrawbridgeError('device-lost', 'There is no GPU device. Reload the page.');
      const { device } = this;
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof DrawbridgeError && error.code === 'device-lost') || attempts === MAX_ATTEMPTS)
          throw error;
        // A read-back can also fail on a device that lives on, when memory runs out.
        await Promise.race([device.lost, new Promise((resume) => setTimeout(resume, 250))]);
      }
    }
  }
}

function readTime(milliseconds: number): number {
  return (Number.isFinite(milliseconds) ? milliseconds : new Checks('render').number('time', milliseconds)) / 1000;
}

/** Starts drawing a bitecs world, empty or not, on a canvas. */
export async function createRenderer(world: World, options: RendererOptions): Promise<Renderer> {
  const settings = readRendererOptions(world, options);
  const store = storeOf(world, settings.maxEntities);
  const opened = await openDevice(settings.features, settings.powerPreference);
  const context = (settings.canvas as OffscreenCanvas).getContext('webgpu');
  if (!context) {
    opened.device.destroy();
    throw new DrawbridgeError(
      'invalid-option',
      'createRenderer: the canvas already has a context of another kind. Give a fresh canvas.',
    );
  }
  const renderer = new Renderer(world, store, context, opened, settings);
  if (settings.alphaMode === 'premultiplied') await renderer.frame.outputs.loadCompositor();
  (globalThis as { [RENDERER_HOOK]?: (inspector: Inspector) => void })[RENDERER_HOOK]?.(renderer[INSPECTOR]);
  return renderer;
}
