// A pose is one array of numbers: ten for each node, as in `Transform`, then all morph weights, and then whatever else
// clips drive.
// Its matrices are three rows of four, which is how the GPU takes them.

export const TRANSLATION = 0;
export const ROTATION = 3;
export const SCALE = 7;
export const NODE_FLOATS = 10;
export const MATRIX_FLOATS = 12;

/** The ten numbers from `at`, as options for a spawn function. */
export const placeOf = (pose: Float32Array, at: number) => ({
  position: pose.subarray(at + TRANSLATION, at + ROTATION),
  rotation: pose.subarray(at + ROTATION, at + SCALE),
  scale: pose.subarray(at + SCALE, at + NODE_FLOATS),
});

/** Quaternions this close take a straight line, which strays from the arc by about a millionth of a radian. */
export const NEARLY_PARALLEL = 0.9995;

/** Spherical interpolation, by the shorter way. `out` may be one of the inputs. */
export function slerp(
  out: Float32Array,
  at: number,
  a: Float32Array,
  i: number,
  b: Float32Array,
  j: number,
  t: number,
) {
  const dot = a[i] * b[j] + a[i + 1] * b[j + 1] + a[i + 2] * b[j + 2] + a[i + 3] * b[j + 3];
  let ofA = 1 - t;
  let ofB = t;
  if (Math.abs(dot) < NEARLY_PARALLEL) {
    const angle = Math.acos(Math.abs(dot));
    const scale = 1 / Math.sqrt(1 - dot * dot);
    ofA = Math.sin(ofA * angle) * scale;
    ofB = Math.sin(ofB * angle) * scale;
  }
  if (dot < 0) ofB = -ofB;
  for (let k = 0; k < 4; k++) out[at + k] = a[i + k] * ofA + b[j + k] * ofB;
}

export function normalise(quaternions: Float32Array, at: number): void {
  const length = Math.hypot(quaternions[at], quaternions[at + 1], quaternions[at + 2], quaternions[at + 3]) || 1;
  for (let k = 0; k < 4; k++) quaternions[at + k] /= length;
}

/** Writes the matrix of the ten numbers from `from`, and returns a bound on how far it stretches any length. */
export function compose(out: Float32Array, at: number, pose: Float32Array, from: number): number {
  const x = pose[from + ROTATION];
  const y = pose[from + ROTATION + 1];
  const z = pose[from + ROTATION + 2];
  const w = pose[from + ROTATION + 3];
  const sx = pose[from + SCALE];
  const sy = pose[from + SCALE + 1];
  const sz = pose[from + SCALE + 2];
  // Dividing by the squared length makes any quaternion a rotation, and a zero one the identity.
  const s = 2 / (x * x + y * y + z * z + w * w || 1);
  out[at] = (1 - s * (y * y + z * z)) * sx;
  out[at + 1] = s * (x * y - w * z) * sy;
  out[at + 2] = s * (x * z + w * y) * sz;
  out[at + 3] = pose[from];
  out[at + 4] = s * (x * y + w * z) * sx;
  out[at + 5] = (1 - s * (x * x + z * z)) * sy;
  out[at + 6] = s * (y * z - w * x) * sz;
  out[at + 7] = pose[from + 1];
  out[at + 8] = s * (x * z - w * y) * sx;
  out[at + 9] = s * (y * z + w * x) * sy;
  out[at + 10] = (1 - s * (x * x + y * y)) * sz;
  out[at + 11] = pose[from + 2];
  return Math.max(Math.abs(sx), Math.abs(sy), Math.abs(sz));
}

/** `a × b`. `out` may be `a`, but not `b`. */
export function multiply(out: Float32Array, at: number, a: Float32Array, i: number, b: Float32Array, j: number): void {
  for (let row = 0; row < MATRIX_FLOATS; row += 4) {
    const x = a[i + row];
    const y = a[i + row + 1];
    const z = a[i + row + 2];
    out[at + row] = x * b[j] + y * b[j + 4] + z * b[j + 8];
    out[at + row + 1] = x * b[j + 1] + y * b[j + 5] + z * b[j + 9];
    out[at + row + 2] = x * b[j + 2] + y * b[j + 6] + z * b[j + 10];
    out[at + row + 3] = x * b[j + 3] + y * b[j + 7] + z * b[j + 11] + a[i + row + 3];
  }
}

/** One coordinate of a transformed point. */
export function coordinate(matrices: Float32Array, at: number, axis: number, x: number, y: number, z: number): number {
  const row = at + axis * 4;
  return matrices[row] * x + matrices[row + 1] * y + matrices[row + 2] * z + matrices[row + 3];
}

/** Where the nodes of a pose are in the model's own space. */
export class Placement {
  readonly matrices: Float32Array;
  /** For each node, a bound on how far its matrix stretches any length. */
  readonly stretches: Float32Array;
  private readonly parents: Int32Array;
  private readonly local = new Float32Array(MATRIX_FLOATS);

  constructor(parents: Int32Array) {
    this.parents = parents;
    this.matrices = new Float32Array(parents.length * MATRIX_FLOATS);
    this.stretches = new Float32Array(parents.length);
  }

  /** `nodes` must hold the ancestors of each, and those first. */
  update(pose: Float32Array, nodes: Int32Array): void {
    const { matrices, stretches, parents, local } = this;
    for (let i = 0; i < nodes.length; i++) {
      const node = nodes[i];
      const parent = parents[node];
      if (parent < 0) {
        stretches[node] = compose(matrices, node * MATRIX_FLOATS, pose, node * NODE_FLOATS);
      } else {
        stretches[node] = compose(local, 0, pose, node * NODE_FLOATS) * stretches[parent];
        multiply(matrices, node * MATRIX_FLOATS, matrices, parent * MATRIX_FLOATS, local, 0);
      }
    }
  }
}
