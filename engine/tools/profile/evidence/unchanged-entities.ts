// Estimates how many entities are compared in every frame for nothing. It follows a fixed sample, a slice in each
// frame, so that its cost does not grow with the world.
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { MAX_DEPTH } from '../../../core/scene/hierarchy.ts';
import { IdList } from '../../../core/scene/id-set.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import type { Evidence } from './evidence.ts';
import { samplePlaces, Totals } from './ranking.ts';

/** A prime, so that what blinks with a short period is not always seen in the same state. */
const SLICES = 7;
const SAMPLE_SIZE = 64 * SLICES;
/** Comparing fewer costs nothing to speak of. */
const LEAST_WATCHED = 1000;
/** Frames between two samples, at least. */
const REST = 8;
/** An entity that was seen to change this often is a mover, even while the game is paused. Fewer may be its placing. */
const CHANGES_OF_MOVER = 3;

interface Watched {
  eid: number;
  hash: number;
  changedIn: number;
  changes: number;
}

export class UnchangedEntities {
  readonly #scene: Scene;
  #sample: Watched[] = [];
  #sampledFrom = 0;
  #sampledIn = -REST;
  #frame = 0;

  constructor(scene: Scene) {
    this.#scene = scene;
  }

  observe(frame: number): void {
    const { polled } = this.#scene.tracker;
    const sample = this.#sample;
    this.#frame = frame;
    let gone = 0;
    for (let i = frame % SLICES; i < sample.length; i += SLICES) {
      if (polled.has(sample[i].eid)) this.#check(sample[i]);
      else gone++;
    }
    const isStale =
      Math.abs(polled.size - this.#sampledFrom) > this.#sampledFrom / 4 || gone > SAMPLE_SIZE / SLICES / 2;
    if (isStale && frame - this.#sampledIn >= REST) this.#resample();
  }

  /** For the frames from `first` on, but for the movers of those from `began` on. */
  since(first: number, began: number): Evidence['unchanged'] {
    const { tracker, table, resources } = this.#scene;
    const living = this.#sample.filter(({ eid }) => tracker.polled.has(eid));
    for (const watched of living) this.#check(watched);
    const isStill = ({ changedIn, changes }: Watched) => changedIn < (changes < CHANGES_OF_MOVER ? first : began);
    const unchanged = living.filter((watched) => isStill(watched) && this.#couldBeStatic(watched.eid));
    const meshes = new Totals<string>();
    for (const { eid } of unchanged) {
      const mesh = resources.meshes.registry.get(table.word(COLUMN.mesh, eid));
      if (mesh) meshes.add(mesh.name);
    }
    return {
      entities: Math.round((tracker.polled.size * unchanged.length) / Math.max(1, living.length)),
      frames: Math.max(0, this.#frame + 1 - Math.max(first, this.#sampledIn)),
      meshes: meshes.leaders(),
    };
  }

  #resample(): void {
    const { polled } = this.#scene.tracker;
    const all = new IdList();
    if (polled.size >= LEAST_WATCHED) polled.list(all);
    this.#sample = samplePlaces(all.length, SAMPLE_SIZE).map((place) => {
      const eid = all.ids[place];
      return { eid, hash: this.#hashOf(eid), changedIn: -1, changes: 0 };
    });
    this.#sampledFrom = polled.size;
    this.#sampledIn = this.#frame;
  }

  #check(watched: Watched): void {
    const hash = this.#hashOf(watched.eid);
    if (hash === watched.hash) return;
    watched.hash = hash;
    watched.changedIn = this.#frame;
    watched.changes++;
  }

  /** Of all that `Static` would stop the renderer from reading: a tint or a sprite's frame as much as a position. */
  #hashOf(eid: number): number {
    const { table, mirrored } = this.#scene;
    let hash = 0;
    const mix = (word: number) => {
      hash = Math.imul(hash ^ word, 0x9e3779b1);
      hash ^= hash >>> 15;
    };
    for (let column = 0; column <= COLUMN.visible; column++) if (column !== COLUMN.batch) mix(table.word(column, eid));
    for (const component of mirrored) {
      if (!component.has(eid)) continue;
      const { words, capacity } = component.table;
      for (let at = eid; at < words.length; at += capacity) mix(words[at]);
    }
    return hash;
  }

  /** An animated model may stand still, and `static` would freeze its pose. So all that hangs from a feature is spared. */
  #couldBeStatic(eid: number): boolean {
    const { optional, mirrored, table, placedOnGpu } = this.#scene;
    const ofFeatures = Object.values(optional).filter((component) => component && !mirrored.includes(component));
    for (let at = eid, depth = 0; at !== 0 && depth < MAX_DEPTH; at = table.word(COLUMN.parent, at), depth++)
      if (ofFeatures.some((component) => component?.has(at))) return false;
    return !placedOnGpu.has(eid);
  }
}
