// Compiles GPU pipelines and keeps a bounded number of them.
//
// Outside a rehearsal, built-in code compiles at once, so that a new entity shows in the next frame. A game's code
// compiles asynchronously and is drawn only once it has passed: an invalid pipeline would spoil the whole command buffer.

import type { BindingSet } from '../gpu/bindings.ts';
import { isWebKit } from '../gpu/device.ts';
import { DrawbridgeError, messageOf } from '../gpu/errors.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { Lru } from '../gpu/lru.ts';
import { constantPicker } from '../gpu/overrides.ts';
import type { Attempt, Shader } from '../resources/shaders.ts';
import { fixedFunction } from './fixed-function.ts';
import { assembleProgram, culpritOf, explainError } from './program.ts';
import { ARGS_ATTRIBUTES } from './structs.ts';
import { chooseVariant, chunksOf, needsFragmentStage, type PipelineKey } from './variant.ts';

/** `pipeline` is unset while it compiles, and for good if that fails. */
export interface Compiled extends Attempt {
  pipeline?: GPURenderPipeline;
}

interface Program {
  module: GPUShaderModule;
  layout: GPUPipelineLayout;
  constantsOf: ReturnType<typeof constantPicker>;
  /** An error from making the layout, such as too many bindings. */
  setupError: Promise<GPUError | null>;
  /** The stage descriptions that have compiled. Another depth or stencil state cannot make them fail. */
  proven: Set<string>;
}

export class PipelineCache {
  /** Rises whenever an asynchronous compile ends. */
  version = 0;
  readonly pending: Gpu['pending'];
  private readonly gpu: Gpu;
  private readonly caches: () => { programs: Lru<Program>; steady: Lru<Compiled>; animated: Lru<Compiled> };

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.pending = gpu.pending;
    // Depth bias and the like are baked into a pipeline. Those that components animate get a cache of their own, so
    // that they cannot push the others out.
    this.caches = gpu.perDevice(() => ({ programs: new Lru(256), steady: new Lru(512), animated: new Lru(64) }));
  }

  get(pipelineKey: PipelineKey, groups: BindingSet[]): Compiled {
    const { key, state } = pipelineKey;
    const { device, features } = this.gpu;
    const { programs, steady, animated } = this.caches();
    const canUnclipDepth = device.features.has('depth-clip-control');
    const variant = chooseVariant(pipelineKey, canUnclipDepth);
    const { depthStencil, targets, ...raster } = fixedFunction(pipelineKey, canUnclipDepth);
    const { shaders } = pipelineKey;
    const chunks = chunksOf(pipelineKey);
    const constants: Record<string, number> = Object.assign({}, ...shaders.map((shader) => shader.constants));

    const programKey = JSON.stringify([
      [...variant.defines],
      variant.constants,
      key.mesh.layout,
      chunks.map((chunk) => chunk.key),
      groups.map((group) => group.signature),
      shaders.map(({ code, declarations }) => code + declarations),
    ]);
    const stagesKey = JSON.stringify([state.vertexEntry, state.fragmentEntry, constants, targets, raster]);
    const isAnimated = key.dynamic?.depthBias !== undefined || key.dynamic?.stencilReadMask !== undefined;

    return (isAnimated ? animated : steady).get(programKey + stagesKey + JSON.stringify(depthStencil), () => {
      const label = `${key.pipeline.name}, ${key.material.bindings.label}, ${pipelineKey.form.topology}`;
      const program = programs.get(programKey, () => {
        const parts = { variant, layout: key.mesh.layout, shaders, chunks, groups };
        return this.makeProgram(label, assembleProgram(parts), groups, shaders.length > 0);
      });
      const { module, layout, constantsOf } = program;
      const stage = (entryPoint: string) => ({ module, entryPoint, constants: constantsOf(entryPoint, constants) });
      // WebKit refuses a pipeline without a fragment stage in a bundle.
      const hasFragment =
        targets.length > 0 || needsFragmentStage(variant) || state.fragmentEntry || (features.bundles && isWebKit());
      const descriptor: GPURenderPipelineDescriptor = {
        label,
        layout,
        vertex: { ...stage(state.vertexEntry ?? 'builtInVertex'), buffers: [ARGS_ATTRIBUTES] },
        fragment: hasFragment ? { ...stage(state.fragmentEntry ?? 'builtInFragment'), targets } : undefined,
        depthStencil,
        ...raster,
      };
      this.gpu.counts.pipelinesCompiled++;
      const isSafe = shaders.every(({ trusted }) => trusted) || program.proven.has(stagesKey);
      if (isSafe && !this.gpu.isRehearsing) return { pipeline: device.createRenderPipeline(descriptor) };
      return this.compileLater(descriptor, program, stagesKey, shaders);
    });
  }

  private makeProgram(label: string, code: string, groups: BindingSet[], mayFail: boolean): Program {
    const { device } = this.gpu;
    if (mayFail) device.pushErrorScope('validation');
    const layout = device.createPipelineLayout({ label, bindGroupLayouts: groups.map((group) => group.layout()) });
    const module = device.createShaderModule({ label, code });
    const setupError = mayFail ? device.popErrorScope().catch(() => null) : Promise.resolve(null);
    return { module, layout, constantsOf: constantPicker(code), setupError, proven: new Set() };
  }

  private compileLater(
    descriptor: GPURenderPipelineDescriptor,
    program: Program,
    stagesKey: string,
    shaders: readonly Shader[],
  ) {
    const compiled: Compiled = {};
    const { generation, device } = this.gpu;
    const done = device
      .createRenderPipelineAsync(descriptor)
      .then((pipeline) => {
        compiled.pipeline = pipeline;
        program.proven.add(stagesKey);
      })
      .catch(async (cause) => {
        // A lost device also rejects, and is no fault of the code.
        if (cause?.name === 'GPUPipelineError' && generation === this.gpu.generation)
          await this.report(compiled, program, shaders, cause);
      })
      .catch(() => {})
      .finally(() => {
        this.pending.delete(done);
        this.version++;
      });
    this.pending.add(done);
    return compiled;
  }

  private async report(compiled: Compiled, program: Program, shaders: readonly Shader[], cause: Error): Promise<void> {
    if (shaders.length === 0) {
      this.gpu.report(
        new DrawbridgeError('gpu-error', `A built-in pipeline did not compile: ${cause.message}`, { cause }),
      );
      return;
    }
    const error = (await program.module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
    const [shader, detail] = error
      ? explainError(shaders, error)
      : [culpritOf(shaders), `as a pipeline: ${messageOf((await program.setupError) ?? cause)}`];
    compiled.failure = detail;
    if (shader.reported) return;
    shader.reported = true;
    const message = `The shader of ${shader.name} does not compile, so what uses it is not drawn. It fails ${detail}`;
    this.gpu.report(new DrawbridgeError('shader-error', message, { cause }));
  }
}
