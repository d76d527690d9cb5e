// One contender in one scene, from opening its page to closing it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Contender, Effort, Job, PageFunction, Scene } from '../contract.ts';
import { unfairness } from './adapter.ts';
import { type Driver, firstLine, type Session } from './driver.ts';
import type { Options } from './options.ts';
import { takeProfile } from './profile.ts';
import { median, type Row, rounded } from './results.ts';
import { type Build, pathOf, type Site } from './site.ts';

const WARM_UP: Effort = { minFrames: 4, maxFrames: 1000, milliseconds: 700 };
/** Goes on where that gave few frames: they are long, or a software adapter is slow at their compute passes. */
const MORE_WARM_UP: Effort = { minFrames: 0, maxFrames: 100, milliseconds: 2000 };
const COUNTING: Effort = { minFrames: 1, maxFrames: 8, milliseconds: 100 };

export interface Run {
  site: Site;
  driver: Driver;
  options: Options;
  folder: string;
  adapters: Set<string>;
}

export function jobOf(run: Run, build: Build, call: PageFunction, params: object, size: Job['size'] = [640, 360]): Job {
  const url = run.driver.base + pathOf(build, call.module);
  return { url, name: call.name, params, size, features: run.options.features, corpus: `${run.site.origin}/corpus/` };
}

export class Entry {
  readonly row: Row;
  /** A base64 PNG. */
  picture?: string;
  readonly #warmUp: Effort;
  readonly #run: Run;
  readonly #job: Job;
  readonly #name: string;
  readonly #samples = { main: [] as number[], frame: [] as number[], start: [] as number[] };
  #session?: Session;
  #milliseconds = 0;

  constructor(run: Run, scene: Scene, { id, title, kind, start, params }: Contender) {
    this.row = { id, title, kind };
    this.#run = run;
    this.#warmUp = { ...WARM_UP, minFrames: scene.warmUpFrames ?? WARM_UP.minFrames };
    this.#job = jobOf(run, kind === 'earlier' ? kind : 'current', start, { ...scene.params, ...params }, scene.size);
    this.#name = [scene.id, id, ...(run.driver.name === 'chromium' ? [] : [run.driver.name])].join('.');
  }

  start(): Promise<void> {
    return this.#attempt(async (session) => {
      const { start, picture, adapter } = await session.call('start', this.#job);
      this.#samples.start.push(start);
      this.picture = picture;
      this.#run.adapters.add(adapter);
      writeFileSync(join(this.#run.folder, `${this.#name}.png`), picture, 'base64');
      if (this.row.kind === 'reference') return;
      const unfair = unfairness(this.#run.driver.adapter ?? adapter, adapter);
      if (unfair) throw new Error(unfair);
      const missing = MORE_WARM_UP.maxFrames - (await session.call('warmUp', this.#warmUp));
      if (missing > 0) await session.call('warmUp', { ...MORE_WARM_UP, maxFrames: missing });
    });
  }

  time(effort: Effort): Promise<void> {
    return this.#attempt(async (session) => {
      if (this.row.kind === 'reference') return;
      const { main, frame } = await session.call('time', effort);
      this.#samples.main.push(...main);
      this.#samples.frame.push(...frame);
    });
  }

  async finish(): Promise<void> {
    const { row } = this;
    const { site, folder, options } = this.#run;
    await this.#attempt(async (session) => {
      if (row.kind === 'reference') return;
      if (options.profile) row.profile = await takeProfile(session, site, join(folder, `${this.#name}.cpuprofile`));
      row.counts = await session.call('count', COUNTING);
      const timing = (samples: number[]) => ({ median: median(samples), samples });
      const { main, frame, start } = this.#samples;
      row.timings = { main: timing(main), frame: timing(frame), start: timing(start) };
    });
    await this.#session?.close();
    const figures = row.timings && `${rounded(row.timings.main.median)} / ${rounded(row.timings.frame.median)} ms`;
    const outcome = row.error ? `failed: ${row.error}` : (figures ?? 'drawn');
    console.error(`${this.#name}: ${outcome} (took ${(this.#milliseconds / 1000).toFixed(1)} s)`);
  }

  /** A failure ends this contender's part, and leaves the others to go on. */
  async #attempt(work: (session: Session) => Promise<void>): Promise<void> {
    if (this.row.error) return;
    const started = performance.now();
    try {
      this.#session ??= await this.#run.driver.open();
      await work(this.#session);
    } catch (error) {
      this.row.error = firstLine(error);
    }
    this.#milliseconds += performance.now() - started;
  }
}
