import type { Span } from '../../core/gpu/arena.ts';
import type { MaterialHandle } from '../../core/resources/handles.ts';
import type { Blueprint, Deformation, Merge } from './blueprint.ts';
import type { Inheritance } from './inheritance.ts';
import type { Model } from './model.ts';

/** A node's entity, whose Transform is part of the pose. */
export interface Link {
  node: number;
  eid: number;
  /** Whether the GPU writes its row of the entity table, as it does for the joints of a copy that is not static. */
  isMounted: boolean;
  /** Whether the game has been handed it, and so may read and write its Transform. */
  isNamed: boolean;
  /** Whether it has been given the pose since it was made or named. */
  isShown: boolean;
  /** As bits: the channels that the last frame drove, and those that it wrote. */
  driven: number;
  written: number;
}

/** An entity whose Bounds follow the pose. */
export interface Deformed {
  deformation: Deformation;
  eid: number;
  /** Where the pose has put it, if that has been asked since the pose last changed. */
  centre: number[] | undefined;
}

/** One spawned model. */
export class Copy {
  readonly model: Model;
  readonly blueprint: Blueprint;
  readonly root: number;
  /** The nodes of the scene that it shows. */
  readonly members: number[];
  readonly isStatic: boolean;
  /** Whether the root is an entity that the game made, which outlives the model. */
  isGuest = false;
  readonly entities = new Set<number>();
  /** The entity of each node that has one. Joints get theirs only when the game asks for them. */
  readonly nodes = new Map<number, number>();
  /** The entities that draw, each with the id of its part; -1 for a merge. */
  readonly parts = new Map<number, number>();
  /** The merges that are drawn in the place of their parts, with their entities. */
  merges: { merge: Merge; eid: number }[] = [];
  linked: Link[] = [];
  deformed: Deformed[] = [];
  /** Rises when any of those change, or the game asks for morph weights. */
  version = 0;
  /** Set once it has its parts. */
  inheritance: Inheritance | undefined = undefined;
  /** Whether parts that are made later cast shadows. */
  castShadows: boolean | undefined = undefined;
  /** Its place in the pose buffer, if anything of it is deformed. */
  share: Span | undefined = undefined;
  /** All morph weights, once the game has asked for some. */
  weights: Float32Array | undefined = undefined;
  /** For each material that its clips have animated, the one of its own that its parts have instead. */
  materials: Map<MaterialHandle, MaterialHandle> | undefined = undefined;
  cleanups: (() => void)[] | undefined = undefined;

  constructor(model: Model, blueprint: Blueprint, root: number, members: number[], isStatic: boolean) {
    this.model = model;
    this.blueprint = blueprint;
    this.root = root;
    this.members = members;
    this.isStatic = isStatic;
  }

  /** Notes that the game is handed a node's entity. */
  name(eid: number): void {
    const link = this.linked.find((each) => each.eid === eid);
    if (!link || link.isNamed) return;
    link.isNamed = true;
    link.isShown = false;
    this.version++;
  }

  forget(eid: number): void {
    this.entities.delete(eid);
    // Once the root has gone, nothing reads the rest.
    if (!this.entities.has(this.root)) return;
    this.parts.delete(eid);
    for (const [node, entity] of this.nodes) if (entity === eid) this.nodes.delete(node);
    this.merges = this.merges.filter((each) => each.eid !== eid);
    this.linked = this.linked.filter((each) => each.eid !== eid);
    this.deformed = this.deformed.filter((each) => each.eid !== eid);
    this.version++;
  }
}
