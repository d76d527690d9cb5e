// A render binding is described once; its WGSL declaration, layout entry and group entry all follow from that.
import type { Gpu } from './gpu.ts';

export interface Binding {
  /** WGSL, without the group and binding attributes or the semicolon. */
  declaration: string;
  layout: Omit<GPUBindGroupLayoutEntry, 'binding'>;
  resource(): GPUBindingResource;
  /** Rises when its contents change. Without it, or with NaN, they count as changing in every frame. */
  revision?(): number;
}

// GPUShaderStage's values. The global itself does not exist in Node, where the library must still import.
export const VERTEX = 1;
export const FRAGMENT = 2;

export function uniformBinding(name: string, type: string, visibility: number, buffer: () => GPUBuffer): Binding {
  return {
    declaration: `var<uniform> ${name}: ${type}`,
    layout: { visibility, buffer: {} },
    resource: () => ({ buffer: buffer() }),
  };
}

export function storageBinding(name: string, type: string, visibility: number, buffer: () => GPUBuffer): Binding {
  return {
    declaration: `var<storage> ${name}: ${type}`,
    layout: { visibility, buffer: { type: 'read-only-storage' } },
    resource: () => ({ buffer: buffer() }),
  };
}

export function textureBinding(
  name: string,
  visibility: number,
  texture: GPUTextureBindingLayout,
  resource: () => GPUTextureView,
): Binding {
  const shape = (texture.multisampled ? 'multisampled_' : '') + (texture.viewDimension ?? '2d').replace('-', '_');
  const texel = texture.sampleType === 'uint' ? 'u32' : 'f32';
  const type = texture.sampleType === 'depth' ? `texture_depth_${shape}` : `texture_${shape}<${texel}>`;
  return { declaration: `var ${name}: ${type}`, layout: { visibility, texture }, resource };
}

export function samplerBinding(
  name: string,
  visibility: number,
  type: GPUSamplerBindingType,
  resource: () => GPUSampler,
): Binding {
  return {
    declaration: `var ${name}: ${type === 'comparison' ? 'sampler_comparison' : 'sampler'}`,
    layout: { visibility, sampler: { type } },
    resource,
    revision: () => 0,
  };
}

export const isVertexStorage = ({ layout }: Binding): boolean =>
  layout.buffer?.type === 'read-only-storage' && (layout.visibility & VERTEX) !== 0;

export function createBindGroup(
  { device }: Gpu,
  label: string,
  layout: GPUBindGroupLayout,
  resources: GPUBindingResource[],
): GPUBindGroup {
  const entries = resources.map((resource, binding) => ({
    binding,
    resource: resource instanceof GPUBuffer ? { buffer: resource } : resource,
  }));
  return device.createBindGroup({ label, layout, entries });
}

/** The bindings of one bind group. */
export class BindingSet {
  readonly label: string;
  readonly bindings: readonly Binding[];
  /** Equal for sets that can stand in for each other under one pipeline. */
  readonly signature: string;
  readonly layout: () => GPUBindGroupLayout;
  readonly group: () => GPUBindGroup;

  constructor(gpu: Gpu, label: string, bindings: readonly Binding[]) {
    this.label = label;
    this.bindings = bindings;
    const entries = bindings.map(({ layout }, binding) => ({ binding, ...layout }));
    const layoutKey = JSON.stringify(entries);
    this.signature = layoutKey + bindings.map(({ declaration }) => declaration).join();
    this.layout = () => gpu.shared(layoutKey, () => gpu.device.createBindGroupLayout({ label, entries }));
    this.group = gpu.madeOf(
      () => bindings.map(({ resource }) => resource()),
      (resources) => createBindGroup(gpu, label, this.layout(), resources),
    );
  }

  wgsl(group: number): string {
    return this.bindings
      .map(({ declaration }, index) => `@group(${group}) @binding(${index}) ${declaration};\n`)
      .join('');
  }
}
