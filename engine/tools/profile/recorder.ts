// The probe that turns a renderer's frames into records.
//
//   end of the frame before ─ scopes ─ render(): stages ─ record goes to the listeners ┄ the GPU's reading fills it in
//
// A pass takes one set of timestamp writes, so a renderer has one recorder, shared by all who profile it.
import type { FramePhase } from '../../core/gpu/probe.ts';
import type { DrawInfo, Inspector } from '../../frame/inspection.ts';
import type { Evidence } from './evidence/evidence.ts';
import { type Survey, Witness } from './evidence/witness.ts';
import { type GpuReading, GpuReadings } from './gpu-readings.ts';
import type { DrawRecord, FrameRecord, Span } from './report.ts';
import { findRecorder, RECORDER, type ScopeRecorder } from './scopes.ts';
import { coveredMs, sum, tidy } from './statistics.ts';

export type FrameListener = (record: FrameRecord) => void;

export const MAX_SCOPES = 256;
/** The recorder's own work inside `render()`: shown as a stage, and left out of the frame's CPU times. */
const OWN_PHASE = 'profiler';

interface DrawList {
  version: number;
  draws: DrawInfo[];
  /** How much of the indirect buffer holds these draws' visible counts. */
  indirectBytes: number;
  /** The latest frame that had this list and, once there is a reading, the latest that has one. */
  record?: FrameRecord;
  visible?: number[];
}

/** The frame that is being collected. Its `record` appears when it ends. */
interface OpenFrame {
  startMs: number;
  scopes: Span[];
  droppedScopes: number;
  record?: FrameRecord;
}

// Bound at load, before a headless run gives the game a clock of its own.
export const now = /* @__PURE__ */ performance.now.bind(performance);

function mainThreadMs({ scopes, stages, renderMs }: FrameRecord): number {
  const ownMs = sum(stages.map(({ durationMs }) => durationMs)) - renderMs;
  return Math.max(renderMs, tidy(coveredMs([...scopes, ...stages]) - ownMs));
}

/** How long ago the browser began its animation frame. A worker cannot tell. */
function sinceAnimationFrame(): number {
  const begun = globalThis.document?.timeline?.currentTime;
  return typeof begun === 'number' ? Math.max(0, now() - begun) : 0;
}

export class Recorder implements ScopeRecorder {
  readonly [RECORDER] = true;
  readonly #inspector: Inspector;
  readonly #listeners = new Set<FrameListener>();
  readonly #witness?: Witness;
  /** How the scene was when the last listener left. */
  #lastSurvey?: Survey;
  #gpu?: GpuReadings;
  /** How busy the main thread had been in this animation frame when `render()` began. */
  #beforeMs = 0;
  #open: OpenFrame = { startMs: now(), scopes: [], droppedScopes: 0 };
  /** Undefined outside `render()`. */
  #stages?: Span[];
  #list: DrawList = { version: Number.NaN, draws: [], indirectBytes: 0 };
  /** The latest list that has its visible counts. */
  #readList?: DrawList;

  private constructor(inspector: Inspector) {
    this.#inspector = inspector;
    this.#witness = inspector.frame && new Witness(inspector.frame, now);
  }

  /** Attaches `listener` to the renderer's recorder, making one if there is none. */
  static attach(inspector: Inspector, listener: FrameListener): Recorder {
    const recorder = (findRecorder(inspector) as Recorder | undefined) ?? new Recorder(inspector);
    recorder.listen(listener);
    return recorder;
  }

  listen(listener: FrameListener): void {
    this.#listeners.add(listener);
    this.#inspector.probes.add(this);
  }

