// Reads a mask: how much of a layer each node takes.
import type { Checks } from '../../../core/gpu/checks.ts';
import { choose, type NodeChoice } from '../choose.ts';
import type { ModelNode } from '../model.ts';
import type { Mask } from './mix.ts';
import type { Repertoire } from './repertoire.ts';

/**
 * The joints that a clip moves, each with all below it. As an object, it gives each a weight from 0 to 1, which holds
 * down to the next joint that it names: `{ spine: 1, head: 0 }`.
 */
export type MaskChoice = NodeChoice | readonly NodeChoice[] | Readonly<Record<string, number>>;

const MOST_MASKS = 1024;

export function readMask(check: Checks, repertoire: Repertoire, choice: MaskChoice): Mask {
  const { model } = repertoire.owner;
  const isNode = typeof choice !== 'object' || choice === null || model.nodes.includes(choice as ModelNode);
  const list: readonly NodeChoice[] | false = isNode ? [choice] : Array.isArray(choice) && choice;
  const entries = list ? list.map((node) => [node, 1] as const) : Object.entries(choice);
  const given = entries.map(([node, weight]): [number, number] => [
    choose(check, 'mask', model, model.nodes, node),
    check.number('a weight of mask', weight, 0, 1),
  ]);
  return maskOf(check, repertoire, given);
}

export function maskOf(check: Checks, { owner: { model }, masks }: Repertoire, given: Mask['given']): Mask {
  const key = given.join(' ');
  let mask = masks.get(key);
  if (mask) return mask;
  if (masks.size === MOST_MASKS)
    check.fail('limit-exceeded', `${model.name} has had ${MOST_MASKS} masks. To fade a layer, change its weight.`);
  const named = new Map(given);
  const weights = new Float32Array(model.nodes.length);
  for (const [node, { parent }] of model.nodes.entries()) weights[node] = named.get(node) ?? weights[parent] ?? 0;
  mask = { given, weights, span: undefined };
  masks.set(key, mask);
  return mask;
}
