import { type Geometry, torus } from 'drawbridge-gpu';

type Vector = [number, number, number];

const TUBE = 0.3;

const combine = (a: Vector, s: number, b: Vector, t: number) => a.map((_, i) => a[i] * s + b[i] * t) as Vector;
const unit = (v: Vector) => combine(v, 1 / Math.hypot(...v), v, 0);
const cross = ([x, y, z]: Vector, [a, b, c]: Vector): Vector => [y * c - z * b, z * a - x * c, x * b - y * a];

function trefoil(angle: number): Vector {
  const radius = 1 + 0.45 * Math.cos(3 * angle);
  return [radius * Math.sin(2 * angle), radius * Math.cos(2 * angle), 0.55 * Math.sin(3 * angle)];
}

/** A torus bent into a trefoil knot, with a rainbow along it. It hides parts of itself from every side. */
export function knot(segments: number, tubeSegments: number): Geometry {
  const { uvs, indices } = torus({ segments, tubeSegments });
  const [positions, normals, colors]: number[][] = [[], [], []];
  for (let at = 0; at < uvs.length; at += 2) {
    const [along, around] = [uvs[at] * 2 * Math.PI, uvs[at + 1] * 2 * Math.PI];
    const centre = trefoil(along);
    const forward = unit(combine(trefoil(along + 1e-3), 1, centre, -1));
    const side = unit(cross(forward, [0, 0, 1]));
    const normal = combine(side, Math.cos(around), cross(forward, side), Math.sin(around));
    positions.push(...combine(centre, 1, normal, TUBE));
    normals.push(...normal);
    colors.push(...[0, 2.1, 4.2].map((phase) => (0.56 + 0.42 * Math.cos(along - phase)) ** 2), 1);
  }
  return { positions, normals, colors, uvs, indices };
}
