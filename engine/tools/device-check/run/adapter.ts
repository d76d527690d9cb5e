// What the browser offers, before anything is drawn.
import { DrawbridgeError } from '../../../index.ts';
import { describeAdapter } from '../../profile/environment.ts';
import type { DeviceFacts } from '../report.ts';
import { sleep } from './visible-time.ts';

const PATIENCE_MS = 20_000;

// biome-ignore format: a list
const LIMITS = [
  'maxTextureDimension2D', 'maxBufferSize', 'maxStorageBufferBindingSize', 'maxStorageBuffersPerShaderStage',
  'maxSampledTexturesPerShaderStage',
] as const;

function refuse(message: string): never {
  throw new DrawbridgeError('no-webgpu', message);
}

/** The one that a renderer gets. Rejects with what the visitor can do if there is none. */
export async function findAdapter(): Promise<GPUAdapter> {
  if (!isSecureContext)
    refuse('This page is not in a secure context, so the browser hides WebGPU. Open it over https, or from localhost.');
  if (!navigator.gpu) {
    refuse(
      'This browser has no WebGPU. Use a current Chrome, Edge, Firefox or Safari. On Linux, turn on chrome://flags/#enable-unsafe-webgpu, or dom.webgpu.enabled in Firefox.',
    );
  }
  const asked = navigator.gpu.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
  return (
    (await Promise.race([asked, sleep(PATIENCE_MS)])) ??
    refuse(
      'This browser has WebGPU, but offers no adapter. Turn on hardware acceleration in its settings, update the graphics driver, or restart it.',
    )
  );
}

export function factsOf({ info, features, limits }: GPUAdapter): DeviceFacts {
  return {
    ...describeAdapter(info),
    userAgent: navigator.userAgent,
    features: [...features].sort(),
    limits: LIMITS.map((name) => ({ name, value: Math.min(limits[name], 2 ** 53) })),
  };
}
