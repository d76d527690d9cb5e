// The recorder's eyes inside the renderer. In a frame it takes notes, whose cost follows the views and never the
// entities. What needs a look at the scene is surveyed between frames, when evidence is asked for.
import type { Target } from '../../../core/resources/target.ts';
import type { Feature } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { DrawInfo } from '../../../frame/inspection.ts';
import type { View } from '../../../frame/view.ts';
import type { DrawRecord, FrameCounts, FrameRecord } from '../report.ts';
import { sum } from '../statistics.ts';
import { surveyCoverage } from './coverage.ts';
import { watchDevice } from './device-calls.ts';
import type { Evidence } from './evidence.ts';
import { FeatureClock } from './feature-clock.ts';
import { isCamera, passName, pipelineNames, viewName } from './names.ts';
import { isInspected, showsDebugView } from './own-work.ts';
import { entryOf, MAX_ITEMS } from './ranking.ts';
import { type Redraw, ShadowRedraws } from './shadow-redraws.ts';
import { findTextureSplits } from './texture-splits.ts';
import { UnchangedEntities } from './unchanged-entities.ts';
import { sumUpUploads, UPLOADS, type Upload, UploadLog } from './uploads.ts';

/** What is known of a frame beyond its record. */
interface Notes {
  uploads: Upload[];
  pipelines: string[];
  redraws: Redraw[];
  /** The plain name of each pass that has labels in its own. */
  passes?: Map<string, string>;
}

const MAX_BUILDING_FRAMES = 200;

/** Not a witness's own, because a profiler that stops and starts keeps its frames. */
const notesOn = new WeakMap<FrameRecord, Notes>();
const blankNotes = (): Notes => ({ uploads: [], pipelines: [], redraws: [] });

export class Witness {
  readonly #frame: Frame;
  readonly #clock: FeatureClock;
  readonly #unchanged: UnchangedEntities;
  readonly #shadows: ShadowRedraws;
  readonly #uploads = new UploadLog();
  readonly #built: GPUObjectBase[] = [];
  readonly #passKinds = new Map<string, string>();
  /** By name, the targets whose passes are yet to come in this frame, each with its views. */
  readonly #targets = new Map<string, View[][]>();
  #watch?: { device: GPUDevice; stop(): void };
  #notes = blankNotes();
  #counts: Partial<FrameCounts> = {};
  /** Of the last frame. A pick opens other views, and a renderer that is destroyed has no features. */
  #views: View[] = [];
  #features: Feature[] = [];

  constructor(frame: Frame, now: () => number) {
    this.#frame = frame;
    this.#clock = new FeatureClock(now);
    this.#unchanged = new UnchangedEntities(frame.scene);
    this.#shadows = new ShadowRedraws(frame);
    this.#watchDevice();
  }

  beginFrame(): void {
    this.#frame.features.timer = this.#clock;
    this.#targets.clear();
    this.#watchDevice();
  }

  beginStage(name: string): void {
    this.#clock.beginStage();
    if (name === 'cull') this.#uploads.noteEdits(this.#frame.scene.resources.meshes);
  }

