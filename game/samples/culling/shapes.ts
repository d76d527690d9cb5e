// Chance and geometry for the culling samples' own meshes.
import { vec3 } from 'gl-matrix';

/** The same numbers on every visit. */
export function createChance(seed: number): (min?: number, max?: number) => number {
  let state = seed;
  return (min = 0, max = 1) => {
    state = (state * 48271) % 2147483647;
    return min + (state / 2147483647) * (max - min);
  };
}

/** Smooth hills and hollows between -1 and 1, each octave twice as fine as the one before. */
export function bumps([x, y, z]: vec3, octaves: number): number {
  let sum = 0;
  for (let octave = 0, weight = 0.5; octave < octaves; octave++, weight /= 2) {
    sum += weight * Math.sin(x + 1.3 * Math.sin(y)) * Math.sin(y + 1.3 * Math.sin(z)) * Math.cos(z + 1.3 * Math.sin(x));
    [x, y, z] = [1.6 * y + 1.2 * z + 1, 0.72 * y - 1.6 * x - 0.96 * z + 2, 1.28 * z - 1.2 * x - 0.96 * y + 3];
  }
  return sum;
}

export interface Point {
  position: vec3;
  color: number[];
}

/** Sheets of `columns` × `rows` squares, shaded smoothly. `pointAt` gets `u` and `v` from 0 to 1. */
export function sheets(
  count: number,
  columns: number,
  rows: number,
  pointAt: (u: number, v: number, sheet: number) => Point,
) {
  const vertices = count * (columns + 1) * (rows + 1);
  const positions = new Float32Array(vertices * 3);
  const colors = new Float32Array(vertices * 4).fill(1);
  const indices: number[] = [];
  for (let sheet = 0, vertex = 0; sheet < count; sheet++) {
    for (let row = 0; row <= rows; row++) {
      for (let column = 0; column <= columns; column++, vertex++) {
        const { position, color } = pointAt(column / columns, row / rows, sheet);
        positions.set(position as number[], vertex * 3);
        colors.set(color, vertex * 4);
        const above = vertex + columns + 1;
        if (row < rows && column < columns) indices.push(vertex, vertex + 1, above, above, vertex + 1, above + 1);
      }
    }
  }
  return { positions, colors, indices, normals: smoothNormals(positions, indices) };
}

/** Vertices in one place share a normal, so that no seam shows between sheets. */
function smoothNormals(positions: Float32Array, indices: number[]): Float32Array {
  const pointOf = (vertex: number) => positions.subarray(vertex * 3, vertex * 3 + 3);
  const byPlace = new Map<number, vec3>();
  const sums = Array.from({ length: positions.length / 3 }, (_, vertex) => {
    const place = pointOf(vertex).reduce((key, value) => key * 2 ** 17 + Math.round(value * 1e4), 0);
    if (!byPlace.has(place)) byPlace.set(place, [0, 0, 0]);
    return byPlace.get(place) as vec3;
  });
  const [side, normal] = [vec3.create(), vec3.create()];
  for (let at = 0; at < indices.length; at += 3) {
    const corner = pointOf(indices[at]);
    vec3.subtract(side, pointOf(indices[at + 1]), corner);
    vec3.cross(normal, side, vec3.subtract(normal, pointOf(indices[at + 2]), corner));
    for (let k = 0; k < 3; k++) vec3.add(sums[indices[at + k]], sums[indices[at + k]], normal);
  }
  const normals = new Float32Array(positions.length);
  for (const [vertex, sum] of sums.entries()) normals.set(vec3.normalize(normal, sum), vertex * 3);
  return normals;
}

/** A ball of six sheets, `cells` squares a side, whose radius and colour `surface` gives for each direction. */
export function lump(cells: number, surface: (direction: vec3) => { radius: number; color: number[] }) {
  return sheets(6, cells, cells, (u, v, face) => {
    const sign = face < 3 ? 1 : -1;
    // The tangent spreads the squares evenly over the ball.
    const onCube = [sign, sign * Math.tan(((u - 0.5) * Math.PI) / 2), Math.tan(((v - 0.5) * Math.PI) / 2)];
    const direction: vec3 = [onCube[face % 3], onCube[(face + 1) % 3], onCube[(face + 2) % 3]];
    const { radius, color } = surface(vec3.normalize(direction, direction));
    return { position: vec3.scale(direction, direction, radius), color };
  });
}
