import type { Checks } from '../../core/gpu/checks.ts';
import { show } from '../../core/gpu/errors.ts';
import type { Model } from './model.ts';

const MAX_LISTED = 24;

/** The index in `list` of an item, or of the first that has a name. */
export function choose<Item extends { name: string }>(
  check: Checks,
  field: string,
  model: Model,
  list: readonly Item[],
  choice: string | Item,
  isEligible = (_index: number) => true,
): number {
  const found = list.findIndex((item, index) => (item === choice || item.name === choice) && isEligible(index));
  if (found >= 0) return found;
  const names = list.filter((_, index) => isEligible(index)).map(({ name }) => show(name));
  const listed = `${names.slice(0, MAX_LISTED).join(', ')}${names.length > MAX_LISTED ? ', …' : ''}`;
  const cure = names.length > 0 ? `choose from ${listed}` : 'it has none';
  check.fail('invalid-option', `${field} is ${show(choice)}, which ${model.name} does not have; ${cure}.`);
}
