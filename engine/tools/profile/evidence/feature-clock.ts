// Gives main-thread time to features. While one runs inside another, as a lens's view has its lights, only the inner
// one is charged.
import type { Pass } from '../../../frame/feature.ts';
import type { FeatureTimer } from '../../../frame/features.ts';
import type { Span } from '../report.ts';
import { tidy } from '../statistics.ts';
import { entryOf } from './ranking.ts';

export class FeatureClock implements FeatureTimer {
  readonly #now: () => number;
  readonly #running: string[] = [];
  /** On the page's clock. */
  readonly #spans: Span[] = [];
  readonly #inStage = new Map<string, Span>();
  readonly #timed = new WeakMap<Pass, Pass>();
  #since = 0;

  constructor(now: () => number) {
    this.#now = now;
  }

  enter(name: string): void {
    this.#charge();
    this.#running.push(name);
  }

  leave(): void {
    this.#charge();
    this.#running.pop();
  }

  timed(name: string, passes: Iterable<Pass>): Pass[] {
    return Array.from(passes, (pass) => {
      if (!this.#timed.has(pass)) this.#timed.set(pass, this.#standIn(name, pass));
      return this.#timed.get(pass) as Pass;
    });
  }

  beginStage(): void {
    this.#spans.push(...this.#inStage.values());
    this.#inStage.clear();
    // A hook that threw was never left.
    this.#running.length = 0;
  }

  /** The spans since the last call. A feature that was too quick for the clock keeps one, to show that it ran. */
  take(frameStartMs: number): Span[] {
    this.beginStage();
    const spans = this.#spans.splice(0);
    const listed = new Set(spans.filter(({ durationMs }) => durationMs > 0).map(({ name }) => name));
    return spans
      .filter(({ name, durationMs }) => durationMs > 0 || listed.size < listed.add(name).size)
      .map(({ name, startMs, durationMs }) => ({
        name,
        startMs: Math.max(0, tidy(startMs - frameStartMs)),
        durationMs: tidy(durationMs),
      }));
  }

  #standIn(name: string, pass: Pass): Pass {
    const encode = (...given: unknown[]) => {
      this.enter(name);
      Reflect.apply(pass.encode, pass, given);
      this.leave();
    };
    return Object.create(pass, { encode: { value: encode } });
  }

  #charge(): void {
    const [name, startMs] = [this.#running.at(-1), this.#since];
    this.#since = this.#now();
    if (name === undefined) return;
    entryOf(this.#inStage, name, () => ({ name, startMs, durationMs: 0 })).durationMs += this.#since - startMs;
  }
}