  /** A pass's name in the report. */
  namePass(label: string, isRenderPass: boolean): string {
    const targets = isRenderPass ? this.#targetsNamed(label) : [];
    if (this.#passKinds.size < 256)
      this.#passKinds.set(label, targets.length > 0 ? 'scene' : isRenderPass ? 'screen' : 'compute');
    // The two shadow atlases share a name, and are drawn in turn. A target that is alone may have several passes.
    const name = passName(this.#frame.scene, label, (targets.length > 1 ? targets.shift() : targets[0]) ?? []);
    if (name === label) return label;
    this.#notes.passes ??= new Map();
    this.#notes.passes.set(name, label);
    return name;
  }

  /** Once the frame's commands are written. */
  observe(frameNumber: number): void {
    const { views, features, scene } = this.#frame;
    const notes = this.#notes;
    this.#views = [...views.active];
    this.#features = [...features.list];
    this.#unchanged.observe(frameNumber);
    notes.redraws = this.#shadows.observe(this.#views);
    notes.uploads = this.#uploads.take();
    const built = this.#built.splice(0);
    notes.pipelines = built.length > 0 && showsDebugView(this.#frame) ? [] : pipelineNames(built, this.#views);
    let sortedEntities = 0;
    for (const { sorted } of this.#views)
      for (let i = 0; i < sorted.sortedCount; i++) sortedEntities += sorted.draws[i].count;
    this.#counts = {
      blockingPipelines: notes.pipelines.length,
      comparedEntities: scene.tracker.polled.size,
      sortedEntities,
      shadowMaps: sum(notes.redraws.map((redraw) => redraw.views.length)),
      pixels: sum(this.#views.filter(isCamera).map(({ setup }) => setup.scissor.width * setup.scissor.height)),
    };
  }

  endFrame(record: FrameRecord): void {
    this.#frame.features.timer = undefined;
    record.features = this.#clock.take(record.startMs);
    Object.assign(record.counts, this.#counts);
    notesOn.set(record, this.#notes);
    this.#notes = blankNotes();
  }

  /** Once the GPU has answered for a frame. */
  fillIn(record: FrameRecord, draws: readonly DrawInfo[], triangles: readonly number[]): void {
    const { redraws, passes } = notesOn.get(record) ?? blankNotes();
    if (redraws.length > 0) this.#shadows.count(redraws, draws, triangles);
    for (const span of record.passes) if (passes?.has(span.name)) span.pass = passes.get(span.name);
  }

  /** Gives the labelled names of a frame's views. */
  viewNamer(record: FrameRecord | undefined): (view: string) => string {
    const { redraws } = (record && notesOn.get(record)) ?? blankNotes();
    const lights = new Map(redraws.flatMap(({ views, light }) => views.map((view) => [view, light])));
    const names = new Map<string, string>();
    return (view) => entryOf(names, view, () => viewName(this.#frame.scene, view, lights.get(view)));
  }

  /** What the scene is like now. `first` is the number of the first frame kept, and `began` of the first recorded. */
  survey(first: number, began: number, draws: readonly DrawRecord[]): Survey {
    const cameras = this.#views.filter(isCamera);
    return {
      unchanged: this.#unchanged.since(first, began),
      ...surveyCoverage(cameras, this.#features, draws),
      textureSplits: findTextureSplits(cameras),
      dynamicResolution: this.#features.some(({ resolution, passes = [] }) => resolution && [...passes].length > 0),
    };
  }

  evidence(frames: readonly FrameRecord[], survey: Survey): Evidence {
    const notes = frames.map((record) => ({ frame: record.frame, ...(notesOn.get(record) ?? blankNotes()) }));
    const [redraws, uploads] = [notes.flatMap((each) => each.redraws), notes.flatMap((each) => each.uploads)];
    return {
      ...survey,
      shadows: this.#shadows.sumUp(redraws, this.#views),
      uploads: sumUpUploads(this.#frame.scene, uploads),
      pipelines: notes
        .filter(({ pipelines }) => pipelines.length > 0)
        .slice(-MAX_BUILDING_FRAMES)
        .map(({ frame, pipelines }) => ({ frame, labels: [...new Set(pipelines)].slice(0, MAX_ITEMS) })),
      passes: Array.from(this.#passKinds, ([name, kind]) => ({ name, kind })),
    };
  }

  /** Leaves the renderer and its device as they were. */
  leave(): void {
    this.#frame.features.timer = undefined;
    this.#watch?.stop();
    this.#watch = undefined;
  }

  #watchDevice(): void {
    const { device } = this.#frame.gpu;
    if (this.#watch?.device === device) return;
    this.#watch?.stop();
    const stop = watchDevice(device, {
      upload: (target, bytes, write) => this.#upload(target, bytes, write),
      pipelineBuilt: (pipeline) => isInspected(this.#frame) || this.#built.push(pipeline),
    });
    this.#watch = { device, stop };
  }

  #upload(target: GPUBuffer | GPUTexture, bytes: number, write: () => void): void {
    this.#clock.enter(UPLOADS);
    try {
      write();
      this.#uploads.add(target, bytes);
    } finally {
      this.#clock.leave();
    }
  }

  #targetsNamed(name: string): View[][] {
    return entryOf(this.#targets, name, () => {
      const byTarget = new Map<Target, View[]>();
      for (const view of this.#frame.views.active)
        if (view.setup.target.name === name) entryOf(byTarget, view.setup.target, () => []).push(view);
      return [...byTarget.values()];
    });
  }
}

export type Survey = Pick<Evidence, 'unchanged' | 'denseMeshes' | 'blended' | 'textureSplits' | 'dynamicResolution'>;
