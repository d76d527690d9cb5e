// Gives bitecs's `set` and `getComponent` their meaning for a component. `IsA` inherits through the two.
import { observe, onGet, onSet, type World } from 'bitecs';
import { Checks } from '../gpu/checks.ts';
import type { ComponentField } from './component-fields.ts';
import { noticeSetObservers } from './world-hooks.ts';

export function observeValues(
  world: World,
  name: string,
  component: object,
  fields: ComponentField[],
  written: (eid: number) => void,
): void {
  const check = new Checks(`set(${name})`);
  const names = fields.map((field) => field.name);
  const read = (values: Record<string, unknown>) => {
    check.options(values, names, 'the values');
    return fields.map(({ name, Type }) => {
      const value = values[name];
      if (value === undefined) return value;
      if (Object.is(Type, Uint32Array)) return typeof value === 'boolean' ? Number(value) : check.mask(name, value);
      // Some fields take Infinity, such as a camera's `far`.
      return value === Infinity ? value : check.number(name, value);
    });
  };

  observe(world, onGet(component), (eid) => Object.fromEntries(fields.map(({ name, array }) => [name, array[eid]])));
  observe(world, onSet(component), (eid, values) => {
    try {
      for (const [i, value] of read(values).entries()) if (value !== undefined) fields[i].array[eid] = value;
    } catch (error) {
      // A game with an observer of its own may give values of another shape.
      if (!gameObserves()) throw error;
    }
    written(eid);
  });
  const gameObserves = noticeSetObservers(world, component);
}
