// The whole check: the pixel checks, each fast path off and on, and then the benchmark.
import { version } from '../../../../package.json' with { type: 'json' };
import { ALL_FEATURES, type Features, isWebKit } from '../../../core/gpu/device.ts';
import {
  CHECK_FORMAT,
  CHECK_VERSION,
  type CheckResult,
  type DeviceCheck,
  hasFailed,
  type Outcome,
  outcomeOf,
  type SwitchResult,
} from '../report.ts';
import { asCheck, CHECKS, FAST_PATHS, SWITCHES, type Switch } from '../scenes/catalog.ts';
import type { Check } from '../scenes/stage.ts';
import { adviseOn } from '../verdicts.ts';
import { factsOf, findAdapter } from './adapter.ts';
import { findCulprits } from './diagnose.ts';
import { judge } from './judge.ts';
import { Supervisor } from './supervisor.ts';
import { timePath } from './timing.ts';

const TRIAL_MS = 20_000;
/** How far past its aim a run may go. */
const OVERTIME_MS = 240_000;
const LEAST_TIMING_MS = 500;

export interface Progress {
  /** Of the check or the switch. */
  id: string;
  label: string;
  /** From 0 to 1. */
  share: number;
}

export interface RunOptions {
  /** The checks and switches to run. Default: all. */
  only?: string[];
  /** Checks to leave out, and switches to keep off throughout. */
  skip?: string[];
  /** The benchmark takes what the pixel checks leave of this. 0 leaves it out. Default 60. */
  seconds?: number;
  stop?: AbortSignal;
  onProgress?(progress: Progress): void;
  onPicture?(picture: ImageData): void;
}

type Result = SwitchResult & { name: Switch };

class Run {
  readonly checks: CheckResult[] = [];
  readonly switches: Result[];
  readonly supervisor: Supervisor;
  /** What scenes are drawn with. A switch goes off here once it is found at fault, so that it spoils no other scene. */
  private readonly features: Features = { ...ALL_FEATURES, bundles: !isWebKit() };
  private readonly options: RunOptions;
  private readonly aimMs: number;
  private share = 0;

  constructor(adapter: GPUAdapter, options: RunOptions) {
    const { seconds = 60, stop, skip } = options;
    this.options = options;
    this.aimMs = 1000 * seconds;
    this.supervisor = new Supervisor({ trialMs: TRIAL_MS, runMs: this.aimMs + OVERTIME_MS, stop });
    this.switches = SWITCHES.map((name) => {
      const { title, keptFor = null, isOffered } = FAST_PATHS[name];
      const facts = { name, title, isDefault: this.features[name], isOffered: isOffered?.(adapter) ?? true, keptFor };
      const isHeldOff = skip?.includes(name) ?? false;
      if (isHeldOff) this.features[name] = false;
      return { ...facts, isHeldOff, on: outcomeOf('not-run'), off: outcomeOf('not-run'), timing: null };
    });
  }

  async run(): Promise<void> {
    const { only, skip } = this.options;
    const isChosen = (id: string) => (only?.includes(id) ?? true) && !skip?.includes(id);
    const checks = Object.entries(CHECKS).filter(([id]) => isChosen(id));
    const paths = this.switches.filter(({ name }) => isChosen(name));
    const timed = this.aimMs > 0 ? paths : [];
    // In about the time of one picture.
    const [pathWork, timingWork] = [2, 4];
    const allWork = checks.length + pathWork * paths.length + timingWork * timed.length;

    for (const [id, check] of checks) {
      this.checks.push(await this.examine(id, check, {}));
      this.share += 1 / allWork;
    }
    for (const result of paths) {
      await this.drawBothWays(result);
      this.share += pathWork / allWork;
    }
    for (const [i, result] of timed.entries()) {
      const fairMs = (this.aimMs - this.supervisor.time.now()) / (timed.length - i);
      await this.time(result, Math.max(Math.min(fairMs, this.aimMs / 20), LEAST_TIMING_MS));
      this.share += timingWork / allWork;
    }
    for (const result of paths) if (!result.isDefault) await this.confirm(result);
    // These stay in the report, because the usual reason to skip one is that it crashed the page.
    for (const [id, { title }] of Object.entries(CHECKS).filter(([id]) => skip?.includes(id)))
      this.checks.push({ id, title, outcome: outcomeOf('not-run', 'The address left it out.'), curedBy: [] });
  }

