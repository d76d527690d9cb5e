// An emitter's clock, and when its particles are born. Each birth has its exact time and its number in the order of
// all, whatever the frames' lengths. The number seeds the particle, and picks its slot in a ring.

import type { Effect } from './effect.ts';

/** Sums of frame times fall a little short. */
const SLACK = 1e-7;
const STARTS_RIBBON = -1;
export const RUN_NUMBERS = 3;

/** How many of the particles that are `owed` at this rate are due. */
export const wholeBirths = (owed: number, rate: number): number => Math.floor(owed + Math.min(rate * SLACK, 0.5));

export class Births {
  time = 0;
  born = 0;
  /** How many of the newest may be alive. */
  filled = 0;
  /** Since `settle`: the seconds gone by, and the particles born that are among the `filled`. */
  elapsed = 0;
  fresh = 0;
  /** Those births, oldest first, as runs of a count, the time of the newest and an interval. Good up to `runsEnd`. */
  readonly runs: number[] = [];
  runsEnd = 0;
  /** When the last particle ends. */
  private aliveUntil = -Infinity;
  /** The share of a particle that the rate has yet to emit. */
  owed = 0;
  private hasRibbon = false;
  /** For each burst, how many of its cycles have passed. */
  private readonly passed: number[];
  private readonly bursts: Effect['bursts'];
  private readonly duration: number;
  private readonly lifetime: number;
  private readonly capacity: number;
  private readonly isTrail: boolean;

  constructor({ bursts, duration, values }: Effect) {
    this.bursts = bursts;
    this.duration = duration;
    this.lifetime = values.lifetime[1];
    this.capacity = values.capacity;
    this.isTrail = values.isTrail;
    this.passed = bursts.map(() => 0);
  }

  /** Whether its rate or a burst is yet to emit any. */
  hasMore(rate: number): boolean {
    return (rate > 0 && this.time < this.duration) || this.nextBurst(this.duration) >= 0;
  }

  restart(): void {
    this.time = this.born = this.filled = this.owed = 0;
    this.aliveUntil = -Infinity;
    this.hasRibbon = false;
    this.passed.fill(0);
    this.settle();
  }

  /** Goes on from where an even flow has got to. */
  resume(time: number, born: number, owed: number, filled: number): void {
    Object.assign(this, { time, born, owed, filled });
    if (filled > 0) this.aliveUntil = time + this.lifetime;
  }

  /** Call once the GPU has been told of the runs. */
  settle(): void {
    this.elapsed = this.fresh = this.runsEnd = 0;
  }

  /** Bursts that fall due while it is not emitting are passed over. `extra` particles are born at the end. */
  advance(seconds: number, rate: number, isEmitting: boolean, extra: number): void {
    const end = this.time + seconds;
    const flow = isEmitting && (this.hasRibbon || !this.isTrail) ? rate : 0;
    this.elapsed += seconds;
    if (seconds > this.lifetime) this.skipTo(end - this.lifetime, flow, isEmitting);
    for (let next = this.nextBurst(end); next >= 0; next = this.nextBurst(end)) {
      this.flowTo(Math.min(this.dueTime(next), end), flow);
      this.passed[next]++;
      if (isEmitting) this.emit(this.bursts[next].count, this.time, 0);
    }
    this.flowTo(end, flow);
    if (this.isTrail) this.holdRibbon(isEmitting && rate > 0 && end < this.duration);
    else this.emit(extra, end, 0);
    if (end > this.aliveUntil) this.filled = this.fresh = this.runsEnd = 0;
  }

  /** Whether a trail reaches up to its entity. */
  get isAttached(): boolean {
    return this.hasRibbon;
  }

  private holdRibbon(isHeld: boolean): void {
    if (isHeld && !this.hasRibbon) {
      this.owed = 0;
      this.emit(1, this.time, STARTS_RIBBON);
    }
    this.hasRibbon = isHeld;
  }

  private dueTime(index: number): number {
    const { time, interval, cycles } = this.bursts[index];
    return this.passed[index] < cycles ? time + this.passed[index] * interval : Number.NaN;
  }

  /** The first that is due by then, or -1. */
  private nextBurst(end: number): number {
    let next = -1;
    for (let i = 0; i < this.bursts.length; i++) {
      const due = this.dueTime(i);
      if (due <= Math.min(end, this.duration) + SLACK && (next < 0 || due < this.dueTime(next))) next = i;
    }
    return next;
  }

  private flowTo(end: number, rate: number): void {
    const until = Math.min(end, this.duration);
    if (rate > 0 && until > this.time) {
      this.owed += rate * (until - this.time);
      const count = wholeBirths(this.owed, rate);
      this.owed -= count;
      this.emit(count, until - Math.max(this.owed, 0) / rate, 1 / rate);
    }
    this.time = end;
  }

  /** Only counts the births up to a time so long ago that none of them can be alive. */
  private skipTo(end: number, rate: number, isEmitting: boolean): void {
    this.flowTo(end, rate);
    for (const [i, { count, time, interval, cycles }] of this.bursts.entries()) {
      const due = Math.min(Math.floor((Math.min(end, this.duration) - time) / interval) + 1, cycles);
      const missed = Math.max(due - this.passed[i], 0);
      this.passed[i] += missed;
      if (isEmitting) this.born += missed * count;
    }
    this.filled = this.fresh = this.runsEnd = 0;
  }

  private emit(count: number, newest: number, interval: number): void {
    if (count <= 0) return;
    const { runs, capacity } = this;
    runs[this.runsEnd++] = Math.min(count, capacity);
    runs[this.runsEnd++] = newest;
    runs[this.runsEnd++] = interval;
    this.born += count;
    this.fresh = Math.min(this.fresh + count, capacity);
    this.filled = Math.min(this.filled + count, capacity);
    this.aliveUntil = Math.max(this.aliveUntil, newest + this.lifetime);
  }
}
