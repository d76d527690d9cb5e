// A save knows the things in a model by name, so that it still loads after an artist has added or reordered others.
import { show } from '../../../core/gpu/errors.ts';
import { onePer } from '../../../core/gpu/one-per.ts';
import type { SaveChecks } from '../../saving/save-checks.ts';
import type { Model } from '../model.ts';

type Named = readonly { readonly name: string }[];

/** The second of several with one name is `name#2`. */
export const namesOf = onePer((items: Named) => {
  const taken = new Set<string>();
  const counts = new Map<string, number>();
  return items.map(({ name }) => {
    let unique = name;
    for (let count = counts.get(name) ?? 1; taken.has(unique); counts.set(name, count)) unique = `${name}#${++count}`;
    taken.add(unique);
    return unique;
  });
});

const indicesOf = onePer((items: Named) => new Map(namesOf(items).map((name, index) => [name, index])));

export function lacks(check: SaveChecks, model: Model, what: string, name: unknown): never {
  const cure = 'Load the model that it was saved with, or convert the save in upgrade.';
  return check.refuse('unknown-handle', `needs ${what} ${show(name)}, which ${model.name} does not have. ${cure}`);
}

/** The index of an item. It must be one of the `eligible`, if those are given. */
export function findNamed(
  check: SaveChecks,
  model: Model,
  what: string,
  items: Named,
  name: unknown,
  eligible?: number[],
) {
  const index = indicesOf(items).get(check.text(`a ${what}'s name`, name));
  return index !== undefined && eligible?.includes(index) !== false ? index : lacks(check, model, `the ${what}`, name);
}
