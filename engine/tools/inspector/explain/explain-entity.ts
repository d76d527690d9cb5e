// Takes questions about entities into a frame, one at a time.
import { Checks, optional } from '../../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../../core/gpu/errors.ts';
import { onePer } from '../../../core/gpu/one-per.ts';
import { sceneOf } from '../../../core/scene/spawn-node.ts';
import { COLOR_TECHNIQUE } from '../../../core/shading/draw-state.ts';
import type { Feature, FrameContext, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View } from '../../../frame/view.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import { IDLE_FRAMES } from '../../../frame/views.ts';
import type { Renderer } from '../../../renderer.ts';
import { examine, type PendingExplanation, type Question } from './examination.ts';
import { Probe } from './probe.ts';
import type { Explanation } from './reason.ts';

/** Options of `explainEntity`. */
export interface ExplainOptions {
  /** Asks about this camera's picture, which may be a render target's. Default: that of all cameras on the canvas. */
  camera?: number;
}

/** A question is asked again if the probe's shaders were still compiling, or the device was lost. */
const MAX_ATTEMPTS = 5;

interface Asked extends Question {
  /** As the frame's preparation left it. */
  plan?: Explanation | PendingExplanation;
  answer?: Promise<Explanation>;
}

class Explainer implements Feature {
  readonly name = 'explanations';
  readonly passes: Pass[] = [{ slot: 'read-back', encode: (context) => this.encode(context) }];

  private readonly renderer: Renderer;
  private readonly frame: Frame;
  private readonly probe: Probe;
  private cameras: readonly ViewSetup[] = [];
  private drawn = { views: [] as View[], generation: -1 };
  private asked: Asked | undefined;
  private lastProbed = Infinity;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(renderer: Renderer) {
    this.renderer = renderer;
    this.frame = renderer.frame;
    this.probe = new Probe(this.frame);
    this.noteColorViews();
  }

  ask(question: Question): Promise<Explanation> {
    const answer = this.queue.then(() => this.attempt(question));
    this.queue = answer.catch(() => {});
    return answer;
  }

  prepareCameras(cameras: ViewSetup[]): void {
    this.cameras = cameras;
  }

  adjustView(setup: ViewSetup): void {
    this.probe.tag(setup);
  }

  openViews(draws: boolean): void {
    const { frame, asked, drawn } = this;
    if (draws) this.noteColorViews();
    if (asked && !asked.answer) {
      const colorViews = drawn.generation === frame.gpu.generation ? drawn.views : [];
      asked.plan = examine(frame, this.probe, asked, { cameras: this.cameras, colorViews });
      this.lastProbed = frame.views.frame;
    } else if (frame.views.frame - this.lastProbed > IDLE_FRAMES) {
      this.probe.release();
      this.lastProbed = Infinity;
    }
  }

  private noteColorViews(): void {
    const { views, gpu } = this.frame;
    this.drawn.generation = gpu.generation;
    this.drawn.views = views.active.filter(
      ({ setup }) => setup.technique === COLOR_TECHNIQUE && setup.role === 'scene' && setup.lenses.length === 0,
    );
  }

  private async attempt(question: Question): Promise<Explanation> {
    const { pipelines } = this.frame.batching.packetBuilder;
    for (let attempts = 1; ; attempts++) {
      const asked: Asked = { ...question };
      const { version } = pipelines;
      this.asked = asked;
      try {
        // A pick makes a frame that draws nothing, and waits for a lost device and for shaders that are compiling.
        await this.renderer.pick(-1, -1);
        const isWhole = typeof asked.plan !== 'function' || pipelines.version === version;
        if (isWhole || attempts === MAX_ATTEMPTS) return await (asked.answer ?? this.fail());
      } catch (error) {
        if (!(error instanceof DrawbridgeError && error.code === 'device-lost') || attempts === MAX_ATTEMPTS)
          throw error;
      } finally {
        this.asked = undefined;
      }
    }
  }

  private fail(): never {
    return new Checks('explainEntity').fail('renderer-destroyed', 'the renderer was destroyed meanwhile.');
  }

  private encode({ encoder, afterSubmit }: FrameContext): void {
    const { asked } = this;
    if (!asked?.plan || asked.answer) return;
    const { plan } = asked;
    const read = typeof plan === 'function' ? plan(encoder) : async () => plan;
    afterSubmit.push(() => {
      asked.answer = read();
      // An attempt that is given up is not awaited.
      asked.answer.catch(() => {});
    });
  }
}

const explainerOf = onePer((renderer: Renderer) => renderer.frame.features.add(new Explainer(renderer)));

/** Whether an entity shows in the picture, and if it does not, why, and what to do. It draws the scene once to find out. */
export async function explainEntity(
  renderer: Renderer,
  entity: number,
  options: ExplainOptions = {},
): Promise<Explanation> {
  const check = new Checks('explainEntity');
  const scene = sceneOf(check, renderer);
  const eid = check.integer('entity', entity, 0, 2 ** 32 - 1);
  const camera = optional(check.options(options, ['camera']).camera, (camera) =>
    scene.membersOf('Camera').has(camera)
      ? camera
      : check.reject('camera', camera, 'an entity from spawnCamera', 'invalid-entity'),
  );
  return explainerOf(renderer).ask({ eid, camera });
}
