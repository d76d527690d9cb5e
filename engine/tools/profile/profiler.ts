import { Checks } from '../../core/gpu/checks.ts';
import type { Inspector } from '../../frame/inspection.ts';
import type { Renderer } from '../../renderer.ts';
import { environmentOf } from './environment.ts';
import type { Evidence } from './evidence/evidence.ts';
import { Recorder } from './recorder.ts';
import {
  type DrawRecord,
  type Environment,
  type FrameRecord,
  MAX_FRAMES,
  type ProfileReport,
  REPORT_FORMAT,
  REPORT_VERSION,
  type RunSettings,
  type Verdict,
} from './report.ts';
import { inspectorOf } from './scopes.ts';
import { readTarget, type VerdictOptions, verdictOn, withVerdict } from './verdict/verdict.ts';

/** Options of `createProfiler`. */
export interface ProfilerOptions {
  /** How many of the latest frames to keep, up to 50,000. Default 600. */
  frames?: number;
  /** The name in reports. Default `'profile'`. */
  name?: string;
}

/** Keeps the latest frames of one renderer. */
export interface Profiler {
  /** False after `stop()`, and once the renderer is destroyed. */
  readonly recording: boolean;
  readonly environment: Environment;
  /** The kept frames, oldest first. The newest few do not have their GPU times and visible counts yet. */
  frames(): readonly FrameRecord[];
  /** The latest frame's draws in order, each with the reason why it did not merge with the one before. */
  draws(): DrawRecord[];
  /** What bounds the latest 600 frames at most, and what to change. It surveys the scene, so do not ask in every frame. */
  verdict(options?: VerdictOptions): Verdict;
  /** The frames kept at the call, once the GPU has answered for them. */
  report(): Promise<ProfileReport>;
  /** Forgets the kept frames. */
  clear(): void;
  /** Stops recording and frees the profiler's GPU objects. The frames stay. */
  stop(): void;
  /** Records again after `stop()`. */
  start(): void;
}

const DEFAULT_FRAMES = 600;

const renderers = new WeakMap<Profiler, Renderer>();

/** The renderer that a profiler of `createProfiler` records. */
export const rendererOf = (profiler: Profiler): Renderer | undefined => renderers.get(profiler);

/** A report of `frames`, which it copies. */
export function makeReport(
  name: string,
  environment: Environment,
  frames: readonly FrameRecord[],
  draws: DrawRecord[],
  evidence: Evidence | undefined,
  run: RunSettings | null = null,
): ProfileReport {
  return withVerdict({
    format: REPORT_FORMAT,
    version: REPORT_VERSION,
    name,
    createdAt: new Date().toISOString(),
    environment,
    run,
    frames: structuredClone([...frames]),
    draws,
    evidence,
  });
}

function requireAlive(inspector: Inspector, call: string): void {
  if (inspector.destroyed)
    new Checks(call).fail('renderer-destroyed', 'the renderer is destroyed. Profile a live one.');
}

/** Starts recording every frame of `renderer`. */
export function createProfiler(renderer: Renderer, options: ProfilerOptions = {}): Profiler {
  const checks = new Checks('createProfiler');
  const inspector = inspectorOf(renderer, checks);
  checks.options(options, ['frames', 'name']);
  const capacity = checks.integer('frames', options.frames ?? DEFAULT_FRAMES, 1, MAX_FRAMES);
  const name = checks.text('name', options.name ?? 'profile');
  requireAlive(inspector, checks.call);

  let ring: FrameRecord[] = [];
  let recorded = 0;
  /** The number of the first frame since the start or `clear()`. */
  let began: number | undefined;
  const keep = (record: FrameRecord) => {
    if (recorded === 0) began = record.frame;
    ring[recorded++ % capacity] = record;
  };
  const frames = () => [...ring.slice(recorded % capacity), ...ring.slice(0, recorded % capacity)];

  let recorder = Recorder.attach(inspector, keep);
  let stopped = false;

  const profiler: Profiler = {
    get recording() {
      return !stopped && !inspector.destroyed;
    },
    get environment() {
      return environmentOf(inspector);
    },
    frames,
    draws: () => recorder.draws(),
    verdict(options = {}) {
      const checks = new Checks('profiler.verdict');
      const targetMs = readTarget(checks, checks.options(options, ['targetMs']));
      const latest = frames().slice(-DEFAULT_FRAMES);
      const evidence = recorder.evidence(latest, began);
      return verdictOn({ environment: environmentOf(inspector), run: null, frames: latest, evidence }, targetMs);
    },
    async report() {
      const kept = frames();
      if (kept.length === 0) {
        new Checks('profiler.report').fail(
          'unsupported-combination',
          'no frame is recorded. Call renderer.render() first.',
        );
      }
      await recorder.settled();
      return makeReport(name, environmentOf(inspector), kept, recorder.draws(), recorder.evidence(kept, began));
    },
    clear() {
      ring = [];
      recorded = 0;
    },
    stop() {
      recorder.detach(keep, frames(), began);
      stopped = true;
    },
    start() {
      requireAlive(inspector, 'profiler.start');
      recorder = Recorder.attach(inspector, keep);
      stopped = false;
    },
  };
  renderers.set(profiler, renderer);
  return profiler;
}
