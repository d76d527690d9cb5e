// Compiles a stage off the main thread. A stage runs only once that has passed: an invalid pipeline would spoil
// the whole command buffer.
import type { Frame } from '../frame.ts';
import type { BindingSet } from '../gpu/bindings.ts';
import { DrawbridgeError, messageOf } from '../gpu/errors.ts';
import type { Shader } from '../resources/shaders.ts';
import { explainError, link } from '../shading/program.ts';

export interface StageProgram {
  pipeline?: GPUComputePipeline;
  failed?: true;
}

export interface ProgramParts {
  name: string;
  /** The stage's own, and its input mesh's. */
  shaders: Shader[];
  builtIn: string;
  /** The built-in bindings, and the shaders'. */
  groups: [BindingSet, BindingSet];
  /** The built-in names that the shaders may use. Any other gives way to one of theirs. */
  publicNames: readonly string[];
}

export function compileStage({ gpu, batching }: Frame, parts: ProgramParts): StageProgram {
  const { name: label, shaders, groups } = parts;
  const { device, generation } = gpu;
  const { pending } = batching.planner.pipelines;
  const code = link(shaders, [groups[1].wgsl(1)], groups[0].wgsl(0) + parts.builtIn, parts.publicNames);
  const constants: Record<string, number> = Object.assign({}, ...shaders.map((shader) => shader.constants));

  device.pushErrorScope('validation');
  const layout = device.createPipelineLayout({ label, bindGroupLayouts: groups.map((group) => group.layout()) });
  const module = device.createShaderModule({ label, code });
  const setupError = device.popErrorScope().catch(() => null);
  gpu.counts.pipelinesCompiled++;

  const report = async (cause: Error) => {
    const error = (await module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
    const [shader, detail] =
      error && shaders.length > 0
        ? explainError(shaders, error)
        : [undefined, `as a pipeline: ${messageOf((await setupError) ?? cause)}`];
    const culprit = shader && shader.name !== label ? `The shader of ${shader.name}` : 'It';
    const message = `${label} does not compile, so it emits nothing. ${culprit} fails ${detail}`;
    gpu.report(new DrawbridgeError('shader-error', message, { cause }));
  };

  const program: StageProgram = {};
  const done = device
    .createComputePipelineAsync({ label, layout, compute: { module, constants } })
    .then(
      (pipeline) => {
        program.pipeline = pipeline;
      },
      async (cause) => {
        program.failed = true;
        // A lost device also rejects, and is no fault of the code.
        if (cause?.name === 'GPUPipelineError' && generation === gpu.generation) await report(cause);
      },
    )
    .catch(() => {})
    .finally(() => pending.delete(done));
  // `capture` and `compile` wait for these.
  pending.add(done);
  return program;
}
