// Transform feedback: a mesh that keeps what stages emitted, for later frames to draw or to read.
import { readAttributes } from '../../core/geometry/geometry.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { type Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import type { Renderer } from '../../renderer.ts';
import code from './feedback.wgsl?raw';
import {
  OUTPUT_FIELDS,
  Output,
  type OutputOptions,
  type OutputSettings,
  readOutputOptions,
  ShapeStruct,
} from './output.ts';
import {
  encodeOutput,
  LIST_TOPOLOGIES,
  type ListTopology,
  OUTPUT_ATTRIBUTES,
  OUTPUT_WGSL,
  type OutputVertices,
  verticesOf,
} from './output-layout.ts';
import { type Maker, type Schedule, scheduleOf } from './schedule.ts';
import { requireStage, type Stage } from './stage.ts';

/** Options of `createFeedback`. The default `capacity` is 65,536. */
export interface FeedbackOptions extends OutputOptions {
  /** Default `'point-list'`. */
  topology?: ListTopology;
  /** What it holds at first, after `resetFeedback`, and after a device loss. Default: nothing. */
  initial?: Partial<OutputVertices<ArrayLike<number>>>;
}

/** Options of `beginFeedback`. */
export interface CaptureOptions {
  /** Adds to what it holds. Default: each capture replaces the one before. */
  append?: boolean;
  /** Captures the next frame only. Default: every frame in which one of the stages runs, until `endFeedback`. */
  once?: boolean;
}

interface Capture {
  sources: { stage: Stage; copy: Dispatch; count: Dispatch }[];
  append: boolean;
  isOpen: boolean;
  /** The device that it last ran on. A new one has lost what was captured, so even an ended capture runs again. */
  ranOnDevice: number | undefined;
}

class Feedback implements Maker {
  readonly output: Output;
  readonly runsLast = true;
  inputs: MeshHandle[] = [];
  private readonly schedule: Schedule;
  private readonly initial: Uint8Array;
  private capture: Capture | undefined;

  constructor(schedule: Schedule, settings: OutputSettings, initial: Uint8Array) {
    this.schedule = schedule;
    this.initial = initial;
    this.output = new Output(schedule.frame, settings, undefined, () => schedule.remove(this));
    this.reset();
  }

  get isSettled(): boolean {
    return !this.capture || this.capture.ranOnDevice === this.schedule.frame.gpu.generation;
  }

  begin(stages: Stage[], append: boolean, once: boolean): void {
    const { output } = this;
    const { gpu } = this.schedule.frame;
    const kernel = gpu.shared('feedback', () => new Kernel(gpu, 'feedback', code + ShapeStruct.wgsl + OUTPUT_WGSL));
    const sources = stages.map((stage) => {
      const source = () => stage.output.storage.buffer;
      const copy = kernel.bind(() => [output.shape.flush(), source(), output.storage.buffer]);
      return { stage, copy, count: output.counter(source) };
    });
    this.capture = { sources, append, isOpen: !once, ranOnDevice: undefined };
    this.inputs = stages.map((stage) => stage.output.handle);
  }

  end(): void {
    if (this.capture?.isOpen && this.capture.ranOnDevice === undefined) this.capture = undefined;
    if (this.capture) this.capture.isOpen = false;
  }

  reset(): void {
    if (this.output.hasStorage) this.output.storage.write(this.initial, 0);
    if (!this.capture?.isOpen && this.capture?.ranOnDevice !== undefined) this.capture = undefined;
  }

  encode(encoder: GPUCommandEncoder): void {
    const { capture, output } = this;
    if (!capture) return;
    const { gpu, views } = this.schedule.frame;
    const sources = capture.sources.filter(({ stage }) => stage.output.hasStorage);
    const isFresh = capture.isOpen && sources.some(({ stage }) => stage.output.filledIn === views.frame);
    if ((this.isSettled && !isFresh) || sources.some(({ stage }) => !stage.isSettled)) return;
    capture.ranOnDevice = gpu.generation;
    output.filledIn = views.frame;

    if (!capture.append) output.empty(encoder);
    const pass = gpu.beginComputePass(encoder, output.name);
    for (const { stage, copy, count } of sources) {
      copy(pass, Math.min(stage.output.capacity, output.capacity) * verticesOf(output.topology));
      count(pass, 1);
    }
    pass.end();
  }
}

/** A mesh that holds what stages emit into it, and is drawn with the count that the GPU wrote. */
export function createFeedback(renderer: Renderer, options: FeedbackOptions = {}): MeshHandle {
  const check = new Checks('createFeedback');
  const schedule = scheduleOf(check, renderer);
  const { initial = {} } = check.options(options, ['topology', 'initial', ...OUTPUT_FIELDS]);
  const topology = check.oneOf('topology', options.topology ?? 'point-list', LIST_TOPOLOGIES);
  const settings = readOutputOptions(check, schedule.frame, options, { name: 'feedback', topology, likely: 65536 });
  checkInitial(check, initial, settings);
  return schedule.add(new Feedback(schedule, settings, encodeOutput(initial, topology)));
}

/** Captures what the stages emit, one after another, whether or not any entity draws them. */
export function beginFeedback(
  renderer: Renderer,
  feedback: MeshHandle,
  stages: MeshHandle | readonly MeshHandle[],
  options: CaptureOptions = {},
): void {
  const check = new Checks('beginFeedback');
  const target = requireFeedback(check, renderer, feedback);
  const { append = false, once = false } = check.options(options, ['append', 'once']);
  const sources = [stages].flat().map((handle) => requireStage(check, scheduleOf(check, renderer), 'stages', handle));
  if (sources.length === 0) check.reject('stages', stages, 'at least one stage');
  for (const { output } of sources) {
    if (output.topology === target.output.topology) continue;
    const cause = `${output.name} makes a ${output.topology}, and ${target.output.name} holds a ${target.output.topology}`;
    check.fail('unsupported-combination', `${cause}. Make the feedback with the stage's topology.`);
  }
  target.begin(sources, check.boolean('append', append), check.boolean('once', once));
}

/** Stops capturing. The feedback keeps what it holds. */
export function endFeedback(renderer: Renderer, feedback: MeshHandle): void {
  requireFeedback(new Checks('endFeedback'), renderer, feedback).end();
}

/** Puts back a feedback's `initial` vertices, or empties it. A capture that is under way goes on. */
export function resetFeedback(renderer: Renderer, feedback: MeshHandle): void {
  requireFeedback(new Checks('resetFeedback'), renderer, feedback).reset();
}

function requireFeedback(check: Checks, renderer: Renderer, handle: MeshHandle): Feedback {
  const feedback = scheduleOf(check, renderer).get(handle);
  if (feedback instanceof Feedback) return feedback;
  return check.reject('feedback', handle, 'a living mesh from createFeedback', 'unknown-handle');
}

function checkInitial(check: Checks, initial: NonNullable<FeedbackOptions['initial']>, settings: OutputSettings): void {
  const { custom, ...standard } = check.options(initial, OUTPUT_ATTRIBUTES, 'initial');
  const attributes = custom && { custom: { size: 4, data: custom } };
  const { count = 0 } = readAttributes(check, { ...standard, attributes }, Infinity);
  const size = verticesOf(settings.topology);
  if (count > 0 && !initial.positions) check.reject('initial.positions', undefined, 'an array', 'invalid-geometry');
  if (count % size !== 0 || count / size > settings.capacity) {
    const cure = `give ${size} for each of at most ${settings.capacity} primitives`;
    check.fail('invalid-geometry', `initial has ${count} vertices; ${cure}.`);
  }
}
