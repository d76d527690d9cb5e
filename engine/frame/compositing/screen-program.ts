// The shader, pipeline and bind groups of a full-screen draw.
//
//   group 0   the view, the picture, the prepass, and textures that the draw names
//   group 1   the program's own bindings

import {
  BindingSet,
  FRAGMENT,
  samplerBinding,
  textureBinding,
  uniformBinding,
  VERTEX,
} from '../../core/gpu/bindings.ts';
import { isFilterable } from '../../core/gpu/formats.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { sharedPipeline } from '../../core/gpu/lazy-pipeline.ts';
import { Lru } from '../../core/gpu/lru.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { smoothSampler } from '../../core/gpu/own-texture.ts';
import { limitUniforms } from '../../core/gpu/uniform-limit.ts';
import { preprocess } from '../../core/gpu/wgsl.ts';
import type { Attachment } from '../../core/resources/target.ts';
import type { ShaderChunk } from '../../core/shading/chunk.ts';
import { expandChains, hooksIn } from '../../core/shading/chunk.ts';
import { ViewStruct } from '../../core/shading/structs.ts';
import type { FrameTextures } from '../output.ts';
import type { View } from '../view.ts';
import code from './screen.wgsl?raw';

export type PictureRead = keyof FrameTextures;

/** A fragment stage on screen.wgsl. `key` is also its label. */
export interface ScreenProgram extends ShaderChunk {
  readonly reads: readonly PictureRead[];
  /** Chunks whose hooks its chains call. */
  readonly chunks?: readonly ShaderChunk[];
  /** Mixes the result over what is there, by its alpha. */
  readonly blends?: boolean;
  /** For a program that its owner has compiled. */
  readonly pipeline?: GPURenderPipeline;
}

/** The textures of a draw, by their names in WGSL. */
export type Sources = Record<string, Attachment>;

export const SOURCE_NAMES = {
  color: 'screenColor',
  depth: 'screenDepth',
  normal: 'screenNormal',
  motion: 'screenMotion',
} as const;

const MIX: GPUBlendComponent = { srcFactor: 'src-alpha', dstFactor: 'one-minus-src-alpha' };

export function screenGroup(
  gpu: Gpu,
  uniforms: () => GPUBuffer,
  sources: [name: string, format: GPUTextureFormat, view: () => GPUTextureView][],
): BindingSet {
  return new BindingSet(gpu, 'screen', [
    uniformBinding('view', 'View', VERTEX | FRAGMENT, uniforms),
    samplerBinding('screenSampler', FRAGMENT, 'filtering', () => smoothSampler(gpu)),
    ...sources.map(([name, format, view]) =>
      textureBinding(name, FRAGMENT, { sampleType: isFilterable(format) ? 'float' : 'unfilterable-float' }, view),
    ),
  ]);
}

/** All but the declarations of group 1. */
export function screenCode(program: ScreenProgram, group: BindingSet): string {
  const chunks = [program, ...(program.chunks ?? [])];
  const defines = [
    ...program.reads.map((read) => `READS_${read.toUpperCase()}`),
    ...chunks.flatMap((chunk) => chunk.defines ?? []),
  ];
  const source = preprocess([code, ...chunks.map((chunk) => chunk.code)].join('\n'), new Set(defines));
  return expandChains(source, hooksIn(source, chunks)) + ViewStruct.wgsl + group.wgsl(0);
}

export function describeScreenPipeline(
  { device }: Gpu,
  label: string,
  source: string,
  groups: BindingSet[],
  targets: GPUColorTargetState[],
): GPURenderPipelineDescriptor {
  const module = device.createShaderModule({ label, code: source });
  const layout = device.createPipelineLayout({ label, bindGroupLayouts: groups.map((group) => group.layout()) });
  return { label, layout, vertex: { module, entryPoint: 'coverScreen' }, fragment: { module, targets } };
}

const ids = new WeakMap<object, number>();
let lastId = 0;

function idOf(thing: object): number {
  if (!ids.has(thing)) ids.set(thing, ++lastId);
  return ids.get(thing) as number;
}

const groupsOf = onePer((gpu: Gpu) => gpu.perEpoch(() => new Lru<BindingSet[]>(256)));

export function drawScreen(
  pass: GPURenderPassEncoder,
  view: View,
  program: ScreenProgram,
  sources: Sources,
  formats: readonly GPUTextureFormat[],
): void {
  const { gpu } = view.batching;
  const named = Object.entries(sources);
  const own = [program, ...(program.chunks ?? [])].flatMap(({ bindings }) => bindings ?? []);
  const key = `${idOf(view)} ${named.map(([name, source]) => name + idOf(source.view))} ${own.map(idOf)}`;
  const groups = groupsOf(gpu)().get(key, () =>
    limitUniforms(gpu, [
      screenGroup(
        gpu,
        () => view.uniforms.flush(),
        named.map(([name, source]) => [name, source.texture.format, () => source.view]),
      ),
      ...(own.length > 0 ? [new BindingSet(gpu, program.key, own)] : []),
    ]),
  );
  const describe = () => {
    const source = screenCode(program, groups[0]) + (groups[1]?.wgsl(1) ?? '');
    const targets = formats.map((format) => ({
      format,
      blend: program.blends ? { color: MIX, alpha: MIX } : undefined,
    }));
    return describeScreenPipeline(gpu, program.key, source, groups, targets);
  };
  const pipeline = program.pipeline ?? sharedPipeline(gpu, `screen ${program.key} ${formats}`, describe);
  if (!pipeline || gpu.isRehearsing) return;
  pass.setPipeline(pipeline);
  for (const [index, group] of groups.entries()) pass.setBindGroup(index, group.group());
  pass.draw(3);
}
