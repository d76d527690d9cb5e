// The entities that draw a terrain: Static children of it, one for each chosen node, all on one mesh. Being plain
// entities, they are culled, batched, lit, shadowed and picked like any other.

import { addComponent, removeComponent, removeEntity } from 'bitecs';
import type { MeshHandle } from '../../core/resources/handles.ts';
import type { Field } from '../../core/scene/component-fields.ts';
import type { ComponentName } from '../../core/scene/component-types.ts';
import { STATE_COMPONENTS } from '../../core/scene/optional-component.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { spawn } from '../../core/scene/spawn.ts';
import type { Renderer } from '../../renderer.ts';
import { CHUNK } from './components.ts';
import { type Detail, NOT_DRAWN } from './detail.ts';
import type { Quadtree } from './quadtree.ts';

/** The optional components that chunks take over from their terrain. */
const INHERITED: ComponentName[] = [
  'Tint',
  'Emission',
  'Params',
  ...STATE_COMPONENTS.filter((name) => name !== 'IndirectDraw'),
];
/** Hidden chunks kept for reuse, beyond as many as are drawn. */
const MIN_SPARE = 32;

export class Chunks {
  private readonly renderer: Renderer;
  private readonly scene: Scene;
  private readonly owners: Map<number, number>;
  private readonly terrain: number;
  private readonly tree: Quadtree;
  private readonly mesh: MeshHandle;
  private readonly byNode = new Map<number, number>();
  private spare: number[] = [];
  /** The terrain's optional components, and the arrays whose values the chunks copy from it. */
  private components: ComponentName[] = [];
  private fields: Field[];
  private readonly coreFields: Field[];
  private readonly box = new Float64Array(6);

  constructor(renderer: Renderer, terrain: number, tree: Quadtree, mesh: MeshHandle) {
    const { Material, Pipeline, Visibility } = renderer.components;
    this.renderer = renderer;
    this.scene = renderer.scene;
    this.owners = renderer.scene.owners;
    this.terrain = terrain;
    this.tree = tree;
    this.mesh = mesh;
    this.coreFields = [Material.id, Pipeline.id, Visibility.layers];
    this.fields = this.coreFields;
  }

  get count(): number {
    return this.byNode.size + this.spare.length;
  }

  /** Throws if the world has no room for enough entities, and may be called again with fewer leaves. */
  show({ leaves, weights }: Detail, reshaped: boolean): void {
    const { byNode, spare, scene } = this;
    const { Visibility } = scene.components;
    const Chunk = scene.get(CHUNK);
    byNode.forEach((eid, node) => {
      if (weights[node] !== NOT_DRAWN) return;
      byNode.delete(node);
      spare.push(eid);
      Visibility.visible[eid] = 0;
      scene.touch(eid);
    });
    for (const node of leaves) {
      let eid = byNode.get(node);
      if (eid === undefined) {
        eid = spare.pop() ?? this.spawn();
        byNode.set(node, eid);
        this.place(eid, node);
      } else if (reshaped) {
        this.place(eid, node);
      } else if (Chunk.weights[eid] === weights[node]) {
        continue;
      }
      Chunk.weights[eid] = weights[node];
      scene.touch(eid);
    }
    while (spare.length > leaves.length + MIN_SPARE) this.remove(spare.pop() as number);
  }

  /** Passes on what the game has written to the terrain's material, pipeline, layers, tint and dynamic state. */
  inherit(): void {
    const { scene, terrain, components: before } = this;
    const has = (name: ComponentName) => scene.optional[name]?.has(terrain) ?? false;
    if (INHERITED.some((name) => has(name) !== before.includes(name))) {
      this.components = INHERITED.filter(has);
      const added = this.components.flatMap((name) => scene.store.fields(name).map(({ array }) => array));
      this.fields = [...this.coreFields, ...added];
      for (const eid of this.all()) {
        for (const name of before) removeComponent(scene.world, eid, scene.components[name]);
      }
    } else {
      const [some] = this.byNode.values();
      if (some === undefined || this.fields.every((field) => Object.is(field[some], field[terrain]))) return;
    }
    for (const eid of this.all()) this.dress(eid);
  }

  /** For a chunk that the game has removed. */
  forget(eid: number): void {
    this.owners.delete(eid);
    this.spare = this.spare.filter((other) => other !== eid);
    for (const [node, other] of this.byNode) if (other === eid) this.byNode.delete(node);
  }

  destroy(): void {
    for (const eid of this.all()) this.remove(eid);
  }

  private all(): number[] {
    return [...this.byNode.values(), ...this.spare];
  }

  private spawn(): number {
    const { world, components } = this.scene;
    const eid = spawn(this.renderer, { mesh: this.mesh, parent: this.terrain, static: true });
    addComponent(world, eid, this.scene.get(CHUNK));
    addComponent(world, eid, components.Bounds);
    this.owners.set(eid, this.terrain);
    this.dress(eid);
    return eid;
  }

  private remove(eid: number): void {
    this.owners.delete(eid);
    removeEntity(this.scene.world, eid);
  }

  private dress(eid: number): void {
    const { scene } = this;
    for (const name of this.components) addComponent(scene.world, eid, scene.components[name]);
    for (const field of this.fields) field[eid] = field[this.terrain];
    scene.touch(eid);
  }

  private place(eid: number, node: number): void {
    const { Bounds, Visibility } = this.scene.components;
    const Chunk = this.scene.get(CHUNK);
    const { lastX, lastZ, spacingX, spacingZ } = this.tree.grid;
    const [level, column, row] = this.tree.locate(node);
    const [left, low, top, right, high, bottom] = this.tree.box(this.box, level, column, row);
    Chunk.column[eid] = column;
    Chunk.row[eid] = row;
    Chunk.level[eid] = level;
    Bounds.x[eid] = ((left + right - lastX) / 2) * spacingX;
    Bounds.y[eid] = (low + high) / 2;
    Bounds.z[eid] = ((top + bottom - lastZ) / 2) * spacingZ;
    Bounds.radius[eid] = Math.hypot((right - left) * spacingX, high - low, (bottom - top) * spacingZ) / 2;
    Visibility.visible[eid] = 1;
  }
}
