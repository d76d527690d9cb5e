// Watches the page's WebGPU device or WebGL context, so that every contender is waited for in the same way.
import { countWebGl } from './count-webgl.ts';
import { countWebGpu, watchBundles } from './count-webgpu.ts';
import { watchResources } from './resources.ts';

let device: GPUDevice | undefined;
let gl: WebGL2RenderingContext | undefined;
let muted = false;

type Draw = (a: unknown, b: unknown, c: unknown, d: unknown, e: unknown, f: unknown, g: unknown) => void;

function makeMutable(owner: object, names: string[]): void {
  const draws = owner as Record<string, Draw>;
  for (const name of names) {
    const draw = draws[name];
    draws[name] = function (a, b, c, d, e, f, g) {
      if (!muted) draw.call(this, a, b, c, d, e, f, g);
    };
  }
}

/** Call before any contender is loaded. The wrappers stay for good: taking them off would discard optimised code. */
export function watchGraphics(): void {
  watchResources();
  watchBundles();
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = async function (descriptor) {
    device = await requestDevice.call(this, descriptor);
    device.addEventListener('uncapturederror', ({ error }) => console.error(error.message));
    device.lost.then(({ message }) => console.error(`The device was lost: ${message}`));
    return device;
  };

  const { beginRenderPass } = GPUCommandEncoder.prototype;
  GPUCommandEncoder.prototype.beginRenderPass = function (descriptor) {
    // A muted pass goes into an encoder that is never submitted; uploads and compute passes still happen.
    return beginRenderPass.call(muted && device ? device.createCommandEncoder() : this, descriptor);
  };

  if (globalThis.WebGL2RenderingContext) watchWebGl();
}

function watchWebGl(): void {
  // Whatever draws with WebGL links a program.
  const { linkProgram } = WebGL2RenderingContext.prototype;
  WebGL2RenderingContext.prototype.linkProgram = function (program) {
    const multiDraw = !gl && this.getExtension('WEBGL_multi_draw');
    if (multiDraw) makeMutable(multiDraw, ['multiDrawElementsWEBGL']);
    gl = this;
    linkProgram.call(this, program);
  };
  makeMutable(WebGL2RenderingContext.prototype, [
    'drawArrays',
    'drawArraysInstanced',
    'drawElements',
    'drawElementsInstanced',
  ]);
}

const pixel = new Uint8Array(4);

/** Resolves when the device has done all that was submitted. */
export async function deviceFinished(): Promise<void> {
  if (device) await device.queue.onSubmittedWorkDone();
  // Chromium's gl.finish() only flushes; reading a pixel waits.
  else if (gl) gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
  else throw new Error('The contender uses neither WebGPU nor WebGL 2.');
}

/** Runs frames whose JavaScript is all executed, but whose draws never reach the device. */
export async function withoutDrawing(frames: () => Promise<void>): Promise<void> {
  muted = true;
  try {
    await frames();
  } finally {
    muted = false;
  }
}

export const usesWebGpu = () => device !== undefined;

/** Starts to count the frames' work. The function that it returns gives the totals. */
export const startCounting = () => (device ? countWebGpu(device) : countWebGl(gl as WebGL2RenderingContext));

function describeWebGpu({ vendor, architecture, description, isFallbackAdapter }: GPUAdapterInfo): string {
  return ['WebGPU:', vendor, architecture, description, isFallbackAdapter && '(software)'].filter(Boolean).join(' ');
}

/** The one that Drawbridge would get. */
export async function findAdapter(): Promise<string> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw new Error('The browser has no WebGPU adapter.');
  return describeWebGpu(adapter.info);
}

export function describeAdapter(): string {
  if (device) return describeWebGpu(device.adapterInfo);
  const names = gl?.getExtension('WEBGL_debug_renderer_info');
  return `WebGL: ${names ? gl?.getParameter(names.UNMASKED_RENDERER_WEBGL) : 'unknown'}`;
}
