// Finds out on the GPU how far an entity's fragments get. The cameras are drawn with entity ids for colours. Then each
// part is drawn alone, past culling and all fixed-function tests, and notes the furthest stage that a fragment reaches.
import type { Batch } from '../../../core/draw/bins.ts';
import { type Binding, FRAGMENT, storageBinding, textureBinding } from '../../../core/gpu/bindings.ts';
import { MirroredBuffer, ScratchBuffer } from '../../../core/gpu/buffers.ts';
import { readBuffer } from '../../../core/gpu/read-back.ts';
import { Target } from '../../../core/resources/target.ts';
import { type DrawState, overridden, resolveState, type Technique } from '../../../core/shading/draw-state.ts';
import { asDrawn, MIX_COLORS } from '../../../features/debug-views/as-drawn.ts';
import { drawCameras } from '../../../frame/camera-pass.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View } from '../../../frame/view.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import code from './probe.wgsl?raw';

/** What a fragment has got past. */
export const STAGE = { none: 0, rasterised: 1, facing: 2, shaded: 3, unclipped: 4, opaque: 5, shown: 6 } as const;

/** One part in one view. */
export interface Trial {
  eid: number;
  batch: Batch;
  view: View;
}

export interface Finding {
  stage: number;
  /** For a fragment that passed all and does not show: the entity in its place, and the id of the view that cleared it. */
  coverer: number;
  clearedBy: number;
}

const FORMAT = 'rgba8unorm';
const FINDING_BYTES = 8;
const DEFINES = ['UNSHADED', 'NEEDS_ALPHA', 'DRAW_STATE', 'SHOWS_PARTICLES'];
const STAGES_WGSL = Object.entries(STAGE)
  .map(([name, value]) => `const STAGE_${name.toUpperCase()} = ${value}u;\n`)
  .join('');
const CULLED_SIDE = { front: 1, back: -1, none: 0, 'front-and-back': 0 };

function isSeenThrough({ refracts, targets: [{ blend, logicOp }] }: DrawState): boolean {
  const { srcFactor = '', dstFactor = 'zero' } = blend?.color ?? {};
  return refracts || !!logicOp || srcFactor.includes('dst') || !['zero', 'one-minus-src-alpha'].includes(dstFactor);
}

export class Probe {
  private readonly frame: Frame;
  private readonly targets: Record<'scene' | 'alone', Target>;
  private readonly techniques: Record<'scene' | 'alone', Technique>;
  /** A bit for each entity that is asked about. */
  private readonly subjects: MirroredBuffer;
  private readonly findings: ScratchBuffer;
  private cameras: View[] = [];
  private alone: View[] = [];
  private trials = 0;

  constructor(frame: Frame) {
    const { gpu } = frame;
    const { STORAGE, COPY_SRC } = GPUBufferUsage;
    const makeTarget = (name: string) => {
      const target: Target = new Target(gpu, name, [FORMAT], 1, () => [target.attachment('result', FORMAT)]);
      return target;
    };
    this.frame = frame;
    this.targets = { scene: makeTarget('probe'), alone: makeTarget('probe alone') };
    this.subjects = new MirroredBuffer(gpu, 'probe subjects', STORAGE);
    this.findings = new ScratchBuffer(gpu, 'probe findings', STORAGE | COPY_SRC);
    const subjects = storageBinding('subjects', 'array<u32>', FRAGMENT, () => this.subjects.flush());
    const probed = textureBinding('probedScene', FRAGMENT, {}, () => this.targets.scene.outputs()[0].view);
    const findings: Binding = {
      declaration: 'var<storage, read_write> findings: array<Finding>',
      layout: { visibility: FRAGMENT, buffer: { type: 'storage' } },
      resource: () => ({ buffer: this.findings.buffer }),
    };
    const chunk = (define: string, bindings: Binding[]) => ({
      key: `probe ${define}`,
      code: STAGES_WGSL + code,
      defines: [define, ...DEFINES],
      bindings,
      hooks: { receive: 'noteRasterised', test: 'noteTests', output: 'writeEntity' },
    });
    this.techniques = {
      scene: {
        name: 'probe',
        blend: MIX_COLORS,
        chunk: chunk('IN_SCENE', [subjects]),
        // Where a game's vertex stage puts its entity is not known, so it is taken to cover nothing.
        adjust: (state) =>
          state.vertexEntry ? undefined : { ...asDrawn(state), drawColor: [Number(isSeenThrough(state))] },
      },
      alone: {
        name: 'probe alone',
        chunk: chunk('ALONE', [subjects, probed, findings]),
        adjust: (state) => ({
          ...asDrawn(state),
          cullMode: state.polygonMode === 'fill' ? 'none' : state.cullMode,
          depthCompare: 'always',
          depthWriteEnabled: false,
          depthBounds: undefined,
          // There is no picture behind it to read.
          isTransmissive: false,
          stencil: undefined,
        }),
      },
    };
  }

