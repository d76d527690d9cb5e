import { DrawbridgeError, messageOf } from './errors.ts';

/** Switches for everything optional. Each is on unless it says otherwise; the picture is the same with it off. */
export interface Features {
  /** Replay opaque draws from render bundles. Off by default on WebKit, where indirect draws in them can hang. */
  bundles: boolean;
  /** Draw many copies of a small mesh as one long instance. */
  packedDraws: boolean;
  /** Let meshes with equal indices share a draw. */
  sharedPatterns: boolean;
  /** Where only positions are read, as for shadows, shade a small mesh's coinciding vertices once. */
  weldedDraws: boolean;
  /** Cull Static entities by groups first, and a lens from what its camera sees. */
  groupCulling: boolean;
  /** Sort a large batch of blended entities on the GPU. */
  gpuSort: boolean;
  /** Keep shadow maps, and redraw only the parts that have changed. */
  shadowCache: boolean;
  /** Use `depth32float-stencil8`; otherwise `depth24plus-stencil8`. */
  floatDepth: boolean;
  /** Use `depth-clip-control` for `unclippedDepth`; otherwise the fragment shader clamps. */
  depthClipControl: boolean;
  /** Request `timestamp-query` for the profiler. */
  timestamps: boolean;
  /** Request the BC, ETC2 and ASTC texture formats. */
  compressedTextures: boolean;
  /** Request the adapter's own buffer and texture size limits instead of WebGPU's defaults. */
  raisedLimits: boolean;
  /** Make depth and samples that nothing reads transient, so that a phone's GPU keeps them out of memory. */
  transientAttachments: boolean;
}

export const ALL_FEATURES: Features = {
  bundles: true,
  packedDraws: true,
  sharedPatterns: true,
  weldedDraws: true,
  groupCulling: true,
  gpuSort: true,
  shadowCache: true,
  floatDepth: true,
  depthClipControl: true,
  timestamps: true,
  compressedTextures: true,
  raisedLimits: true,
  transientAttachments: true,
};

/**
 * Safari, and every browser on iOS and iPadOS, whatever else it calls itself. Chromium also names WebKit, but always
 * version 537. A worker has no `vendor`.
 */
export function isWebKit(): boolean {
  const { userAgent, vendor } = globalThis.navigator ?? {};
  return /AppleWebKit\/(?!537\.)|^Apple/.test(`${vendor} ${userAgent}`);
}

const DEVICE_FEATURES: [keyof Features, GPUFeatureName][] = [
  ['floatDepth', 'depth32float-stencil8'],
  ['depthClipControl', 'depth-clip-control'],
  ['timestamps', 'timestamp-query'],
  ['compressedTextures', 'texture-compression-bc'],
  ['compressedTextures', 'texture-compression-etc2'],
  ['compressedTextures', 'texture-compression-astc'],
];

const RAISED_LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxTextureDimension2D',
  'maxStorageBuffersPerShaderStage',
  'maxSampledTexturesPerShaderStage',
] as const;

export interface OpenedDevice {
  device: GPUDevice;
  adapterInfo: GPUAdapterInfo;
}

export async function openDevice(features: Features, powerPreference?: GPUPowerPreference): Promise<OpenedDevice> {
  const gpu = globalThis.navigator?.gpu;
  if (!gpu) {
    throw new DrawbridgeError(
      'no-webgpu',
      'createRenderer: WebGPU is not available. Use a current Chrome, Edge, Firefox or Safari, on https or localhost.',
    );
  }
  try {
    const adapter = await gpu.requestAdapter({ powerPreference });
    if (!adapter) throw new Error('the browser offers no adapter');
    const device = await adapter.requestDevice({
      label: 'drawbridge',
      requiredFeatures: DEVICE_FEATURES.filter(([wish, name]) => features[wish] && adapter.features.has(name)).map(
        ([, name]) => name,
      ),
      requiredLimits: features.raisedLimits
        ? Object.fromEntries(RAISED_LIMITS.map((limit) => [limit, adapter.limits[limit]]))
        : {},
    });
    return { device, adapterInfo: adapter.info };
  } catch (cause) {
    throw new DrawbridgeError(
      'no-webgpu',
      `createRenderer: no WebGPU device (${messageOf(cause)}). Turn on hardware acceleration in the browser's settings, or update the graphics driver.`,
      { cause },
    );
  }
}
