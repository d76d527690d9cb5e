// Compiles a stage off the main thread. A stage runs only once that has passed: an invalid pipeline would spoil
// the whole command buffer.

import type { BindingSet } from '../../core/gpu/bindings.ts';
import { DrawbridgeError, messageOf } from '../../core/gpu/errors.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { Lru } from '../../core/gpu/lru.ts';
import { constantPicker } from '../../core/gpu/overrides.ts';
import type { Attempt, Shader } from '../../core/resources/shaders.ts';
import { explainError, link } from '../../core/shading/program.ts';
import type { Frame } from '../../frame/frame.ts';

export interface StageProgram extends Attempt {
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
  /** Its failure is for the caller to report. */
  isTrial?: boolean;
}

interface Compilation {
  module: GPUShaderModule;
  /** An error from making the layout, such as too many bindings. */
  setupError: Promise<GPUError | null>;
  pipeline: Promise<GPUComputePipeline>;
  /** Set once it has passed, so that a later stage with the same code runs in its first frame. */
  passed?: GPUComputePipeline;
}

const MAX_KEPT = 64;
/** Any other built-in name gives way to one of the game's own. */
const HOOK_TYPES = ['Vertex', 'Primitive', 'Levels', 'DomainPoint'];

export function compileStage({ gpu, batching }: Frame, parts: ProgramParts): StageProgram {
  const { generation } = gpu;
  const { pending } = batching.packetBuilder.pipelines;
  const compilation = compilationOf(gpu, parts);
  const program: StageProgram = { pipeline: compilation.passed };
  if (program.pipeline) return program;

  const done = compilation.pipeline
    .then(
      (pipeline) => {
        program.pipeline = compilation.passed = pipeline;
      },
      async (cause) => {
        program.failed = true;
        // A lost device also rejects, and is no fault of the code.
        if (cause?.name !== 'GPUPipelineError' || generation !== gpu.generation) return;
        const [culprit, detail] = await explain(parts, compilation, cause);
        program.failure = detail;
        if (parts.isTrial) return;
        const message = `${parts.name} does not compile, so it emits nothing. ${culprit} fails ${detail}`;
        gpu.report(new DrawbridgeError('shader-error', message, { cause }));
      },
    )
    .catch(() => {})
    .finally(() => pending.delete(done));
  // `capture` and `compile` wait for these.
  pending.add(done);
  return program;
}

function compilationOf(gpu: Gpu, { name: label, shaders, builtIn, groups }: ProgramParts): Compilation {
  const { device } = gpu;
  const code = link(shaders, [groups[1].wgsl(1)], groups[0].wgsl(0) + builtIn, HOOK_TYPES);
  const constants: Record<string, number> = Object.assign({}, ...shaders.map((shader) => shader.constants));
  const kept = gpu.shared('stage programs', () => new Lru<Compilation>(MAX_KEPT));
  return kept.get(code + JSON.stringify(constants) + groups[1].signature, () => {
    device.pushErrorScope('validation');
    const layout = device.createPipelineLayout({ label, bindGroupLayouts: groups.map((group) => group.layout()) });
    const module = device.createShaderModule({ label, code });
    const setupError = device.popErrorScope().catch(() => null);
    gpu.counts.pipelinesCompiled++;
    const compute = { module, constants: constantPicker(code)('@compute', constants) };
    const pipeline = device.createComputePipelineAsync({ label, layout, compute });
    return { module, setupError, pipeline };
  });
}

async function explain({ name, shaders }: ProgramParts, { module, setupError }: Compilation, cause: Error) {
  const error = (await module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
  const [shader, detail] =
    error && shaders.length > 0
      ? explainError(shaders, error)
      : [undefined, `as a pipeline: ${messageOf((await setupError) ?? cause)}`];
  return [shader && shader.name !== name ? `The shader of ${shader.name}` : 'It', detail];
}
