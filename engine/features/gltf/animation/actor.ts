// A copy that can be posed: its layers, and all else that its pose follows from.
import type { Copy } from '../copy.ts';
import type { Layer } from './layer.ts';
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
  links: Links | undefined = undefined;

  /** Whether its times were only just set, so that the next frame must not advance them. */
  isFresh = true;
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
  private readonly context: LinkContext;
  private seenVersion = -1;

  constructor(context: LinkContext, copy: Copy, repertoire: Repertoire) {
    this.context = context;
    this.copy = copy;
    this.repertoire = repertoire;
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
    // Both only ever rise.
    const version = copy.version + repertoire.rig.movedByCpu.size;
    if (version === this.seenVersion) return this.links;
    this.seenVersion = version;
    if (copy.linked.length > 0 || copy.weights) this.links ??= new Links(this.context, copy, repertoire, this);
    this.links?.sort();
    this.hasNewRows = true;
    this.noteChange(true);
    return this.links;
  }

  private follow(): void {
    if (this.link()?.follow()) this.noteChange(true);
  }

  private noteChange(isRecast: boolean): void {
    this.isChanged = true;
    this.isRecast ||= isRecast;
    if (this.links) this.links.isSettled = false;
  }
}
