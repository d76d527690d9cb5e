// One headless run, inside the page. Each frame is the game's callbacks, then a wait until the GPU has finished, so
// that frames do not overlap and their time does not depend on the display's rate.
import type { Inspector } from '../../../frame/inspection.ts';
import { environmentOf } from '../../profile/environment.ts';
import { runScissorTest } from '../../profile/evidence/scissor-test.ts';
import { makeReport } from '../../profile/profiler.ts';
import { now, Recorder } from '../../profile/recorder.ts';
import type { FrameRecord } from '../../profile/report.ts';
import { CALLBACK_SCOPE } from '../../profile/scopes.ts';
import { tidy } from '../../profile/statistics.ts';
import { cameraPath } from './camera-path.ts';
import { FixedClock } from './fixed-clock.ts';
import type { Message, Plan } from './protocol.ts';

interface Subject {
  inspector: Inspector;
  recorder: Recorder;
  /** Warm-up included. */
  frames: FrameRecord[];
  /** How many it has drawn, also past the end of the run, and the latest of them. */
  drawn: number;
  latest?: FrameRecord;
  /** A measured frame was drawn from a timer or an event, at a time that the run did not choose. */
  drewUnpaced: boolean;
}

const PROGRESS_MS = 200;
/** A game may skip this many animation frames, and is then taken to have stopped. */
const MOST_SKIPPED = 4;

export class Run {
  readonly #plan: Plan;
  readonly #send: (message: Message) => void;
  readonly #clock: FixedClock;
  readonly #total: number;
  readonly #subjects: Subject[] = [];
  #stepping = false;

  constructor(plan: Plan, send: (message: Message) => void) {
    this.#plan = plan;
    this.#send = send;
    this.#clock = new FixedClock(plan.stepMs);
    this.#total = plan.warmup + plan.frames;
  }

  watch(inspector: Inspector): void {
    const { camera, seed, stepMs, warmup } = this.#plan;
    const frames: FrameRecord[] = [];
    const recorder = Recorder.attach(inspector, (record) => {
      subject.drawn++;
      subject.latest = record;
      if (frames.length === this.#total) return;
      if (frames.push(record) > warmup && !this.#stepping) subject.drewUnpaced = true;
    });
    const subject: Subject = { inspector, recorder, frames, drawn: 0, drewUnpaced: false };
    this.#subjects.push(subject);
    if (camera === 'path') {
      const path = cameraPath(seed);
      inspector.steerCamera = (pose) => path(pose, (subject.drawn * stepMs) / 1000);
    }
    this.#send({ type: 'renderer' });
  }

  async play(): Promise<void> {
    let reported = { frames: 0, at: -Infinity };
    for (;;) {
      await this.#nextStep();
      const subject = this.#leader();
      const frames = subject?.frames.length ?? 0;
      if (subject && frames === this.#total) return this.#finish(subject);
      if (frames !== reported.frames && now() - reported.at > PROGRESS_MS) {
        reported = { frames, at: now() };
        this.#send({ type: 'progress', frames });
      }
    }
  }

  /** The live renderer that has drawn most: a page may replace its renderer, or keep a second for thumbnails. */
  #leader(): Subject | undefined {
    return this.#subjects
      .filter(({ inspector, frames }) => !inspector.destroyed || frames.length === this.#total)
      .sort((a, b) => b.frames.length - a.frames.length)[0];
  }

  /** Gives the frame that the step drew, if it drew one. */
  #nextStep(): Promise<FrameRecord | undefined> {
    return new Promise((stepped) => this.#clock.nextPaint(() => stepped(this.#step())));
  }

  async #step(): Promise<FrameRecord | undefined> {
    if (!this.#clock.hasCallbacks) return;
    const subject = this.#leader();
    const before = subject?.latest;
    this.#stepping = true;
    if (subject && !subject.drewUnpaced) {
      subject.recorder.restartFrame();
      subject.recorder.measure(CALLBACK_SCOPE, () => this.#clock.step());
    } else {
      this.#clock.step();
    }
    // A loop that awaits its animation frame draws in a microtask. Those have all run when a task does.
    await scheduler.postTask(() => {}, { priority: 'user-blocking' });
    this.#stepping = false;

    const record = subject?.latest;
    if (!subject || !record || record === before) return;
    // A lost device rejects in some browsers. The renderer gets a new one by itself.
    await subject.inspector.device.queue.onSubmittedWorkDone().catch(() => {});
    record.frameMs = tidy(now() - record.startMs);
    return record;
  }

  async #extraFrame(recorder: Recorder): Promise<FrameRecord | undefined> {
    this.#send({ type: 'progress', frames: this.#total });
    let record: FrameRecord | undefined;
    for (let steps = 0; !record && steps <= MOST_SKIPPED; steps++) record = await this.#nextStep();
    await recorder.settled();
    return record;
  }

  async #finish({ inspector, recorder, frames, drewUnpaced }: Subject): Promise<void> {
    await recorder.settled();
    const { name, url, warmup, stepMs, seed, camera } = this.#plan;
    const kept = frames.slice(warmup);
    const run = { url, warmup, stepMs: drewUnpaced ? null : stepMs, seed, camera };
    // The animation frame's clock is not the game's here, and the whole callback is a scope.
    if (!drewUnpaced) for (const record of kept) record.outsideMs = undefined;
    const [environment, draws, evidence] = [environmentOf(inspector), recorder.draws(), recorder.evidence(kept)];
    if (evidence && !drewUnpaced) evidence.scissorTest = await runScissorTest(kept, () => this.#extraFrame(recorder));
    const report = makeReport(name, environment, kept, draws, evidence, run);
    this.#send({ type: 'done', json: JSON.stringify(report) });
  }
}
