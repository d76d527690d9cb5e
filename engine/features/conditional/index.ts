// Conditional rendering: a word in a GPU buffer switches entities and a custom pass's commands off, with no read-back.
import { Checks } from '../../core/gpu/checks.ts';
import { requireNode } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { type ClearOptions, drawClear } from '../custom-passes/clear-rect.ts';
import type { EncoderContext, ViewContext } from '../custom-passes/custom-passes.ts';
import { type ConditionHandle, type ConditionOptions, conditionsIn, conditionsOf } from './conditions.ts';

export type { ConditionHandle, ConditionOptions };

/** A switch on the GPU, which holds while a 32-bit word of a buffer is not 0. */
export function createCondition(renderer: Renderer, options: ConditionOptions): ConditionHandle {
  const check = new Checks('createCondition');
  return conditionsOf(check, renderer).create(check, options);
}

/** Its entities are then drawn as if they had no condition. */
export function destroyCondition(renderer: Renderer, condition: ConditionHandle): void {
  const check = new Checks('destroyCondition');
  const conditions = conditionsOf(check, renderer);
  conditions.remove(conditions.require(check, condition));
}

/** Draws an entity, and all below it that have no condition of their own, only while the condition holds. */
export function setCondition(renderer: Renderer, entity: number, condition: ConditionHandle | null): void {
  const check = new Checks('setCondition');
  const conditions = conditionsOf(check, renderer);
  const eid = requireNode(check, renderer.scene, 'entity', entity);
  conditions.attach(eid, condition === null ? undefined : conditions.require(check, condition));
}

/**
 * For a custom pass: a buffer and an offset for `dispatchWorkgroupsIndirect`, `drawIndirect` or `drawIndexedIndirect`.
 * They hold that command's 3, 4 or 5 arguments if the condition holds, and zeros if not. Where the context has an
 * `encoder`, the condition is read at this point, so no pass may be open.
 */
export function argumentsIf(
  context: EncoderContext | ViewContext,
  condition: ConditionHandle,
  values: readonly number[],
): [buffer: GPUBuffer, offset: number] {
  const check = new Checks('argumentsIf');
  return conditionsIn(check, context).predicateCommand(check, context, condition, values);
}

/** `clearRect`, only if the condition holds. */
export function clearRectIf(context: ViewContext, condition: ConditionHandle, options: ClearOptions): void {
  const check = new Checks('clearRectIf');
  // This can throw, so it comes before anything changes the pass's state.
  const command = conditionsIn(check, context).predicateCommand(check, context, condition, [3, 1, 0, 0]);
  drawClear(check, context, options, (pass) => pass.drawIndirect(...command));
}
