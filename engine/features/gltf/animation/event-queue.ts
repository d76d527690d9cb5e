// The moments that clips have passed, kept until the game reads them.
import type { Problems } from '../../../core/scene/problems.ts';
import type { Clip } from './clip.ts';

/** A game that has never read them may well not want them. */
const MOST_UNASKED = 2 ** 14;
const MOST_UNREAD = 2 ** 20;

/** Events as columns, oldest frame first. Only the first `count` rows mean anything. */
export interface AnimationEvents {
  readonly count: number;
  /** The copy's root. */
  readonly entity: readonly number[];
  /** `'loop'`, `'end'`, or a name that `setClipEvents` was given. */
  readonly name: readonly string[];
  readonly clip: readonly Clip[];
  readonly layer: readonly number[];
  /** The weight that the clip had in the pose, from 0 to 1. */
  readonly weight: readonly number[];
}

class Columns implements AnimationEvents {
  count = 0;
  readonly entity: number[] = [];
  readonly name: string[] = [];
  readonly clip: Clip[] = [];
  readonly layer: number[] = [];
  readonly weight: number[] = [];

  push(entity: number, name: string, clip: Clip, layer: number, weight: number): void {
    const row = this.count++;
    this.entity[row] = entity;
    this.name[row] = name;
    this.clip[row] = clip;
    this.layer[row] = layer;
    this.weight[row] = weight;
  }
}

export class EventQueue {
  private readonly problems: Problems;
  private readonly waiting = new Columns();
  private readonly taken = new Columns();
  /** For each root that has ended, how many events were waiting then. Its id may be another's by now. */
  private readonly ended = new Map<number, number>();
  private isRead = false;

  constructor(problems: Problems) {
    this.problems = problems;
  }

  push(entity: number, name: string, clip: Clip, layer: number, weight: number): void {
    const most = this.isRead ? MOST_UNREAD : MOST_UNASKED;
    if (this.waiting.count === most) {
      const message = `${most} animation events are unread, and the older half is dropped. Read them in every frame.`;
      if (this.isRead) this.problems.once('animation events', 'limit-exceeded', message);
      this.keep(most / 2, this.waiting);
    }
    this.waiting.push(entity, name, clip, layer, weight);
  }

  forget(root: number): void {
    if (this.waiting.count > 0) this.ended.set(root, this.waiting.count);
  }

  take(): AnimationEvents {
    this.isRead = true;
    this.keep(0, this.taken);
    this.waiting.count = 0;
    return this.taken;
  }

  /** Moves the events of living copies, from row `first` on, to the start of `into`. */
  private keep(first: number, into: Columns): void {
    const { count, entity, name, clip, layer, weight } = this.waiting;
    into.count = 0;
    for (let row = first; row < count; row++) {
      if (row >= (this.ended.get(entity[row]) ?? 0))
        into.push(entity[row], name[row], clip[row], layer[row], weight[row]);
    }
    this.ended.clear();
  }
}
