// A copy that can be posed: its layers, and all else that its pose follows from.
import type { Animated } from '../blueprint.ts';
import type { Copy } from '../copy.ts';
import { isIdle, type Layer } from './layer.ts';
import { type LinkContext, Links } from './links.ts';
import { Mix } from './mix.ts';
import type { Constraint, Posed } from './poser.ts';
import type { Repertoire } from './repertoire.ts';
import type { Channel } from './rig.ts';

const NONE: readonly never[] = [];

export class Actor implements Posed {
  readonly copy: Copy;
  readonly repertoire: Repertoire;
  /** Those that it has used, from the bottom up. */
  readonly layers: Layer[] = [];
  readonly mix = new Mix();
  overrides: Map<Channel, Float32Array> | undefined = undefined;
  constraints: readonly Constraint[] = NONE;
  /** With those whose weight is 0. */
  allConstraints: readonly Constraint[] = NONE;
  /** Called when the clips have moved on, if their root motion is taken out. */
  travel: ((mix: Mix) => void) | undefined = undefined;
  /** What `setRootMotion` was given. */
  rootMotion: { apply: boolean; joint: number | undefined; vertical: boolean; turn: boolean } | undefined = undefined;
  links: Links | undefined = undefined;

  /** The first frame to draw it, which leaves its times as they were set. `compile` and picks draw none. */
  firstFrame = 0;
  /** Whether the pose has changed since the last frame, and whether it has in a way that needs another envelope. */
  isChanged = true;
  isRecast = true;
  /** Whether its Bounds are those of one pose. */
  isMeasured = false;
  /** Whether the GPU has yet to get the pose: in the pose buffer, and in the rows of its joints. */
  needsSkin = true;
  needsRows = true;
  /** Whether its joints are entities whose rows the CPU may still upload, and must therefore have right. */
  hasNewRows = true;
  /** Counts the stretches of frames in which it was posed. Motion vectors start afresh with each. */
  visit = 1;
  /** Its row in the fast path while it is parked there, or -1. */
  row = -1;
  private readonly context: LinkContext;
  /** Those of the blueprint's animated things that its clips drive. */
  private driven: Set<Animated> | undefined = undefined;
  private seenVersion = -1;

  constructor(context: LinkContext, copy: Copy, repertoire: Repertoire) {
    this.context = context;
    this.copy = copy;
    this.repertoire = repertoire;
  }

  /** Whether the copy has other entities, or other uses for them, than its links were sorted for. */
  get isOutdated(): boolean {
    return this.seenVersion !== this.version;
  }

  /** Whether its pose is that of whole clips on its first layer, and needs nothing from the CPU as they go on. */
  get isPlain(): boolean {
    const { copy, mix, layers } = this;
    if (!layers[0].isPlain || this.travel || this.allConstraints.length > 0) return false;
    for (let i = 1; i < layers.length; i++) if (!isIdle(layers[i].context, copy.root)) return false;
    if (this.overrides?.size || copy.weights || copy.blueprint.animated.length > 0) return false;
    for (let i = 0; i < mix.count; i++) if (mix.sources[i].weight !== 1) return false;
    return !(this.isMeasured && mix.count > 0) && !(this.hasNewRows && this.links?.mounts);
  }

  /** Moves the clips on, and brings the entities that the CPU follows into step. */
  advance(elapsed: number): void {
    const { mix, layers } = this;
    mix.begin();
    for (let i = 0; i < layers.length; i++) layers[i].advance(mix, elapsed);
    mix.end();
    if (elapsed !== 0) this.travel?.(mix);
    if (mix.isChanged) this.noteChange(mix.isRecast);
    this.follow();
    if (this.isChanged) this.animate();
  }

  /**
   * Writes what the clips drive beside nodes and morph weights. What they have let go of is written once more, at rest.
   */
  animate(): void {
    const { copy, mix } = this;
    const { animated } = copy.blueprint;
    const { rig, poser } = this.repertoire;
    for (let i = 0; i < animated.length; i++) {
      this.driven ??= new Set();
      const isDriven = rig.animated[i].some((channel) => mix.drives(channel));
      if (isDriven) this.driven.add(animated[i]);
      else if (!this.driven.delete(animated[i])) continue;
      poser.begin(this).channels(rig.animated[i]);
      animated[i].apply(this.context.scene, copy, poser.pose);
    }
  }

  /** Drops what was worked out on the CPU from the pose before. */
  forgetPose(): void {
    const { deformed } = this.copy;
    if (this.links) this.links.isSettled = false;
    for (let i = 0; i < deformed.length; i++) deformed[i].centre = undefined;
  }

  /** Reads the constraints' targets, which may hang from joints of any copy. */
  aim(): void {
    let isChanged = false;
    let isRecast = false;
    for (const constraint of this.allConstraints) {
      const wasActive = constraint.isActive;
      if (constraint.aim()) isChanged = true;
      if (constraint.isActive !== wasActive) isRecast = true;
    }
    if (isRecast) this.constrain(this.allConstraints);
    if (!isChanged) return;
    this.noteChange(isRecast);
    this.follow();
  }

  constrain(constraints: readonly Constraint[]): void {
    this.allConstraints = constraints;
    this.constraints = constraints.filter(({ isActive }) => isActive);
    this.seenVersion = -1;
  }

  /** Its links, sorted for the entities that the copy has now. */
  link(): Links | undefined {
    const { copy, repertoire } = this;
    if (!this.isOutdated) return this.links;
    this.seenVersion = this.version;
    if (copy.linked.length > 0 || copy.weights) this.links ??= new Links(this.context, copy, repertoire, this);
    this.links?.sort();
    this.hasNewRows = true;
    this.noteChange(true);
    return this.links;
  }

  /** Both terms only ever rise. */
  private get version(): number {
    return this.copy.version + this.repertoire.rig.movedByCpu.size;
  }

  private follow(): void {
    if (this.link()?.follow()) this.noteChange(true);
  }

  private noteChange(isRecast: boolean): void {
    this.isChanged = true;
    this.isRecast ||= isRecast;
    this.forgetPose();
  }
}
