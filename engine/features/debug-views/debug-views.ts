// Debug views. The canvas's cameras are opened once more, lenses and all, with a technique that writes what is to be
// shown, and that is laid over the finished picture. So they have the picture's own culling, levels and lights, while
// no effect can change their colours, and they change nothing that an effect keeps.
//
//   colour views ─ twins ─▶ a picture of colours and counts ─ paint ─▶ the canvas
import { onePer } from '../../core/gpu/one-per.ts';
import { COLOR_TECHNIQUE, type Technique } from '../../core/shading/draw-state.ts';
import { drawCameras } from '../../frame/camera-pass.ts';
import type { Feature, FrameContext, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View, ViewChunk } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import { LENS } from '../lenses/components.ts';
import { type Circle, clearColorOf, Painter } from './painter.ts';
import { DEBUG_VIEWS, type DebugView } from './palettes.ts';
import { debugTechnique, OUTSIDE } from './techniques.ts';

const SUFFIX = ' / debug view';

/** A colour view's lights, for its twin: the same uniforms and clusters, and none of the lighting. */
const borrowLights = onePer((source: View) =>
  onePer(({ key, code, uniforms, bindingsFor }: ViewChunk): ViewChunk => {
    const { name, type, words } = uniforms as NonNullable<ViewChunk['uniforms']>;
    return {
      key: `borrowed ${key}`,
      code,
      defines: ['VIEW_LIGHTS', ...(bindingsFor ? ['COUNTS_LIGHTS'] : [])],
      uniforms: { name, type, words: () => words(source) },
      bindings: bindingsFor?.(source),
    };
  }),
);

export class DebugViews implements Feature {
  readonly name = 'debug views';
  readonly after = ['custom passes'];
  readonly passes: Pass[] = [{ slot: 'present', encode: (context) => this.encode(context) }];
  /** For the whole canvas, or a circle of it. */
  shown: { view: DebugView; circle: Circle | undefined } | undefined;

  private readonly frame: Frame;
  private readonly painter: Painter;
  private readonly techniques: Record<DebugView, Technique>;
  /** This frame's, of the cameras. */
  private twins: View[] = [];
  private holdsMemory = false;

  constructor(frame: Frame) {
    this.frame = frame;
    this.painter = new Painter(frame.gpu);
    const entries = DEBUG_VIEWS.map((view) => [view, debugTechnique(frame, view)]);
    this.techniques = Object.fromEntries(entries);
  }

  get altersPipelines(): boolean {
    return this.shown !== undefined;
  }

  openViews(draws: boolean): void {
    const { views, outputs } = this.frame;
    const { target } = this.painter;
    if (!draws) return;
    const scene = outputs.onCanvas?.scene;
    const isOnCanvas = ({ setup }: View) => setup.target === scene && setup.technique === COLOR_TECHNIQUE;
    if (!scene || !views.active.some((view) => isOnCanvas(view) && this.viewIn(view.setup))) {
      this.close();
      return;
    }
    target.resize(scene.width, scene.height);
    this.holdsMemory = true;
    const cameras = views.active.filter((view) => isOnCanvas(view) && view.setup.lenses.length === 0);
    this.twins = cameras.map(({ setup }) =>
      views.open({
        ...setup,
        name: setup.name + SUFFIX,
        target,
        toneMapping: 'none',
        jitter: undefined,
        clearsColor: !setup.isOverlay,
      }),
    );
  }

  adjustView(setup: ViewSetup): void {
    if (setup.target !== this.painter.target || setup.role !== 'scene') return;
    const view = this.viewIn(setup);
    // Nothing outside would draw the blended entities in front of this lens.
    if (setup.technique === OUTSIDE) setup.blendPlane = undefined;
    setup.technique = view ? this.techniques[view] : OUTSIDE;
    setup.clearColor = clearColorOf(view, this.viewOfLenses(setup) !== undefined);
  }

  shader({ technique, name }: ViewSetup): ViewChunk | undefined {
    if (technique !== this.techniques.lights && technique !== this.techniques.cascades) return undefined;
    const sourceName = name.replace(SUFFIX, '');
    const source = this.frame.views.active.find(({ setup }) => setup.name === sourceName);
    const lights = source?.context.chunks.find(({ uniforms }) => uniforms?.name === 'viewLights');
    return source && lights && borrowLights(source)(lights);
  }

  private viewIn(setup: ViewSetup): DebugView | undefined {
    return this.viewOfLenses(setup) ?? this.shown?.view;
  }

  /** That of the innermost lens that has one. */
  private viewOfLenses({ lenses }: ViewSetup): DebugView | undefined {
    if (lenses.length === 0) return undefined;
    const { debugView } = this.frame.scene.get(LENS);
    return lenses.map((lens) => DEBUG_VIEWS[debugView[lens] - 1]).findLast(Boolean);
  }

  private encode({ encoder, output }: FrameContext): void {
    const { painter, twins } = this;
    if (!output || twins.length === 0) return;
    drawCameras(this.frame.views, encoder, painter.target, twins);
    painter.paint(encoder, output.target, this.shown?.circle);
  }

  private close(): void {
    if (!this.holdsMemory) return;
    this.holdsMemory = false;
    this.twins = [];
    this.frame.views.drop(({ setup }) => setup.target === this.painter.target);
    this.painter.release();
  }
}

export const debugViewsOf = onePer((frame: Frame) => frame.features.add(new DebugViews(frame)));
