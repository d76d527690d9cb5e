// Instancing by hand, as each peer's own path needs it: scaled unit boxes, with the moving ones in buffers of their
// own so that only those are uploaded.
import { type Field, SIDE } from './field.ts';
import { Motion } from './motion.ts';

const CELL = 50;

/** The number of the square that a box stands in. */
export const cellOf = ({ x, z }: Field, box: number) =>
  Math.floor((x[box] + SIDE / 2) / CELL) * (SIDE / CELL) + Math.floor((z[box] + SIDE / 2) / CELL);

export interface InstanceGroup {
  boxes: Uint32Array;
  /** Column-major, 16 floats a box. */
  matrices: Float32Array<ArrayBuffer>;
  /** Whether the matrices need uploading each frame. */
  changes: boolean;
}

export class Instances {
  readonly groups: InstanceGroup[];
  readonly #field: Field;
  readonly #motion: Motion;
  readonly #moving: InstanceGroup[];
  readonly #matricesOf: Float32Array[];
  readonly #offsetOf: Uint32Array;

  /** Boxes of one `keyOf` share a group: a cell that is culled as a whole, or a colour. */
  constructor(field: Field, keyOf: (box: number) => number = () => 0) {
    this.#motion = new Motion(field);
    this.#field = field;
    this.#matricesOf = new Array(field.count);
    this.#offsetOf = new Uint32Array(field.count);
    const members: number[][] = [];
    for (let box = 0; box < field.count; box++) {
      const key = Number(field.moves(box)) + 2 * keyOf(box);
      members[key] ??= [];
      members[key].push(box);
    }
    this.groups = members.filter(Boolean).map((boxes) => this.#createGroup(boxes));
    this.#moving = this.groups.filter(({ boxes }) => field.moves(boxes[0]));
  }

  /** A colour for each box of the group: RGB, or RGBA. */
  colors({ boxes }: InstanceGroup, channels: 3 | 4): Float32Array {
    const { colors, color, alpha } = this.#field;
    const values = new Float32Array(channels * boxes.length).fill(alpha);
    for (const [i, box] of boxes.entries()) values.set(colors[color[box]], channels * i);
    return values;
  }

  /** Writes the frame's changes into the matrices. A spawned box takes the slot of a removed one. */
  advance(time: number): void {
    const { x, z, sizes, mesh } = this.#field;
    this.#motion.advance(time);
    for (const { boxes, matrices } of this.#moving) {
      for (let i = 0; i < boxes.length; i++)
        matrices.set(this.#motion.matrixOf(boxes[i], sizes[mesh[boxes[i]]]), 16 * i);
    }
    this.#field.replaceBoxes((box) => {
      this.#matricesOf[box][this.#offsetOf[box] + 12] = x[box];
      this.#matricesOf[box][this.#offsetOf[box] + 14] = z[box];
    });
  }

  #createGroup(boxes: number[]): InstanceGroup {
    const field = this.#field;
    const matrices = new Float32Array(16 * boxes.length);
    for (const [i, box] of boxes.entries()) {
      const [sx, sy, sz] = field.sizes[field.mesh[box]];
      matrices.set([sx, 0, 0, 0, 0, sy, 0, 0, 0, 0, sz, 0, field.x[box], field.y[box], field.z[box], 1], 16 * i);
      this.#matricesOf[box] = matrices;
      this.#offsetOf[box] = 16 * i;
    }
    return { boxes: Uint32Array.from(boxes), matrices, changes: field.moves(boxes[0]) || field.churn > 0 };
  }
}
