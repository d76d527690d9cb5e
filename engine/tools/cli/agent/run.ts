// One headless run, inside the page. Each frame is the game's callbacks, then a wait until the GPU has finished, so
// that frames do not overlap and their time does not depend on the display's rate.
import type { Inspector } from '../../../frame/inspection.ts';
import { environmentOf } from '../../profile/environment.ts';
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
  /** A measured frame was drawn from a timer or an event, at a time that the run did not choose. */
  drewUnpaced: boolean;
}

const PROGRESS_MS = 200;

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
      if (frames.length === this.#total) return;
      if (frames.push(record) > warmup && !this.#stepping) subject.drewUnpaced = true;
    });
    const subject: Subject = { inspector, recorder, frames, drewUnpaced: false };
    this.#subjects.push(subject);
    if (camera === 'path') {
      const path = cameraPath(seed);
      inspector.steerCamera = (pose) => path(pose, (frames.length * stepMs) / 1000);
    }
    this.#send({ type: 'renderer' });
  }

  async play(): Promise<void> {
    let reported = { frames: 0, at: -Infinity };
    for (;;) {
      await new Promise((stepped) => this.#clock.nextPaint(() => stepped(this.#step())));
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

  async #step(): Promise<void> {
    if (!this.#clock.hasCallbacks) return;
    const subject = this.#leader();
    const framesBefore = subject?.frames.length;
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

    const record = subject?.frames.at(-1);
    if (!subject || !record || subject.frames.length === framesBefore) return;
    // A lost device rejects in some browsers. The renderer gets a new one by itself.
    await subject.inspector.device.queue.onSubmittedWorkDone().catch(() => {});
    record.frameMs = tidy(now() - record.startMs);
  }

  async #finish({ inspector, recorder, frames, drewUnpaced }: Subject): Promise<void> {
    await recorder.settled();
    const { name, url, warmup, stepMs, seed, camera } = this.#plan;
    const kept = frames.slice(warmup);
    const run = { url, warmup, stepMs: drewUnpaced ? null : stepMs, seed, camera };
    // The animation frame's clock is not the game's here, and the whole callback is a scope.
    if (!drewUnpaced) for (const record of kept) record.outsideMs = undefined;
    const report = makeReport(name, environmentOf(inspector), kept, recorder.draws(), recorder.evidence(kept), run);
    this.#send({ type: 'done', json: JSON.stringify(report) });
  }
}
