// How a feature joins a save. One whose components hold only numbers, entities and handles needs none of this.
//
// Saving is immediate, so a section's writer is in every game that saves: it imports its feature's types, and finds the
// feature by name. Its reader needs the feature's code, and is fetched for a save that has the section.

import type { Checks } from '../../core/gpu/checks.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Renderer } from '../../renderer.ts';
import type { SaveChecks } from './save-checks.ts';

export interface Section {
  /** Its key in the file. */
  readonly name: string;
  /**
   * A save with one of these components has the section, even without records. They are saved although
   * `renderer.components` may not list them; the reader then defines them.
   */
  readonly components?: readonly string[];
  /** Listed components that the section saves in a form of its own. */
  readonly replaces?: readonly string[];
  /** Recognises the feature's own kinds of resource. `field` is its name for messages. */
  describe?(check: Checks, renderer: Renderer, field: string, value: unknown): Description | undefined;
  /** Gives nothing if the renderer has never used the feature. */
  writer?(renderer: Renderer): SectionWriter | undefined;
  /** `records` are yet to be checked. */
  reader?(records: unknown): Promise<SectionReader>;
}

export interface Description {
  kind: string;
  /** The resources inside it, by names that are added to its own. */
  contents?: [name: string, resource: unknown][];
}

/** Of an entity that begins and ends with another. */
export interface Belonging {
  owner: number;
  /** A load makes a `plain` one as it does any entity. A `part` is the section's to make, and a `hidden` one is not saved. */
  role: 'plain' | 'part' | 'hidden';
}

export interface SectionWriter {
  belonging?(eid: number): Belonging | undefined;
  /** Whether the section gives the entity this component, as it is now, when it is loaded. */
  implies?(eid: number, component: string): boolean;
  /** The resource that the feature has made one of its own from. */
  originalOf?(eid: number, handle: number): number | undefined;
  /** Its records, which may hold all that `encode` takes. */
  write(save: Writing): unknown[];
}

export interface Writing {
  /** False if the game has listed the entities to save. */
  readonly isWholeWorld: boolean;
  /** Whether the entity is saved. If it is a part, it is from then on one that the save needs. */
  use(eid: number): boolean;
  /** Whether a part has components in the save, or something there refers to it. Its section must then list it. */
  needs(eid: number): boolean;
  /** Its place in the save's resources. `user` says what holds it, for the message if it has no name. */
  resource(value: unknown, user: string): number;
  /** All of a kind that the game has named. */
  named(kind: string): unknown[];
}

/** Checks the records and does all that can be refused. It must leave the entities as they are. */
export type SectionReader = (renderer: Renderer, save: Reading, records: [string, unknown][]) => SectionLoader;

export interface Reading {
  /** For faults of the game's call, and of the file. */
  readonly call: Checks;
  readonly check: SaveChecks;
  /** One of the save's `entities`, which the section names only once. */
  entity(field: string, id: unknown): number;
  /** An entity that the section makes. */
  part(field: string, id: unknown): number;
  /** Either of those. */
  reference(field: string, id: unknown): number;
  resource<T>(field: string, place: unknown, kind: string): T;
  /** For what the reader has had to make or set. It is called if the load fails. */
  onFailure(undo: () => void): void;
}

/** From an entity's id in the save to the one that it has now. */
export interface Ids {
  get(saved: number): number;
  set(saved: number, eid: number): void;
  values(): Iterable<number>;
}

export interface SectionLoader {
  /** How many entities `build` makes, at most. */
  readonly entityCount?: number;
  /** Once the save's `entities` have their components, but for fields that hold entities. It sets the ids of its parts. */
  build?(ids: Ids): void;
  /** Once all is written. */
  finish?(ids: Ids): void;
}

export function featureNamed<Found extends Feature>(renderer: Renderer, name: Found['name']): Found | undefined {
  return renderer.frame.features.list.find((feature) => feature.name === name) as Found | undefined;
}
