// Decides, from what the frame's passes read, how each target is drawn: straight, in one render pass, or by way of
// the compositor, whose code is loaded only when something needs it.

import type { Target } from '../core/resources/target.ts';
import { drawCameras } from './camera-pass.ts';
import type { Compositor } from './compositing/compositor.ts';
import type { Read } from './feature.ts';
import { readsFrom } from './feature.ts';
import { fetchPart } from './fetch-part.ts';
import type { FrameState } from './frame-state.ts';
import type { Output } from './output.ts';
import type { ViewSetup } from './view-setup.ts';

export class Outputs {
  /** Render targets first, by their first cameras, and then the canvas. */
  list: Output[] = [];
  /** The canvas, unless it has a size that cannot be drawn. */
  display: Target | undefined;
  compositor: Compositor | undefined;
  private readonly frame: FrameState;
  private loading: Promise<void> | undefined;

  constructor(frame: FrameState) {
    this.frame = frame;
  }

  get onCanvas(): Output | undefined {
    return this.display && this.list.at(-1);
  }

  /** The output that a view draws for. */
  of({ target }: ViewSetup): Output | undefined {
    return this.list.find(({ scene }) => scene === target);
  }

  findDisplay(): void {
    const { canvas, gpu, scene } = this.frame;
    canvas.update();
    const { width, height } = canvas.target;
    const limit = gpu.maxTextureSize;
    const fits = width <= limit && height <= limit;
    this.display = fits && width > 0 && height > 0 ? canvas.target : undefined;
    if (fits) return;
    const message = `The canvas is ${width} × ${height}, and is not drawn: this device's limit is ${limit} a side. Make it smaller.`;
    scene.problems.once('canvas size', 'limit-exceeded', message);
  }

  open(cameras: readonly ViewSetup[]): void {
    const { display } = this;
    const targets = new Set(cameras.map(({ target }) => target).filter((target) => target !== display));
    if (display) targets.add(display);
    this.list = [];
    for (const target of targets) {
      const own = cameras.filter((camera) => camera.target === target);
      const reads = this.readsOf(target, own);
      const needsCompositor = target.showsPage || [...reads].some((read) => read !== 'depth-buffer');
      if (needsCompositor) this.loadCompositor();
      this.list.push(
        (needsCompositor && this.compositor?.open(target, own, reads)) || this.openDirect(target, own, reads),
      );
    }
    this.compositor?.closeUnused(this.list);
  }

  /** `capture` and `compile` wait for it. Until it is there, the passes that need it are left out. */
  loadCompositor(): Promise<void> | undefined {
    if (this.compositor) return this.loading;
    this.loading ??= fetchPart(this.frame, import('./compositing/on-demand.ts'), ({ Compositor }) => {
      this.compositor ??= new Compositor(this.frame);
    });
    return this.loading;
  }

  private readsOf(target: Target, cameras: readonly ViewSetup[]): Set<Read> {
    const { passes, scene } = this.frame;
    const isDisplay = target === this.display;
    const reads = new Set<Read>();
    for (const pass of passes) {
      if (!pass.reads) continue;
      const applies = pass.slot === 'present' ? isDisplay : cameras.some((camera) => readsFrom(pass, camera));
      if (applies) for (const read of pass.reads) reads.add(read);
    }
    // A render target holds light as it is. On the canvas, tone mapping must wait until materials have read it.
    if (isDisplay)
      for (const { batchKey } of scene.resources.materials.transmissive)
        if (batchKey.reads.includes('color')) reads.add('color');
    return reads;
  }

  private openDirect(target: Target, cameras: readonly ViewSetup[], reads: ReadonlySet<Read>): Output {
    const { views, queries, canvas } = this.frame;
    const opened = cameras.map((setup) => views.open(setup));
    const background = target === this.display ? canvas.background : undefined;
    const encode = (encoder: GPUCommandEncoder) => {
      drawCameras(views, encoder, target, opened, { background, keep: reads.has('depth-buffer') && 'depth', queries });
      target.makeMipmaps(encoder);
    };
    return { target, scene: target, textures: {}, encode };
  }
}
