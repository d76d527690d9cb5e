// How the field's moving boxes move: each sways about its place and turns. The sines are taken for a few phases only,
// so that a frame times the writes and not the sines.
import { mat4 } from 'gl-matrix';
import type { Triple } from '../layout.ts';
import type { Field } from './field.ts';

export const POSE_FIELDS = ['x', 'y', 'z', 'qx', 'qy', 'qz', 'qw'] as const;
export type PoseColumns = Record<(typeof POSE_FIELDS)[number], Float32Array>;

/** No part of a box gets further than this from its place. */
export const REACH = 4;
const PHASES = 64;

export class Motion {
  /** The fields that change. */
  readonly fields: readonly (keyof PoseColumns)[];
  readonly #field: Field;
  /** For each phase, an offset and a rotation. */
  readonly #poses = new Float32Array(7 * PHASES);
  readonly #pose = new Float32Array(7);
  readonly #position = this.#pose.subarray(0, 3);
  readonly #rotation = this.#pose.subarray(3);
  readonly #matrix = new Float32Array(16);

  constructor(field: Field) {
    this.#field = field;
    this.fields = field.walking ? ['x', 'z', 'qy', 'qw'] : POSE_FIELDS;
  }

  advance(time: number): void {
    if (this.#field.movers.length === 0) return;
    const [upright, tilted] = this.#field.walking ? [1, 0] : [Math.sqrt(1 / 3), Math.sqrt(1 / 3)];
    const poses = this.#poses;
    for (let at = 0; at < poses.length; at += 7) {
      const sin = Math.sin(at + 0.05 * time);
      const cos = Math.cos(at + 0.05 * time);
      poses[at] = sin;
      poses[at + 1] = tilted * (1 + sin);
      poses[at + 2] = poses[at + 6] = cos;
      poses[at + 3] = poses[at + 5] = tilted * sin;
      poses[at + 4] = upright * sin;
    }
  }

  /** A system over columns: writes the changing fields of each moving box to its row. */
  writeColumns({ x, y, z, qx, qy, qz, qw }: PoseColumns, rows: Uint32Array): void {
    const field = this.#field;
    const { movers, walking } = field;
    const poses = this.#poses;
    for (let i = 0; i < movers.length; i++) {
      const box = movers[i];
      const row = rows[i];
      const at = 7 * (box % PHASES);
      x[row] = field.x[box] + poses[at];
      z[row] = field.z[box] + poses[at + 2];
      qy[row] = poses[at + 4];
      qw[row] = poses[at + 6];
      if (walking) continue;
      y[row] = field.y[box] + poses[at + 1];
      qx[row] = poses[at + 3];
      qz[row] = poses[at + 5];
    }
  }

  /** A box's position and rotation, in an array that the next call overwrites. */
  poseOf(box: number): Float32Array {
    const pose = this.#pose;
    for (let i = 0, at = 7 * (box % PHASES); i < 7; i++) pose[i] = this.#poses[at + i];
    pose[0] += this.#field.x[box];
    pose[1] += this.#field.y[box];
    pose[2] += this.#field.z[box];
    return pose;
  }

  /** Likewise its matrix. */
  matrixOf(box: number, scale: Triple): Float32Array {
    this.poseOf(box);
    mat4.fromRotationTranslationScale(this.#matrix, this.#rotation, this.#position, scale);
    return this.#matrix;
  }
}