  /** With its last listener, who has kept `frames`, the recorder leaves the renderer and frees what it had on the GPU. */
  detach(listener: FrameListener, frames: readonly FrameRecord[] = [], began?: number): void {
    if (!this.#listeners.delete(listener) || this.#listeners.size > 0) return;
    this.#inspector.probes.delete(this);
    this.#witness?.leave();
    this.#lastSurvey = this.#survey(frames, began);
    // The game may stop from a callback inside render(), whose commands still name the query set.
    const gpu = this.#gpu;
    queueMicrotask(() => gpu?.destroy());
  }

  /** Starts the coming frame now, leaving out the wait since the last. */
  restartFrame(): void {
    this.#open = { startMs: now(), scopes: [], droppedScopes: 0 };
  }

  measure<T>(name: string, work: () => T): T {
    const frame = this.#open;
    if (frame.scopes.length === MAX_SCOPES) {
      frame.droppedScopes++;
      return work();
    }
    const span = { name, startMs: this.#elapsed(frame), durationMs: 0 };
    frame.scopes.push(span);
    try {
      return work();
    } finally {
      span.durationMs = tidy(this.#elapsed(frame) - span.startMs);
      // A scope around render() ends after its frame.
      if (frame.record) frame.record.mainMs = mainThreadMs(frame.record);
    }
  }

  beginFrame(): void {
    const { device } = this.#inspector;
    if (this.#gpu?.device !== device) {
      this.#gpu?.destroy();
      this.#gpu = new GpuReadings(device);
    }
    this.#gpu.beginFrame();
    this.#witness?.beginFrame();
    this.#beforeMs = Math.min(sinceAnimationFrame(), this.#elapsed(this.#open));
    this.#stages = [];
  }

  beginPhase(name: FramePhase | typeof OWN_PHASE): void {
    this.#stages?.push({ name, startMs: this.#endStage(), durationMs: 0 });
    this.#witness?.beginStage(name);
  }

  timestampWrites(passLabel: string, isRenderPass: boolean): GPURenderPassTimestampWrites | undefined {
    return this.#gpu?.timestampWrites(this.#witness?.namePass(passLabel, isRenderPass) ?? passLabel);
  }

  finishEncoding(encoder: GPUCommandEncoder): void {
    const interrupted = this.#stages?.at(-1)?.name as FramePhase | undefined;
    this.beginPhase(OWN_PHASE);
    const inspector = this.#inspector;
    if (this.#list.version !== inspector.drawListVersion) {
      const draws = inspector.listDraws();
      const indirectBytes = draws.reduce(
        (end, draw) => Math.max(end, isCulled(draw) ? draw.visibleCountOffset + 4 : 0),
        0,
      );
      this.#list = { version: inspector.drawListVersion, draws, indirectBytes };
    }
    this.#witness?.observe(inspector.stats.frame + 1);
    this.#gpu?.copy(encoder, inspector.indirectBuffer, this.#list.indirectBytes);
    if (interrupted) this.beginPhase(interrupted);
  }

  endFrame(): void {
    const stages = this.#stages;
    // Attached in the middle of this frame.
    if (!stages) return;
    const frameMs = this.#endStage();
    const { startMs, scopes, droppedScopes } = this.#open;
    const { frame, ...counts } = this.#inspector.stats;
    const record: FrameRecord = {
      frame,
      startMs: tidy(startMs),
      frameMs,
      mainMs: 0,
      renderMs: tidy(sum(stages.map(({ name, durationMs }) => (name === OWN_PHASE ? 0 : durationMs)))),
      gpuMs: null,
      outsideMs: tidy(this.#beforeMs),
      stages,
      scopes,
      droppedScopes,
      passes: [],
      counts: { ...counts, visibleInstances: null, visibleTriangles: null },
    };
    record.mainMs = mainThreadMs(record);
    this.#witness?.endFrame(record);
    this.#open.record = record;
    this.#open = { startMs: startMs + frameMs, scopes: [], droppedScopes: 0 };
    this.#stages = undefined;

    // This runs when the game's callback has returned.
    const next = this.#open;
    queueMicrotask(() => {
      if (this.#open === next) record.outsideMs = tidy((record.outsideMs ?? 0) + this.#elapsed(next));
    });

    const list = this.#list;
    if (!list.visible) list.record = record;
    this.#gpu?.read((reading) => this.#fillIn(record, list, reading));
    for (const listener of this.#listeners) listener(record);
  }

  /** Resolves when the frames so far have their readings. */
  async settled(): Promise<void> {
    await this.#gpu?.settled();
  }

  /** The draws of the latest frame that the GPU has answered for; before any answer, of the latest frame. */
  draws(): DrawRecord[] {
    const nameOf = this.#witness?.viewNamer((this.#readList ?? this.#list).record);
    return this.#plainDraws().map((draw) => ({ ...draw, view: nameOf?.(draw.view) ?? draw.view }));
  }

  /**
   * Nothing for a game whose release of the renderer does not let tools look inside. `began` is the number of the
   * recording's first frame, if that is no longer among the `frames`.
   */
  evidence(frames: readonly FrameRecord[], began?: number): Evidence | undefined {
    const survey = this.#lastSurvey ?? this.#survey(frames, began);
    return survey && this.#witness?.evidence(frames, survey);
  }

  #plainDraws(): DrawRecord[] {
    const { draws, visible } = this.#readList ?? this.#list;
    return draws.map(({ indirectOffset: _, visibleCountOffset: __, ...draw }, i) => ({
      ...draw,
      visibleInstances: visible?.[i] ?? null,
    }));
  }

  #survey(frames: readonly FrameRecord[], began?: number): Survey | undefined {
    const first = frames[0]?.frame ?? 0;
    return this.#witness?.survey(first, began ?? first, this.#plainDraws());
  }

  #elapsed(frame: OpenFrame): number {
    return Math.max(0, tidy(now() - frame.startMs));
  }

  #endStage(): number {
    const elapsed = this.#elapsed(this.#open);
    const stage = this.#stages?.at(-1);
    if (stage) stage.durationMs = tidy(elapsed - stage.startMs);
    return elapsed;
  }

  #fillIn(record: FrameRecord, list: DrawList, { passes, indirect }: GpuReading): void {
    if (passes) {
      record.passes = passes;
      record.gpuMs = tidy(coveredMs(passes));
    }
    const visible = list.draws.map((draw) => (isCulled(draw) ? indirect[draw.visibleCountOffset / 4] : draw.instances));
    record.counts.visibleInstances = sum(visible);
    const triangles = list.draws.map((draw, i) => trianglesOf(draw, visible[i], indirect));
    record.counts.visibleTriangles = sum(triangles);
    this.#witness?.fillIn(record, list.draws, triangles);
    Object.assign(list, { visible, record });
    this.#readList = list;
  }
}

function isCulled(draw: DrawInfo): boolean {
  return draw.visibleCountOffset >= 0;
}

/** The GPU may draw a part of each instance only, such as some of its clusters. The draw's arguments then tell. */
function trianglesOf(draw: DrawInfo, visible: number, indirect: Uint32Array): number {
  const whole = visible * draw.trianglesPerInstance;
  if (!isCulled(draw) || draw.topology !== 'triangle-list') return whole;
  const at = draw.indirectOffset / 4;
  return Math.min(whole, Math.floor(indirect[at] / 3) * indirect[at + 1]);
}
