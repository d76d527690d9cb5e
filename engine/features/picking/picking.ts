// Picks by drawing: the canvas's cameras once more, lenses and all, into a single pixel that takes a position and
// an entity id for its colour. Those views cull to that pixel, so they draw next to nothing.

import type { Batching } from '../../core/draw/batching.ts';
import { intersect, isEmpty } from '../../core/geometry/projection.ts';
import { readTexture } from '../../core/gpu/read-back.ts';
import { Target } from '../../core/resources/target.ts';
import type { Technique } from '../../core/shading/draw-state.ts';
import { plainState } from '../../core/shading/techniques.ts';
import { drawCameras } from '../../frame/camera-pass.ts';
import type { Feature, FrameContext, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import type { Views } from '../../frame/views.ts';
import code from './pick.wgsl?raw';

/** What is under a pixel. */
export interface PickResult {
  entity: number;
  /** In the world. */
  point: [number, number, number];
}

interface Request {
  x: number;
  y: number;
  views: View[];
  resolve(result: Promise<PickResult | undefined>): void;
}

const PICK: Technique = {
  name: 'pick',
  chunk: { key: 'pick', code, defines: ['UNSHADED', 'NEEDS_POSITION', 'NEEDS_ALPHA'], hooks: { output: 'writePick' } },
  adjust: plainState,
};
const NOTHING = [0, 0, 0, 0];
const PIXEL = { x: 0, y: 0, width: 1, height: 1 };
/** A frame takes this many; more wait for the next. */
const MAX_PICKS = 16;

export class Picking implements Feature {
  readonly name = 'picking';
  readonly passes: Pass[] = [{ slot: 'read-back', encode: (context) => this.encode(context) }];
  readonly waiting: Request[] = [];
  private readonly batching: Batching;
  private readonly views: Views;
  private readonly canvas: Target;
  private readonly target: Target;
  private cameras: readonly ViewSetup[] = [];

  constructor({ batching, views, canvas }: Frame) {
    this.batching = batching;
    this.views = views;
    this.canvas = canvas.target;
    this.target = new Target(batching.gpu, 'pick', ['rgba32float'], 1, () => [
      this.target.attachment('result', 'rgba32float'),
    ]);
    this.target.resize(1, 1);
  }

  ask(x: number, y: number): Promise<PickResult | undefined> {
    return new Promise((resolve) => this.waiting.push({ x: Math.floor(x), y: Math.floor(y), views: [], resolve }));
  }

  prepareCameras(cameras: ViewSetup[]): void {
    this.cameras = cameras;
  }

  openViews(): void {
    if (this.waiting.length === 0) return;
    const onCanvas = this.cameras.filter(({ target }) => target === this.canvas);
    for (let index = 0; index < Math.min(this.waiting.length, MAX_PICKS); index++) {
      const request = this.waiting[index];
      const { x, y } = request;
      const covering = onCanvas.filter(({ scissor }) => !isEmpty(intersect(scissor, { ...PIXEL, x, y })));
      request.views = covering.map((setup) =>
        this.views.open({
          ...setup,
          name: `pick ${index} / ${setup.name}`,
          target: this.target,
          technique: PICK,
          viewport: { ...setup.viewport, x: setup.viewport.x - x, y: setup.viewport.y - y },
          scissor: PIXEL,
          jitter: undefined,
          clearColor: NOTHING,
        }),
      );
    }
  }

  destroy(): void {
    for (const { resolve } of this.waiting.splice(0)) resolve(Promise.resolve(undefined));
  }

  private encode({ encoder, afterSubmit }: FrameContext): void {
    if (this.waiting.length === 0) return;
    const { gpu, scene } = this.batching;
    for (const { views, resolve } of this.waiting.splice(0, MAX_PICKS)) {
      drawCameras(this.views, encoder, this.target, views);
      const read = readTexture(gpu, encoder, this.target.outputs()[0].texture, 16);
      afterSubmit.push(() => {
        // By the time the answer comes, a removed entity's id may be another's.
        const removed = new Set<number>();
        const remember = (eid: number) => removed.add(eid);
        scene.onEntityRemoved.add(remember);
        const answer = (bytes: ArrayBuffer): PickResult | undefined => {
          const [x, y, z, part] = new Float32Array(bytes);
          const isEntity = scene.hasTransform(part) && !removed.has(part);
          return isEntity ? { entity: scene.owners.get(part) ?? part, point: [x, y, z] } : undefined;
        };
        resolve(
          read()
            .then(answer)
            .finally(() => scene.onEntityRemoved.delete(remember)),
        );
      });
    }
  }
}
