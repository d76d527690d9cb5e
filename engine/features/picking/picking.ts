// Picks by drawing: the canvas's cameras once more, lenses and all, into a single pixel that takes a position and
// an entity id for its colour. Those views cull to that pixel, so they draw next to nothing.
import type { Batching } from '../../core/draw/batching.ts';
import { intersect, isEmpty } from '../../core/geometry/projection.ts';
import { readTexture } from '../../core/gpu/read-back.ts';
import { Target } from '../../core/resources/target.ts';
import type { Technique } from '../../core/shading/draw-state.ts';
import { plainState } from '../../core/shading/techniques.ts';
import type { Cameras } from '../../frame/cameras.ts';
import type { View } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import type { Views } from '../../frame/views.ts';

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

const PICK: Technique = { defines: ['PICK'], adjust: plainState };
const NOTHING = [0, 0, 0, 0];
const PIXEL = { x: 0, y: 0, width: 1, height: 1 };
/** A frame takes this many; more wait for the next. */
const MAX_PICKS = 16;

export class Picking {
  readonly waiting: Request[] = [];
  /** The entity to answer with in place of a part that a feature has spawned, such as a chunk of terrain. */
  readonly owners = new Map<number, number>();
  private readonly batching: Batching;
  private readonly views: Views;
  private readonly cameras: Cameras;
  private readonly target: Target;

  constructor(batching: Batching, views: Views, cameras: Cameras) {
    this.batching = batching;
    this.views = views;
    this.cameras = cameras;
    this.target = new Target(batching.gpu, 'pick', ['rgba32float'], 1, () => [
      this.target.attachment('result', 'rgba32float'),
    ]);
    this.target.resize(1, 1);
  }

  ask(x: number, y: number): Promise<PickResult | undefined> {
    return new Promise((resolve) => this.waiting.push({ x: Math.floor(x), y: Math.floor(y), views: [], resolve }));
  }

  open(onCanvas: ViewSetup[]): void {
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
          clearColor: NOTHING,
        }),
      );
    }
  }

  /** Adds what to call after the submit to `afterSubmit`. */
  encode(encoder: GPUCommandEncoder, afterSubmit: (() => void)[]): void {
    if (this.waiting.length === 0) return;
    const { gpu, scene } = this.batching;
    for (const { views, resolve } of this.waiting.splice(0, MAX_PICKS)) {
      this.cameras.encode(encoder, this.target, views, NOTHING, false);
      const read = readTexture(gpu, encoder, this.target.outputs()[0].texture, 16);
      afterSubmit.push(() => {
        // By the time the answer comes, a removed entity's id may be another's.
        const removed = new Set<number>();
        const remember = (eid: number) => removed.add(eid);
        scene.onEntityRemoved.add(remember);
        const answer = (bytes: ArrayBuffer): PickResult | undefined => {
          const [x, y, z, part] = new Float32Array(bytes);
          const isEntity = scene.hasTransform(part) && !removed.has(part);
          return isEntity ? { entity: this.owners.get(part) ?? part, point: [x, y, z] } : undefined;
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
