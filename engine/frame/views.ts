// The views of a frame. They are kept by name between frames, and dropped after a while out of use.

import type { Batching } from '../core/draw/batching.ts';
import type { VisibilityPass } from '../core/draw/binned-phase.ts';
import type { ViewPass } from './feature.ts';
import type { Features } from './features.ts';
import type { SceneChange } from './scene-change.ts';
import type { ViewChunk } from './view.ts';
import { type FrameSettings, View } from './view.ts';
import type { ViewSetup } from './view-setup.ts';

/** Long enough that a lens at the edge of the screen does not make and drop its buffers over and over. */
export const IDLE_FRAMES = 120;

export class Views {
  /** This frame's, outer ones first. */
  readonly active: View[] = [];
  readonly batching: Batching;
  /** Rises whenever a frame is prepared. */
  frame = 0;
  private readonly features: Features;
  private readonly change: SceneChange;
  /** The outermost view of the scene that was opened last. */
  private camera: View | undefined;
  private readonly byName = new Map<string, View>();

  constructor(batching: Batching, features: Features, change: SceneChange) {
    this.change = change;
    this.batching = batching;
    this.features = features;
  }

  beginFrame(): void {
    this.frame++;
    if (this.byName.size > this.active.length) this.drop((view) => this.frame - view.lastFrame > IDLE_FRAMES);
    this.active.length = 0;
  }

  open(setup: ViewSetup): View {
    let view = this.byName.get(setup.name);
    if (!view) {
      view = new View(this.batching, setup);
      this.byName.set(setup.name, view);
    }
    view.lastFrame = this.frame;
    view.id = this.active.push(view);
    const list = this.features.active;
    const chunks: ViewChunk[] = [];
    const visibilityPasses: VisibilityPass[] = [];
    for (const feature of list) feature.adjustView?.(setup);
    for (const feature of list) {
      const [chunk, visibilityPass] = [feature.shader?.(setup), feature.visibility?.(view)];
      if (chunk) chunks.push(chunk);
      if (visibilityPass) visibilityPasses.push(visibilityPass);
    }
    const held = this.change.chunksFor(chunks, view.setup.technique === setup.technique ? view.showed : undefined);
    view.isHeld = held !== chunks;
    view.prepare(setup, held, visibilityPasses);
    const isInner = setup.lenses.length > 0;
    view.culler.prepare(isInner && this.camera?.seesAllOf(view) ? this.camera.culler : undefined);
    if (setup.role !== 'scene') return view;
    if (!isInner) this.camera = view;
    for (const feature of list) {
      for (const pass of this.features.passesOf(feature)) if (pass.slot in view.steps) addStep(view, pass as ViewPass);
      this.features.call(feature, 'prepareView', view);
    }
    return view;
  }

  /** Keeps a view that is not open from being dropped. */
  retain(name: string): void {
    const view = this.byName.get(name);
    if (view) view.lastFrame = this.frame;
  }

  /** Frees views that are not open, ahead of their time. */
  drop(isUnwanted: (view: View) => boolean): void {
    for (const [name, view] of this.byName) {
      if (!isUnwanted(view)) continue;
      view.destroy();
      this.byName.delete(name);
    }
  }

  upload(settings: FrameSettings): void {
    for (const view of this.active) view.upload(settings);
    this.batching.indirect.store.flush();
    this.batching.bins.members.store.flush();
  }

  cull(pass: GPUComputePassEncoder): void {
    for (const view of this.active) view.cull(pass);
    this.batching.gameIndirectDraws.translate(pass);
    this.batching.indirect.writeArguments(pass);
    for (const view of this.active)
      for (const visibilityPass of view.binned.visibilityPasses) visibilityPass.cull(pass);
  }
}

function addStep(view: View, pass: ViewPass): void {
  if (!pass.appliesTo(view.setup)) return;
  const readsColor = pass.reads?.includes('color') ?? false;
  view.interrupts ||= readsColor;
  view.steps[pass.slot].push((writer) => {
    if (readsColor) writer.copyScene(new Set(['color']));
    pass.encode(writer, view);
  });
}
