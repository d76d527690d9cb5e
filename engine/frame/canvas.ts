// The canvas as a target. Its texture is drawn through an sRGB view, so blending happens in linear light.

import type { Gpu } from '../core/gpu/gpu.ts';
import { type PendingRead, readTexture } from '../core/gpu/read-back.ts';
import { STAND_IN } from '../core/gpu/stand-in.ts';
import { Target } from '../core/resources/target.ts';

export interface CanvasSettings {
  samples: number;
  alphaMode: GPUCanvasAlphaMode;
  autoResize: boolean;
  maxPixelRatio: number;
}

/** The device that each context is configured for. Renderers may share a canvas, as when a component mounts twice. */
const configured = new WeakMap<GPUCanvasContext, GPUDevice>();

export class Canvas {
  readonly element: HTMLCanvasElement | OffscreenCanvas;
  readonly target: Target;
  /** What the parts that no camera covers show. */
  readonly background: number[];
  /** Canvas pixels to a CSS pixel, where `autoResize` sets them. */
  pixelRatio = 1;
  private readonly gpu: Gpu;
  private readonly context: GPUCanvasContext;
  private readonly settings: CanvasSettings;
  private readonly format = navigator.gpu.getPreferredCanvasFormat();
  private readonly observer: ResizeObserver | undefined;
  private cssSize: [number, number] | undefined;
  private hasUpdated = false;

  constructor(gpu: Gpu, context: GPUCanvasContext, settings: CanvasSettings) {
    const { format } = this;
    const { alphaMode } = settings;
    const view = { label: 'canvas', format: `${format}-srgb` as GPUTextureFormat };
    this.gpu = gpu;
    this.element = context.canvas;
    this.context = context;
    this.settings = settings;
    this.background = [0, 0, 0, alphaMode === 'opaque' ? 1 : 0];
    this.target = new Target(gpu, 'canvas', [view.format], settings.samples, () => {
      // Asking for the canvas's texture would wipe the picture that it shows.
      const texture: GPUTexture = gpu.isRehearsing ? STAND_IN : this.currentTexture();
      return [{ texture, view: texture.createView(view) }];
    });
    this.target.storedFormat = format;
    this.target.showsPage = alphaMode === 'premultiplied';
    if (settings.autoResize) {
      const element = this.element as HTMLCanvasElement;
      // Reading clientWidth in each frame would force a layout, so a frame reads it only after this.
      const invalidate = () => {
        // Resizing clears the picture. Once frames have begun it therefore waits for the next.
        if (!this.hasUpdated) this.followCss(element);
        this.cssSize = undefined;
      };
      this.observer = new ResizeObserver(invalidate);
      this.observer.observe(element);
      invalidate();
    }
  }

  /** Brings the target to the canvas's size. */
  update(): void {
    if (this.observer) this.followCss(this.element as HTMLCanvasElement);
    this.hasUpdated = true;
    this.target.resize(this.element.width, this.element.height);
  }

  read(encoder: GPUCommandEncoder): () => Promise<ImageData> {
    const { width, height } = this.target;
    const read: PendingRead = readTexture(this.gpu, encoder, this.currentTexture(), 4);
    return async () => {
      const pixels = new Uint8ClampedArray(await read());
      const isBgra = this.format.startsWith('bgra');
      for (let at = 0; at < pixels.length; at += 4) {
        const first = pixels[at];
        if (isBgra) {
          pixels[at] = pixels[at + 2];
          pixels[at + 2] = first;
        }
        if (this.settings.alphaMode === 'opaque') pixels[at + 3] = 255;
      }
      return new ImageData(pixels, width, height);
    };
  }

  destroy(): void {
    this.observer?.disconnect();
    // Another renderer may have taken the canvas over.
    if (configured.get(this.context) !== this.gpu.device) return;
    configured.delete(this.context);
    this.context.unconfigure();
  }

  /** Takes the canvas over only to draw on it, so that a pick does not wipe another renderer's picture. */
  private currentTexture(): GPUTexture {
    const { context, format } = this;
    const { device } = this.gpu;
    if (configured.get(context) !== device) {
      const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC | GPUTextureUsage.COPY_DST;
      const { alphaMode } = this.settings;
      context.configure({ device, format, viewFormats: [...this.target.colorFormats], usage, alphaMode });
      configured.set(context, device);
    }
    return context.getCurrentTexture();
  }

  private followCss(canvas: HTMLCanvasElement): void {
    this.cssSize ??= [canvas.clientWidth, canvas.clientHeight];
    const [cssWidth, cssHeight] = this.cssSize;
    // A canvas that is hidden keeps its size.
    if (cssWidth === 0 || cssHeight === 0) return;
    const fitting = this.gpu.maxTextureSize / Math.max(cssWidth, cssHeight);
    const ratio = Math.min(devicePixelRatio, this.settings.maxPixelRatio, fitting);
    this.pixelRatio = ratio;
    const [width, height] = [Math.round(cssWidth * ratio), Math.round(cssHeight * ratio)];
    if (canvas.width === width && canvas.height === height) return;
    canvas.width = width;
    canvas.height = height;
    // Without a CSS size of its own, a canvas would follow its pixels and grow without end. An intrinsic size stops
    // that, and gives way to a style sheet that comes later.
    if (canvas.clientWidth !== cssWidth) {
      canvas.style.contain = 'size';
      canvas.style.containIntrinsicSize = `${cssWidth}px ${cssHeight}px`;
    }
    if (canvas.clientWidth !== cssWidth) canvas.style.width = `${cssWidth}px`;
    if (canvas.clientHeight !== cssHeight) canvas.style.height = `${cssHeight}px`;
  }
}
