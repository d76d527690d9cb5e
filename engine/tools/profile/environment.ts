import type { Inspector } from '../../frame/inspection.ts';
import type { Environment } from './report.ts';

export const SOFTWARE_ADAPTERS = /swiftshader|llvmpipe|lavapipe|basic render/i;

export function describeAdapter(info: GPUAdapterInfo): Pick<Environment, 'adapter' | 'softwareAdapter'> {
  const { vendor, architecture, description, isFallbackAdapter } = info;
  const family = `${vendor} ${architecture}`.trim();
  const adapter = (family && description ? `${family}, ${description}` : family || description) || 'not disclosed';
  return { adapter, softwareAdapter: isFallbackAdapter === true || SOFTWARE_ADAPTERS.test(adapter) };
}

export function environmentOf({ adapterInfo, device, canvas }: Inspector): Environment {
  return {
    ...describeAdapter(adapterInfo),
    gpuTiming: device.features.has('timestamp-query'),
    fineClock: globalThis.crossOriginIsolated === true,
    userAgent: navigator.userAgent,
    width: canvas.width,
    height: canvas.height,
  };
}
