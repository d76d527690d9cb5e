// The field: unlit boxes at random on a plane, under a turning camera. Every contender draws this same data.
import type { Triple } from '../layout.ts';

export interface FieldParams {
  count: number;
  /** Distinct box meshes. */
  meshes?: number;
  /** Every this-many-th box moves; none if absent. */
  movingEvery?: number;
  /** Moving boxes stay upright and on the ground, so that only `x`, `z`, `qy` and `qw` change. */
  walking?: boolean;
  /** Boxes removed, and spawned elsewhere, each frame. */
  churn?: number;
  /** Below 1, the boxes are blended. */
  alpha?: number;
}

export const CAMERA = { height: 40, pitch: -0.25, fovY: Math.PI / 4, near: 1, far: 1000 };
/** sRGB-encoded, like `Field.colors`. */
export const BACKGROUND: Triple = [0.2, 0.2, 0.2];

/** Corner numbers hold x, y and z in their bits. */
export const BOX_INDICES = [
  [0, 4, 6, 2],
  [1, 3, 7, 5],
  [0, 1, 5, 4],
  [2, 6, 7, 3],
  [0, 2, 3, 1],
  [4, 5, 7, 6],
].flatMap(([a, b, c, d]) => [a, b, c, a, c, d]);

export const SIDE = 800;
const COLORS = 16;
/** A prime, so that churn visits every box, in an order unrelated to that of spawning. */
const CHURN_STRIDE = 7919;

export const yawAt = (time: number) => 0.002 * time;

/** The camera's orientation: its pitch, then its yaw. */
export function cameraRotationAt(time: number): [number, number, number, number] {
  const [yaw, pitch] = [yawAt(time) / 2, CAMERA.pitch / 2];
  const [sy, cy, sp, cp] = [Math.sin(yaw), Math.cos(yaw), Math.sin(pitch), Math.cos(pitch)];
  return [cy * sp, sy * cp, -sy * sp, cy * cp];
}

export class Field {
  readonly count: number;
  readonly alpha: number;
  readonly blended: boolean;
  readonly churn: number;
  readonly walking: boolean;
  readonly sizes: Triple[];
  /** sRGB-encoded. */
  readonly colors: Triple[];
  readonly x: Float32Array;
  readonly y: Float32Array;
  readonly z: Float32Array;
  /** For each box, an index into `sizes`. */
  readonly mesh: Uint32Array;
  /** For each box, an index into `colors`. */
  readonly color: Uint8Array;
  /** The boxes that move. */
  readonly movers: Uint32Array;
  readonly #movingEvery: number;
  #seed = 1;
  #lastChurned = 0;

  constructor({ count, meshes = 16, movingEvery = 0, walking = false, churn = 0, alpha = 1 }: FieldParams) {
    this.count = count;
    this.alpha = alpha;
    this.blended = alpha < 1;
    this.churn = churn;
    this.walking = walking;
    this.#movingEvery = movingEvery;
    const triple = (low: number, high: number) => [0, 1, 2].map(() => this.#between(low, high)) as Triple;
    this.sizes = Array.from({ length: meshes }, () => triple(0.5, 1.5));
    this.colors = Array.from({ length: COLORS }, () => triple(0.35, 0.95));
    this.x = new Float32Array(count).map(() => this.#coordinate());
    this.y = new Float32Array(count).map(() => this.#between(0, 1));
    this.z = new Float32Array(count).map(() => this.#coordinate());
    this.mesh = new Uint32Array(count).map((_, box) => box % meshes);
    this.color = new Uint8Array(count).map(() => this.#between(0, COLORS));
    this.movers = new Uint32Array(movingEvery && Math.ceil(count / movingEvery)).map((_, i) => i * movingEvery);
  }

  moves(box: number): boolean {
    return this.#movingEvery > 0 && box % this.#movingEvery === 0;
  }

  /** Gives this frame's churned boxes a new place, and calls `replace` for each. */
  replaceBoxes(replace: (box: number) => void): void {
    for (let i = 0; i < this.churn; i++) {
      const box = (this.#lastChurned + CHURN_STRIDE) % this.count;
      this.#lastChurned = box;
      this.x[box] = this.#coordinate();
      this.z[box] = this.#coordinate();
      replace(box);
    }
  }

  #coordinate(): number {
    return this.#between(-SIDE / 2, SIDE / 2);
  }

  /** Xorshift. */
  #between(low: number, high: number): number {
    this.#seed ^= this.#seed << 13;
    this.#seed ^= this.#seed >>> 17;
    this.#seed ^= this.#seed << 5;
    return low + ((this.#seed >>> 0) / 2 ** 32) * (high - low);
  }
}
