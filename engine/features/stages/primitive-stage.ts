import { Checks } from '../../core/gpu/checks.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import type { ShaderOptions } from '../../core/resources/shaders.ts';
import type { Renderer } from '../../renderer.ts';
import { Input } from './input.ts';
import { LIST_TOPOLOGIES } from './output-layout.ts';
import code from './primitive-stage.wgsl?raw';
import { scheduleOf } from './schedule.ts';
import { hooksOf, STAGE_FIELDS, Stage, type StageOptions } from './stage.ts';

/** Options of `createPrimitiveStage`. The default `capacity` is 4 for each run of the shader. */
export interface PrimitiveStageOptions extends StageOptions {
  /** A mesh of any topology, another stage, or a feedback. */
  input: MeshHandle;
  /** WGSL with `fn primitive(input: Primitive)`, which calls `emitVertex(vertex)` and `endPrimitive()`. */
  shader: ShaderOptions;
  /** How the emitted vertices join. Default `'triangle-strip'`. */
  topology?: 'point-list' | 'line-strip' | 'triangle-strip';
  /** How often the shader runs for each primitive. Default 1. */
  invocations?: number;
}

const STRIPS = ['point-list', 'line-strip', 'triangle-strip'] as const;

/** A mesh that the game's WGSL makes from each primitive of another, in their order: a geometry shader. */
export function createPrimitiveStage(renderer: Renderer, options: PrimitiveStageOptions): MeshHandle {
  const check = new Checks('createPrimitiveStage');
  const schedule = scheduleOf(check, renderer);
  check.options(options, ['input', 'topology', 'invocations', ...STAGE_FIELDS]);
  const input = new Input(check, schedule.frame, options.input);
  const strip = check.oneOf('topology', options.topology ?? 'triangle-strip', STRIPS);
  const invocations = check.integer('invocations', options.invocations ?? 1, 1);
  hooksOf(check, options.shader, ['primitive']);
  return schedule.add(
    new Stage(check, schedule, options, {
      name: 'primitive stage',
      topology: LIST_TOPOLOGIES[STRIPS.indexOf(strip)],
      likely: 4 * invocations * input.batchKey.pattern.primitives,
      input,
      items: invocations,
      workgroupSize: 64,
      lanes: () => 1,
      code,
      defines: { TRIANGLES: strip === 'triangle-strip', LINES: strip === 'line-strip' },
      constants: { INVOCATIONS: invocations },
    }),
  );
}
