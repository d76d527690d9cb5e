import type { Checks } from '../../core/gpu/checks.ts';
import { show } from '../../core/gpu/errors.ts';
import type { Model, ModelNode } from './model.ts';

/** A node's name, or one of the model's `nodes`. Of several with one name, the first is meant. */
export type NodeChoice = string | ModelNode;

interface Named {
  name: string;
}

const MAX_LISTED = 24;
const MAX_SUGGESTED = 3;
const MAX_COMPARED = 64;

export const listNames = (items: readonly Named[]): string =>
  items
    .slice(0, MAX_LISTED + 1)
    .map(({ name }, index) => (index < MAX_LISTED ? show(name) : '…'))
    .join(', ') || 'none';

/** The index in `list` of an item, or of the first that has a name. */
export function choose<Item extends Named>(
  check: Checks,
  field: string,
  model: Model,
  list: readonly Item[],
  choice: string | Item,
  isEligible = (_index: number) => true,
): number {
  const found = list.findIndex((item, index) => (item === choice || item.name === choice) && isEligible(index));
  if (found >= 0) return found;
  const eligible = list.filter((_, index) => isEligible(index));
  const near = typeof choice === 'string' ? nearest(choice, eligible) : [];
  const hint = near.length > 0 ? ` (the nearest: ${listNames(near)})` : '';
  const cure = eligible.length > 0 ? `choose from ${listNames(eligible)}` : 'it has none';
  check.fail('invalid-option', `${field} is ${show(choice)}, which ${model.name} does not have${hint}; ${cure}.`);
}

function nearest(name: string, items: readonly Named[]): Named[] {
  const [wanted, ...names] = [{ name }, ...items].map((item) => item.name.slice(-MAX_COMPARED).toLowerCase());
  return items
    .map((item, i) => ({ item, edits: Math.min(editsToFind(wanted, names[i]), editsToFind(names[i], wanted) + 1) }))
    .filter(({ item, edits }) => edits <= Math.min(wanted.length, item.name.length) / 2)
    .sort((a, b) => a.edits - b.edits || a.item.name.length - b.item.name.length)
    .slice(0, MAX_SUGGESTED)
    .map(({ item }) => item);
}

/** The fewest edits that make `word` a part of `text`, so that "run" is near to "Armature|Running". */
function editsToFind(word: string, text: string): number {
  let row = new Array<number>(text.length + 1).fill(0);
  for (let i = 0; i < word.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < text.length; j++)
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(word[i] !== text[j])));
    row = next;
  }
  return Math.min(...row);
}
