import { $internal, type InternalWorld, type World } from 'bitecs';
import { Checks, optional } from './core/gpu/checks.ts';
import { ALL_FEATURES, type Features, isWebKit } from './core/gpu/device.ts';
import type { DrawbridgeError } from './core/gpu/errors.ts';
import type { BufferHandle, TextureHandle } from './core/resources/handles.ts';
import { TONE_MAPPINGS, type ToneMapping } from './core/shading/draw-state.ts';

/** What only the GPU held when its device was lost. Whatever the game had drawn or computed into these is gone. */
export interface LostContents {
  /** Textures made without texels, and those of render targets. */
  textures: TextureHandle[];
  /** All buffers. Each is back to what the CPU last wrote. */
  buffers: BufferHandle[];
}

/** Options of `createRenderer`. */
export interface RendererOptions {
  canvas: HTMLCanvasElement | OffscreenCanvas;
  /** Default 4. */
  samples?: 1 | 4;
  /** Default `'none'`. */
  toneMapping?: ToneMapping;
  /** Scales the light before tone mapping. Default 1. */
  exposure?: number;
  /** The highest entity id that can be drawn. Default 2^20, and at most 2,000,000. */
  maxEntities?: number;
  /** Keeps the canvas's pixels at its CSS size times the pixel ratio. */
  autoResize?: boolean;
  /** The highest pixel ratio that `autoResize` follows. */
  maxPixelRatio?: number;
  /** `'premultiplied'` lets the page show through where alpha is below 1. Default `'opaque'`. */
  alphaMode?: GPUCanvasAlphaMode;
  /** Default `'high-performance'`. */
  powerPreference?: GPUPowerPreference;
  features?: Partial<Features>;
  /** Gets what goes wrong outside of a call: in a frame, in a compile, on the GPU. Default: `console.error`. */
  onError?(error: DrawbridgeError): void;
  /** The renderer is getting a new device. Until then `render` does nothing. */
  onDeviceLost?(info: GPUDeviceLostInfo): void;
  onDeviceRestored?(lost: LostContents): void;
}

/** The instances of this many just fit in a storage buffer at WebGPU's default limit. */
const MAX_ENTITIES = 2_000_000;

// biome-ignore format: a list
const FIELDS = [
  'canvas', 'samples', 'toneMapping', 'exposure', 'maxEntities', 'autoResize', 'maxPixelRatio', 'alphaMode',
  'powerPreference', 'features', 'onError', 'onDeviceLost', 'onDeviceRestored',
] as const;

export function readRendererOptions(world: World, options: RendererOptions) {
  const check: Checks = new Checks('createRenderer');
  const internals = (world as InternalWorld | undefined)?.[$internal];
  if (!internals) check.reject('world', world, "what bitecs's createWorld returned", 'unsupported-world');
  if (internals.entityIndex.versioning) {
    check.fail(
      'unsupported-world',
      'the world has versioned entity ids, which cannot index arrays. Make it without withVersioning.',
    );
  }
  const { canvas, autoResize = false, features = {} } = check.options(options, FIELDS);
  if (typeof canvas?.getContext !== 'function')
    check.reject('canvas', canvas, 'a canvas element or an OffscreenCanvas');
  if (check.boolean('autoResize', autoResize) && !('style' in canvas)) {
    check.fail(
      'unsupported-combination',
      "autoResize needs a canvas element. Set an OffscreenCanvas's width and height yourself.",
    );
  }
  if (options.maxPixelRatio !== undefined && !autoResize)
    check.fail('unsupported-combination', 'maxPixelRatio needs autoResize.');
  for (const name of ['onError', 'onDeviceLost', 'onDeviceRestored'] as const) {
    if (options[name] !== undefined && typeof options[name] !== 'function')
      check.reject(name, options[name], 'a function');
  }
  const maxEntities = optional(options.maxEntities, (count) => check.integer('maxEntities', count, 1));
  if (maxEntities !== undefined && maxEntities > MAX_ENTITIES) {
    check.reject('maxEntities', maxEntities, `at most ${MAX_ENTITIES}`, 'too-many-entities');
  }
  const switches = { ...ALL_FEATURES, bundles: !isWebKit() };
  const names = Object.keys(switches) as (keyof Features)[];
  check.options(features, names, 'features');
  for (const name of names) switches[name] = check.boolean(`features.${name}`, features[name] ?? switches[name]);

  return {
    ...options,
    autoResize,
    maxEntities,
    features: switches,
    samples: check.oneOf('samples', options.samples ?? 4, [1, 4]),
    toneMapping: check.oneOf('toneMapping', options.toneMapping ?? 'none', TONE_MAPPINGS),
    exposure: check.number('exposure', options.exposure ?? 1, 0),
    maxPixelRatio: optional(options.maxPixelRatio, (ratio) => check.positive('maxPixelRatio', ratio)) ?? Infinity,
    alphaMode: check.oneOf('alphaMode', options.alphaMode ?? 'opaque', ['opaque', 'premultiplied']),
    powerPreference: check.oneOf('powerPreference', options.powerPreference ?? 'high-performance', [
      'high-performance',
      'low-power',
    ]),
  };
}

export type RendererSettings = ReturnType<typeof readRendererOptions>;