  private announce(id: string, label: string): void {
    if (this.supervisor.ending === 'finished') this.options.onProgress?.({ id, label, share: this.share });
  }

  private draw(check: Check, changes: Partial<Features>): Promise<Outcome> {
    return this.supervisor.attempt(async ({ open }) => {
      const stage = await open(check, { ...this.features, ...changes });
      const rule = await check.build(stage);
      const picture = await stage.renderer.capture();
      this.options.onPicture?.(picture);
      return judge(picture, rule, check.tolerance);
    });
  }

  /** Draws a scene, and if that fails, looks for the switches that are to blame and turns them off. */
  private async examine(id: string, check: Check, changes: Partial<Features>): Promise<CheckResult> {
    const { title } = check;
    this.announce(id, title);
    const outcome = await this.draw(check, changes);
    if (!hasFailed(outcome)) return { id, title, outcome, curedBy: [] };

    this.announce(id, `${title}: looking for the switch at fault`);
    const suspects = SWITCHES.filter((name) => changes[name] ?? this.features[name]);
    const without = (names: Switch[]) => Object.fromEntries(names.map((name) => [name, false]));
    const curedBy = await findCulprits(suspects, (off) => this.draw(check, { ...changes, ...without(off) }));
    Object.assign(this.features, without(curedBy));
    return { id, title, outcome, curedBy };
  }

  /** Off comes first, so that there is a verdict even if on takes the device away for good. */
  private async drawBothWays(result: Result): Promise<void> {
    const { name, title } = result;
    const check = asCheck(FAST_PATHS[name]);
    const off = await this.examine(name, { ...check, title: `${title}, with ${name} off` }, { [name]: false });
    // A fault of another switch is listed as a check of its own, and the scene has passed without that switch.
    if (off.curedBy.length > 0) this.checks.push(off);
    result.off = off.curedBy.length > 0 ? outcomeOf('passed') : off.outcome;
    if (this.isBlamed(name)) return;

    this.announce(name, `${title}, with ${name} on`);
    result.on = await this.draw(check, { [name]: true });
    this.dropIfFaulty(result);
  }

  private async time(result: Result, budgetMs: number): Promise<void> {
    const { name, isOffered, on, off } = result;
    if (!isOffered || this.isBlamed(name) || on.status !== 'passed' || off.status !== 'passed') return;
    this.announce(name, `Timing ${name}, on and off`);
    const { timing, outcome, side } = await timePath(this.supervisor, name, this.features, budgetMs);
    result.timing = timing;
    if (hasFailed(outcome)) result[side] = { ...outcome, message: `In the benchmark: ${outcome.message}` };
    this.dropIfFaulty(result);
  }

  /** The pixel checks ran without a switch that this browser has off. They must pass with it before it is advised. */
  private async confirm(result: Result): Promise<void> {
    const { name } = result;
    for (const { id, title } of this.checks.filter(({ outcome }) => outcome.status === 'passed')) {
      if (!adviseOn(result, { checks: this.checks, ending: this.supervisor.ending }).isOn) return;
      const withIt = `${title}, with ${name} on`;
      this.announce(name, withIt);
      const outcome = await this.draw(CHECKS[id], { [name]: true });
      if (hasFailed(outcome)) this.checks.push({ id, title: withIt, outcome, curedBy: [name] });
    }
  }

  private isBlamed(name: Switch): boolean {
    return this.checks.some(({ curedBy }) => curedBy.includes(name));
  }

  private dropIfFaulty({ name, on, off }: Result): void {
    if (hasFailed(on) && off.status === 'passed') this.features[name] = false;
  }
}

/** Rejects only where there is no WebGPU. Whatever else goes wrong is in the report. */
export async function runDeviceCheck(options: RunOptions = {}): Promise<DeviceCheck> {
  const createdAt = new Date().toISOString();
  const adapter = await findAdapter();
  const run = new Run(adapter, options);
  const { supervisor, checks, switches } = run;
  await run.run().finally(() => supervisor.close());
  return {
    format: CHECK_FORMAT,
    version: CHECK_VERSION,
    name: '',
    createdAt,
    release: version,
    seconds: Math.round(supervisor.time.now() / 100) / 10,
    ending: supervisor.ending,
    device: factsOf(adapter),
    checks,
    switches,
  };
}