  /** Opens the cameras of one target, and returns their views with those inside lenses. */
  open(cameras: readonly ViewSetup[], subjects: readonly number[]): View[] {
    const { views } = this.frame;
    const { scene: target, alone } = this.targets;
    for (const each of [target, alone]) each.resize(cameras[0].target.width, cameras[0].target.height);
    this.subjects.edit(0, Math.max(this.subjects.words.length, Math.ceil(this.frame.scene.rows / 32)));
    this.subjects.words.fill(0);
    for (const eid of subjects) this.subjects.words[eid >> 5] |= 1 << eid;
    const first = views.active.length;
    const technique = this.techniques.scene;
    this.cameras = cameras.map((setup) =>
      views.open({ ...setup, name: `probe / ${setup.name}`, target, technique, jitter: undefined }),
    );
    return views.active.slice(first).filter(({ setup }) => setup.role === 'scene');
  }

  /** Has a view that is being opened clear its pixels to its own id. */
  tag(setup: ViewSetup): void {
    if (setup.target === this.targets.scene) setup.clearColor = [0, 0, 0, this.frame.views.active.length / 255];
  }

  addTrials(trials: readonly Trial[]): void {
    const alone = new Map<View, View>();
    for (const [index, { eid, batch, view }] of trials.entries()) {
      const own = alone.get(view) ?? this.openAlone(view);
      alone.set(view, own);
      const key = overridden(batch, own.context);
      // Shapes are cached by the pipeline's name, which need not be unique.
      const pipeline = { ...key.pipeline, name: `${key.pipeline.name} ${key.pipeline.handle}` };
      const { cullMode, polygonMode } = resolveState(key);
      const side = polygonMode === 'fill' && key.mesh.pattern.rule.class === 'triangle' ? CULLED_SIDE[cullMode] : 0;
      // A lens's rectangle holds more than its shape, and the rest is tagged by a view that was opened earlier.
      const leastView = view.setup.lenses.length > 0 ? Math.min(view.id, 255) : 0;
      const draw = own.sorted.addShape(eid, { ...key, pipeline }, [index, side, leastView, 0]);
      own.steps.opaque.push((writer) => writer.draw(draw));
    }
    this.alone = [...alone.values()];
    this.trials = trials.length;
    this.findings.reserve((trials.length + 1) * FINDING_BYTES);
  }

  /** Returns what to call once the commands are submitted. It gives a finding for each trial. */
  encode(encoder: GPUCommandEncoder): () => Promise<Finding[]> {
    const { gpu, views } = this.frame;
    const { trials, targets } = this;
    this.subjects.flush();
    encoder.clearBuffer(this.findings.buffer);
    drawCameras(views, encoder, targets.scene, this.cameras);
    drawCameras(views, encoder, targets.alone, this.alone);
    const read = readBuffer(gpu, encoder, this.findings.buffer, (trials + 1) * FINDING_BYTES);
    return async () => {
      const words = new Uint32Array(await read());
      return Array.from({ length: trials }, (_, index) => ({
        stage: words[2 * index],
        coverer: words[2 * index + 1] & 0xffffff,
        clearedBy: words[2 * index + 1] >>> 24,
      }));
    };
  }

  /** Frees the GPU's memory until it is next used. */
  release(): void {
    const targets = Object.values(this.targets);
    this.frame.views.drop(({ setup }) => targets.includes(setup.target));
    for (const target of targets) target.release();
    this.subjects.destroy();
    this.findings.destroy();
  }

  private openAlone({ setup }: View): View {
    return this.frame.views.open({
      ...setup,
      name: `${setup.name} / alone`,
      role: 'helper',
      target: this.targets.alone,
      technique: this.techniques.alone,
      batches: [],
      lenses: [],
      blendPlane: undefined,
      clearsColor: false,
      clearsDepth: false,
    });
  }
}
