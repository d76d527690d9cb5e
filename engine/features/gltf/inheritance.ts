// Passes what is written on a copy's root, such as its Tint and layers, on to its parts.
import { addComponent, hasComponent } from 'bitecs';
import type { ComponentField } from '../../core/scene/component-fields.ts';
import { isCore } from '../../core/scene/components.ts';
import type { Scene } from '../../core/scene/scene.ts';

const same = (a: number[], b: number[] | undefined) => a.every((value, i) => Object.is(value, b?.[i]));

/** The values of one component that the root last passed on, and those of parts that the game has overridden. */
interface Passed {
  values: number[];
  own?: Map<number, number[]>;
}

export class Inheritance {
  private readonly scene: Scene;
  private readonly root: number;
  private readonly parts: ReadonlyMap<number, unknown>;
  /** A component that is missing here is at its defaults. */
  private readonly passed: Partial<Record<string, Passed>> = {};

  /** The parts must have the root's values now, or be given to `welcome`. */
  constructor(scene: Scene, root: number, parts: ReadonlyMap<number, unknown>) {
    this.scene = scene;
    this.root = root;
    this.parts = parts;
    this.visit((name, fields) => {
      this.passed[name] = { values: this.read(name, fields, root) };
    });
    scene.reportChangesOf(root);
  }

  /** Call when the root may have changed. */
  update(): void {
    this.visit((name, fields) => {
      const values = this.read(name, fields, this.root);
      const passed = this.passed[name] ?? { values: fields.map(({ initial }) => initial) };
      this.passed[name] = passed;
      if (same(values, passed.values)) return;
      for (const eid of this.parts.keys()) {
        const current = this.read(name, fields, eid);
        // An overridden part stays overridden, even when the root's values happen to equal its own for a while.
        if (this.has(name, eid) && (!same(current, passed.values) || same(current, passed.own?.get(eid)))) {
          passed.own = (passed.own ?? new Map()).set(eid, current);
          continue;
        }
        passed.own?.delete(eid);
        this.write(name, fields, eid, values);
      }
      passed.values = values;
    });
  }

  /** Gives a new part what the root has passed on. */
  welcome(eid: number): void {
    this.visit((name, fields) => {
      const values = this.passed[name]?.values;
      if (values && !same(values, this.read(name, fields, eid))) this.write(name, fields, eid, values);
    });
  }

  private write(name: string, fields: ComponentField[], eid: number, values: number[]): void {
    const { scene } = this;
    addComponent(scene.world, eid, scene.store.arraysOf(name));
    for (const [i, { array }] of fields.entries()) array[eid] = values[i];
    scene.touch(eid);
  }

  /** Skips components that the game has never used, since using one has every frame compare it. */
  private visit(each: (name: string, fields: ComponentField[]) => void): void {
    const { store } = this.scene;
    for (const name of store.allocated) {
      const fields = store.fields(name).filter(({ isInherited }) => isInherited);
      if (fields.length > 0) each(name, fields);
    }
  }

  private has(name: string, eid: number): boolean {
    return isCore(name) || hasComponent(this.scene.world, eid, this.scene.store.arraysOf(name));
  }

  private read(name: string, fields: ComponentField[], eid: number): number[] {
    const has = this.has(name, eid);
    return fields.map(({ array, initial }) => (has ? array[eid] : initial));
  }
}
