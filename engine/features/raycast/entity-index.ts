// Keeps the drawn entities in a tree. A frame only notes which rows it placed again; the next question moves those.

import { HEADER_WORDS } from '../../core/draw/stale-rows.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import { IdList, IdSet } from '../../core/scene/id-set.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { worldSphere } from '../../core/scene/world-sphere.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import { CHUNK } from '../terrain/components.ts';
import type { Terrain } from '../terrain/terrain.ts';
import { terrainsIn } from './other-features.ts';
import { Shapes } from './shapes/shapes.ts';
import { EntityTree } from './trees/entity-tree.ts';

/** A sphere from this radius on, as that of a sprite that is sized in pixels, tells nothing. */
const ENDLESS = 1e9;

export class EntityIndex implements Feature {
  readonly name = 'raycast';
  readonly scene: Scene;
  readonly shapes: Shapes;
  readonly tree: EntityTree;
  /** The entities that every question must try. */
  readonly unbounded = new Set<number>();
  private readonly frame: Frame;
  private readonly stale = new IdList();
  private readonly isStale: IdSet;
  private staleFrom = 0;
  private staleTo: number;
  /** Whether the scene was read for a frame that has not been submitted, as `compile` does. */
  private isAhead = false;
  private seenMeshes = -1;

  constructor(frame: Frame) {
    const { scene } = frame;
    this.frame = frame;
    this.scene = scene;
    this.shapes = new Shapes(frame);
    this.tree = new EntityTree(scene.store.capacity);
    this.isStale = new IdSet(scene.store.capacity);
    this.staleTo = scene.rows;
  }

  get terrains(): Iterable<Terrain> {
    return terrainsIn(this.frame).values();
  }

  prepare(): void {
    this.isAhead = true;
    this.shapes.forgetFrame();
  }

  afterPlacing(): void {
    const { stale, rows } = this.frame.batching.instances;
    this.isAhead = false;
    if (stale === 0) return;
    const { words } = rows.store;
    if (words[1] > 0) this.markRange(words[0], words[0] + words[1]);
    for (let i = 0; i < words[2]; i++) this.mark(words[HEADER_WORDS + i]);
  }

  /** Call before asking. */
  catchUp(): this {
    const { scene, stale } = this;
    const { meshes } = scene.resources;
    if (this.isAhead) this.markRange(0, scene.rows);
    this.isAhead = false;
    // A mesh has no copy as it was last drawn, so an edit counts at once.
    if (this.seenMeshes !== meshes.version) scene.table.find(COLUMN.mesh, scene.rows, meshes.edited, this.mark);
    this.seenMeshes = meshes.version;
    if (this.staleTo === 0 && stale.length === 0) return this;

    const { staleFrom, staleTo } = this;
    if (this.frame.batching.bins.entities > 2 * this.tree.size + 1024 && staleTo - staleFrom > scene.rows / 2) {
      this.refill();
    } else {
      for (let eid = staleFrom; eid < staleTo; eid++) this.move(eid);
      for (let i = 0; i < stale.length; i++) this.move(stale.ids[i]);
    }
    for (let i = 0; i < stale.length; i++) this.isStale.set(stale.ids[i], false);
    stale.clear();
    this.staleFrom = Infinity;
    this.staleTo = 0;
    return this;
  }

  private readonly mark = (eid: number): void => {
    if (this.isStale.has(eid)) return;
    this.isStale.set(eid, true);
    this.stale.push(eid);
  };

  private markRange(from: number, to: number): void {
    this.staleFrom = Math.min(this.staleFrom, from);
    this.staleTo = Math.max(this.staleTo, to);
  }

  private move(eid: number): void {
    const sphere = this.measure(eid);
    if (sphere) this.tree.place(eid, sphere);
    else this.tree.remove(eid);
  }

  private refill(): void {
    const { rows } = this.scene;
    const entities = new Uint32Array(rows);
    const spheres = new Float64Array(rows * 4);
    let count = 0;
    for (let eid = 1; eid < rows; eid++) {
      const sphere = this.measure(eid);
      if (!sphere) continue;
      spheres.set(sphere, count * 4);
      entities[count++] = eid;
    }
    this.tree.fill(entities.subarray(0, count), spheres);
  }

  /** Nothing for an entity that does not belong in the tree. A terrain is asked as a whole, and not by its chunks. */
  private measure(eid: number): Float64Array | undefined {
    const { scene, unbounded } = this;
    const { table } = scene;
    if (unbounded.size > 0) unbounded.delete(eid);
    if (eid >= table.capacity || table.word(COLUMN.batch, eid) === 0) return undefined;
    if (scene.optional[CHUNK.name]?.has(eid)) return undefined;
    const sphere = worldSphere(scene, eid);
    if (sphere[3] < ENDLESS)
      return Math.abs(sphere[0]) + Math.abs(sphere[1]) + Math.abs(sphere[2]) < 1e30 ? sphere : undefined;
    unbounded.add(eid);
    return undefined;
  }
}

export const indexOf = onePer(({ frame }: Renderer) => frame.features.add(new EntityIndex(frame)));
