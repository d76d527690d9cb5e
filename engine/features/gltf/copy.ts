import type { Span } from '../../core/gpu/arena.ts';
import type { Track } from './animation/clip.ts';
import type { GpuClip } from './animation/joint-pass.ts';
import type { Blueprint } from './blueprint.ts';
import type { Inheritance } from './inheritance.ts';
import type { Model } from './model.ts';

/** One spawned model. */
export class Copy {
  readonly model: Model;
  readonly blueprint: Blueprint;
  readonly root: number;
  /** The nodes of the scene that it shows. */
  readonly members: number[];
  readonly isStatic: boolean;
  readonly entities = new Set<number>();
  /** The entity of each node that has one. Joints get theirs only when the game asks for them. */
  readonly nodes = new Map<number, number>();
  /** The entities that draw. */
  readonly parts = new Set<number>();
  /** The node and the entity of each of `nodes` whose Transform is part of the pose. */
  linked: { node: number; eid: number }[] = [];
  /** The entities whose Bounds follow the pose, by rising index of their deformation. */
  deformed: { index: number; eid: number }[] = [];
  /** Set once it has its parts. */
  inheritance: Inheritance | undefined;
  /** Its place in the pose buffer, if anything of it is deformed. */
  share: Span | undefined;
  /** All morph weights, once the game has asked for some. */
  weights: Float32Array | undefined;
  /** Set once the game has been handed something that it can pose by writing to it. */
  isExposed = false;
  /** Stands in for the rest pose on the fading side, after one cross-fade has cut into another. */
  frozen: Float32Array | undefined;
  /** Whether its playback times were only just set, so that the next frame must not advance them. */
  isFresh = true;
  /** Set while the GPU poses its skeleton. `tracks` are those of the clip that drive its entities. */
  onGpu: { clip: GpuClip; tracks: Track[] } | undefined;
  /** While the GPU poses it: the clip time of the joint matrices that the CPU last computed. */
  jointsTime = 0;
  /** What it was last posed from. */
  readonly shown = { clip: -1, time: 0, fadingClip: 0, fadingTime: 0, weight: 0 };

  constructor(model: Model, blueprint: Blueprint, root: number, members: number[], isStatic: boolean) {
    this.model = model;
    this.blueprint = blueprint;
    this.root = root;
    this.members = members;
    this.isStatic = isStatic;
  }

  forget(eid: number): void {
    this.entities.delete(eid);
    // Once the root has gone, nothing reads the rest.
    if (!this.entities.has(this.root)) return;
    this.parts.delete(eid);
    for (const [node, entity] of this.nodes) if (entity === eid) this.nodes.delete(node);
    this.linked = this.linked.filter((link) => link.eid !== eid);
    this.deformed = this.deformed.filter((link) => link.eid !== eid);
  }
}
