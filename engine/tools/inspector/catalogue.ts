// Finds an entity's components, the renderer's and the game's, and names for entities.
import { getAllEntities, getEntityComponents, IsA, Prefab, Wildcard } from 'bitecs';
import { Checks } from '../../core/gpu/checks.ts';
import { isCore } from '../../core/scene/components.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { gameLayout } from '../../features/saving/layout.ts';
import { CHUNK } from '../../features/terrain/components.ts';
import { roleOf } from './explain/parts.ts';
import { engineField, type Field, gameFields } from './fields.ts';
import type { GameComponents } from './game-components.ts';

export interface ComponentEntry {
  name: string;
  component: object;
  isGames: boolean;
  fields: Field[];
  /** Of a relation. */
  target?: number;
}

/** What bitecs marks a relation's pair with. */
const RELATION = Symbol.for('bitecs-relation');
const TARGET = Symbol.for('bitecs-pairTarget');
type Pair = { [RELATION]?: object; [TARGET]?: unknown };

const check = new Checks('inspector');

export class Catalogue {
  private readonly scene: Scene;
  private readonly given: GameComponents;

  constructor(scene: Scene, given: GameComponents) {
    this.scene = scene;
    this.given = given;
  }

  /** The renderer's come first, in the order of their definitions. */
  componentsOf(eid: number): ComponentEntry[] {
    const { scene } = this;
    const { store } = scene;
    const others = new Set<object>(getEntityComponents(scene.world, eid));
    const own = [...store.definitions.keys()].flatMap((name) => {
      if (!store.allocated.has(name)) return [];
      const [component, fields] = [store.arraysOf(name), store.fields(name)];
      // These are read for whatever has a Transform, even if the game never added them.
      const isWritten =
        isCore(name) && scene.hasTransform(eid) && fields.some(({ array, initial }) => array[eid] !== initial);
      if (!others.delete(component) && !isWritten) return [];
      return { name, component, isGames: false, fields: fields.map((field) => engineField(scene, eid, name, field)) };
    });
    const names = this.gameNames();
    return [...own, ...[...others].flatMap((component) => this.gameEntry(eid, component, names) ?? [])];
  }

  /** What it is, in a few words. */
  describe(eid: number): string {
    const { scene } = this;
    if (!scene.hasTransform(eid)) return 'no Transform';
    const { Mesh, Material } = scene.components;
    const { meshes, materials } = scene.resources;
    const role = roleOf(scene, eid);
    const mesh = meshes.registry.get(Mesh.id[eid]);
    const material = materials.registry.get(Material.id[eid]);
    const kind = role ? [role] : mesh ? [mesh.name, material?.name] : [this.groupKind(eid)];
    return [scene.labels.get(eid), ...kind].filter(Boolean).join(' · ');
  }

  /** The entities whose description, or one of whose components' names, holds the text. */
  search(text: string): number[] {
    const { world, store } = this.scene;
    const matches = (name: string) => name.toLowerCase().includes(text.toLowerCase());
    const components = new Set<unknown>([
      ...[...store.allocated].filter(matches).map((name) => store.arraysOf(name)),
      ...[...this.gameNames()].filter(([, name]) => matches(name)).map(([component]) => component),
    ]);
    const hasAny = (eid: number) =>
      components.size > 0 && getEntityComponents(world, eid).some((each) => components.has(each));
    return getAllEntities(world).filter((eid) => hasAny(eid) || matches(this.describe(eid)));
  }

  /** A terrain and a model's root answer for the parts that hang from them. */
  private groupKind(eid: number): string {
    const { hierarchy, owners, optional } = this.scene;
    const part = [...(hierarchy.childrenOf(eid) ?? [])].find((child) => owners.get(child) === eid);
    return part === undefined ? 'group' : optional[CHUNK.name]?.has(part) ? 'terrain' : 'model';
  }

  /** A world's `components` is where bitecs's own examples keep them. */
  private gameNames(): Map<unknown, string> {
    const { components } = this.scene.world as { components?: unknown };
    const inWorld = typeof components === 'object' && components !== this.scene.components ? components : {};
    return new Map(Object.entries({ Prefab, IsA, ...inWorld, ...this.given }).map(([name, each]) => [each, name]));
  }

  private gameEntry(eid: number, component: object, names: Map<unknown, string>): ComponentEntry | undefined {
    const { [RELATION]: relation, [TARGET]: target } = component as Pair;
    // bitecs adds these to both ends of a relation, for its own queries.
    if (relation && (relation === Wildcard || typeof target !== 'number')) return undefined;
    const fields = arraysOf(component).flatMap((field) => gameFields(this.scene, eid, field));
    const unnamed = relation
      ? 'A relation'
      : fields.length > 0
        ? `{ ${fields.map(({ name }) => name).join(', ')} }`
        : 'A tag';
    const name = names.get(relation ?? component) ?? unnamed;
    return { name, component, isGames: true, fields, target: relation && (target as number) };
  }
}

/** bitecs takes anything as a component. One that is not made of arrays shows as a tag. */
function arraysOf(component: object) {
  try {
    return gameLayout(check, 'component', component, new Map()).fields;
  } catch {
    return [];
  }
}
