// Compiles an effect off the main thread. It runs only once that has passed: an invalid pipeline would spoil the whole frame.

import { BindingSet } from '../../../core/gpu/bindings.ts';
import { DrawbridgeError, messageOf } from '../../../core/gpu/errors.ts';
import { constantPicker } from '../../../core/gpu/overrides.ts';
import { withoutComments } from '../../../core/gpu/wgsl.ts';
import type { Attempt, Shader } from '../../../core/resources/shaders.ts';
import { explainError, link } from '../../../core/shading/program.ts';
import { PREPASS_FORMATS } from '../../../frame/compositing/prepass.ts';
import { PICTURE_FORMAT, type ScreenContext } from '../../../frame/compositing/screen-context.ts';
import type { PictureRead, ScreenProgram } from '../../../frame/compositing/screen-program.ts';
import {
  describeScreenPipeline,
  SOURCE_NAMES,
  screenCode,
  screenGroup,
} from '../../../frame/compositing/screen-program.ts';
import type { Frame } from '../../../frame/frame.ts';
import code from './effect.wgsl?raw';

/** Any other built-in name gives way to one of the game's own. */
const PUBLIC_NAMES = ['view', 'View', 'Pixel', 'pixelAt', 'colorAt', 'depthAt', 'normalAt', 'motionAt'];

export class EffectProgram implements Attempt {
  /** What its code mentions. Nothing else is made for it. */
  readonly reads: PictureRead[];
  /** The shader's code at the time. */
  readonly code: string;
  failed = false;
  failure?: string;
  /** Starts it for the current device, unless that is done. */
  readonly compile: () => { pipeline?: GPURenderPipeline };
  private readonly frame: Frame;
  private readonly shader: Shader;
  private readonly program: ScreenProgram;

  constructor(frame: Frame, shader: Shader) {
    const source = withoutComments(shader.code).replace(/\bparameters\s*\.\s*\w+/g, '');
    const mentions = (name: string) => new RegExp(`\\.\\s*${name}\\b|\\b${name}At\\b`).test(source);
    this.frame = frame;
    this.shader = shader;
    this.code = shader.code;
    this.reads = ['color', ...(['depth', 'normal', 'motion'] as const).filter(mentions)];
    this.program = { key: shader.name, code, reads: this.reads, bindings: shader.bindings };
    this.compile = frame.gpu.perDevice(() => this.start());
    this.compile();
  }

  draw(context: ScreenContext): void {
    const { pipeline } = this.compile();
    // It cannot read the texture that the camera draws into.
    const readsOwnTarget = this.shader.textures.some((texture) => context.view.setup.target.textures.includes(texture));
    if (pipeline && !readsOwnTarget) context.draw({ ...this.program, pipeline });
  }

  private start(): { pipeline?: GPURenderPipeline } {
    const { shader, reads } = this;
    const { gpu, batching } = this.frame;
    const { device, generation } = gpu;
    const { pending } = batching.packetBuilder.pipelines;
    const formats = { ...PREPASS_FORMATS, color: PICTURE_FORMAT } as const;
    const unbound = () => undefined as never;
    const builtIn = screenGroup(
      gpu,
      unbound,
      reads.map((read) => [SOURCE_NAMES[read], formats[read], unbound]),
    );
    const own = new BindingSet(gpu, shader.name, shader.bindings);
    const source = link([shader], [own.wgsl(1)], screenCode(this.program, builtIn), PUBLIC_NAMES);
    const groups = own.bindings.length > 0 ? [builtIn, own] : [builtIn];

    device.pushErrorScope('validation');
    const descriptor = describeScreenPipeline(gpu, shader.name, source, groups, [{ format: PICTURE_FORMAT }]);
    const setupError = device.popErrorScope().catch(() => null);
    const constants = constantPicker(source)('runEffect', shader.constants);
    const fragment = { ...(descriptor.fragment as GPUFragmentState), entryPoint: 'runEffect', constants };
    gpu.counts.pipelinesCompiled++;
    const result: { pipeline?: GPURenderPipeline } = {};
    const done = device
      .createRenderPipelineAsync({ ...descriptor, fragment })
      .then(
        (pipeline) => {
          result.pipeline = pipeline;
        },
        async (cause) => {
          // A lost device also rejects, and is no fault of the code.
          if (cause?.name !== 'GPUPipelineError' || generation !== gpu.generation || this.failed) return;
          this.failed = true;
          const error = (await fragment.module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
          const detail = error
            ? explainError([shader], error)[1]
            : `as a pipeline: ${messageOf((await setupError) ?? cause)}`;
          this.failure = detail;
          if (shader.reported) return;
          const message = `The code of ${shader.name} does not compile, so it is left out. It fails ${detail}`;
          gpu.report(new DrawbridgeError('shader-error', message, { cause }));
        },
      )
      .catch(() => {})
      .finally(() => pending.delete(done));
    // `capture` and `compile` wait for these.
    pending.add(done);
    return result;
  }
}
