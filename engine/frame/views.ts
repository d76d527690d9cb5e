// The views of a frame. They are kept by name between frames, and dropped after a while out of use.
import type { Batching } from '../core/draw/batching.ts';
import type { Refiner } from '../core/draw/culled-draws.ts';
import { type FrameSettings, View, type ViewLighting } from './view.ts';
import type { ViewSetup } from './view-setup.ts';

/** Runs on each view of the scene, to add steps to it or open views inside it. */
export type ViewEffect = (view: View) => void;

/** Long enough that a lens at the edge of the screen does not make and drop its buffers over and over. */
export const IDLE_FRAMES = 120;

export class Views {
  /** This frame's, outer ones first. */
  readonly active: View[] = [];
  readonly effects: ViewEffect[] = [];
  /** Asked for each view in each frame. The view destroys a refiner that another takes the place of. */
  refinerOf: ((view: View) => Refiner | undefined) | undefined;
  private readonly batching: Batching;
  private readonly lightingOf: (setup: ViewSetup) => ViewLighting;
  private readonly byName = new Map<string, View>();
  frame = 0;

  constructor(batching: Batching, lightingOf: (setup: ViewSetup) => ViewLighting) {
    this.batching = batching;
    this.lightingOf = lightingOf;
  }

  beginFrame(): void {
    this.frame++;
    if (this.byName.size > this.active.length) {
      for (const [name, view] of this.byName) {
        if (this.frame - view.lastFrame <= IDLE_FRAMES) continue;
        view.destroy();
        this.byName.delete(name);
      }
    }
    this.active.length = 0;
  }

  open(setup: ViewSetup): View {
    let view = this.byName.get(setup.name);
    if (!view) {
      view = new View(this.batching, setup);
      this.byName.set(setup.name, view);
    }
    view.lastFrame = this.frame;
    this.active.push(view);
    view.prepare(setup, this.lightingOf(setup), this.refinerOf?.(view));
    if (setup.role === 'scene') for (const effect of this.effects) effect(view);
    return view;
  }

  upload(settings: FrameSettings): void {
    for (const view of this.active) view.upload(settings);
    this.batching.indirect.store.flush();
    this.batching.bins.members.store.flush();
  }

  cull(pass: GPUComputePassEncoder): void {
    for (const view of this.active) view.cull(pass);
    this.batching.gameRecords.translate(pass);
    this.batching.indirect.writeArguments(pass);
    for (const view of this.active) view.culled.refiner?.cull(pass);
  }
}
