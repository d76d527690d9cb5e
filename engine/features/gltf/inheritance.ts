// Passes what is written on a copy's root, such as its Tint and layers, on to its parts. A whole army may flash in one frame,
// so a change allocates nothing.
import { addComponent, hasComponent } from 'bitecs';
import { onePer } from '../../core/gpu/one-per.ts';
import type { ComponentField } from '../../core/scene/component-fields.ts';
import { type ComponentStore, isCore } from '../../core/scene/components.ts';
import type { Scene } from '../../core/scene/scene.ts';

/** A component with fields that parts follow. */
interface Heritable {
  component: object;
  isCore: boolean;
  fields: ComponentField[];
  defaults: number[];
}

/** The values of one component that the root last passed on, and those of parts that the game has overridden. */
interface Passed {
  values: number[];
  own?: Map<number, number[]>;
}

const incoming: number[] = [];
const listOf = onePer((_: ComponentStore) => ({ seen: 0, list: [] as Heritable[] }));

/** Leaves out components that the game has never used, since using one has every frame compare it. It only ever grows. */
function heritablesOf(store: ComponentStore): Heritable[] {
  const known = listOf(store);
  if (known.seen === store.allocated.size) return known.list;
  for (const name of [...store.allocated].slice(known.seen)) {
    const fields = store.fields(name).filter(({ isInherited }) => isInherited);
    const defaults = fields.map(({ initial }) => initial);
    if (fields.length > 0) known.list.push({ component: store.arraysOf(name), isCore: isCore(name), fields, defaults });
  }
  known.seen = store.allocated.size;
  return known.list;
}

export class Inheritance {
  private readonly scene: Scene;
  private readonly root: number;
  private readonly parts: ReadonlyMap<number, unknown>;
  /** In the order of the heritables. One that is missing here is at its defaults. */
  private readonly passed: (Passed | undefined)[];

  /** The parts must have the root's values now, or be given to `welcome`. */
  constructor(scene: Scene, root: number, parts: ReadonlyMap<number, unknown>) {
    this.scene = scene;
    this.root = root;
    this.parts = parts;
    this.passed = heritablesOf(scene.store).map((each) =>
      this.holds(each, root, each.defaults) ? undefined : { values: this.read(each, root) },
    );
    scene.reportChangesOf(root);
  }

  /** Call when the root may have changed. */
  update(): void {
    const heritables = heritablesOf(this.scene.store);
    for (let i = 0; i < heritables.length; i++) {
      const each = heritables[i];
      if (this.holds(each, this.root, this.passed[i]?.values ?? each.defaults)) continue;
      this.passed[i] ??= { values: [...each.defaults] };
      this.passOn(each, this.passed[i] as Passed);
    }
  }

  /** Gives a new part what the root has passed on. */
  welcome(eid: number): void {
    for (const [i, each] of heritablesOf(this.scene.store).entries()) {
      const values = this.passed[i]?.values;
      if (values && !this.holds(each, eid, values)) this.write(each, eid, values);
    }
  }

  private passOn(each: Heritable, passed: Passed): void {
    const values = this.read(each, this.root, incoming);
    for (const eid of this.parts.keys()) {
      // An overridden part stays overridden, even when the root's values happen to equal its own for a while.
      const own = passed.own?.get(eid);
      if (this.has(each, eid) && own && this.holds(each, eid, own)) continue;
      if (this.has(each, eid) && !this.holds(each, eid, passed.values)) {
        passed.own = (passed.own ?? new Map()).set(eid, this.read(each, eid));
      } else {
        passed.own?.delete(eid);
        this.write(each, eid, values);
      }
    }
    this.read(each, this.root, passed.values);
  }

  private write(each: Heritable, eid: number, values: number[]): void {
    const { scene } = this;
    addComponent(scene.world, eid, each.component);
    for (let i = 0; i < each.fields.length; i++) each.fields[i].array[eid] = values[i];
    scene.touch(eid);
  }

  private has({ component, isCore }: Heritable, eid: number): boolean {
    return isCore || hasComponent(this.scene.world, eid, component);
  }

  private holds(each: Heritable, eid: number, values: number[]): boolean {
    const { fields, defaults } = each;
    const has = this.has(each, eid);
    for (let i = 0; i < fields.length; i++)
      if (!Object.is(has ? fields[i].array[eid] : defaults[i], values[i])) return false;
    return true;
  }

  private read(each: Heritable, eid: number, out: number[] = []): number[] {
    const { fields, defaults } = each;
    const has = this.has(each, eid);
    for (let i = 0; i < fields.length; i++) out[i] = has ? fields[i].array[eid] : defaults[i];
    return out;
  }
}
