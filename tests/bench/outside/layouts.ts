// The data of the scenes from outside, which every contender draws alike.
import { mat3, quat, vec3 } from 'gl-matrix';
import { seeded } from '../../random.ts';
import { FRAME_RATE } from '../clock.ts';
import type { Daylight } from '../daylight/daylight.ts';
import { type Triple, turned } from '../layout.ts';

/** Bevy's default camera. */
const LENS = { fovY: Math.PI / 4, near: 0.1, far: 1000 };
/** Bevy's default material's. */
export const ROUGHNESS = 0.5;
/** The sunlight of both `many_foxes` and `many_materials`. */
const SLANTED: Triple = [-Math.sin(1) * Math.SQRT1_2, -Math.SQRT1_2, -Math.cos(1) * Math.SQRT1_2];

export const cubes = {
  daylight: { camera: { ...LENS, position: [0, 0, 0], lookAt: [0, 0, -1] }, direction: [0, -1, -1] } as Daylight,
  /** A box around it all, which is seen from inside. Bevy's is white, in which the cubes could not be checked. */
  room: { size: 1100, color: [0.05, 0.05, 0.05] as Triple },

  /** Calls `place` for each cube of a Fibonacci spiral on a sphere. All face its centre. */
  forEach(count: number, place: (position: vec3, rotation: quat) => void): void {
    const [position, right, up] = [vec3.create(), vec3.create(), vec3.create()];
    const [axes, rotation] = [mat3.create(), quat.create()];
    for (let i = 0; i < count; i++) {
      const around = (4 * Math.PI * i) / (1 + Math.sqrt(5));
      const z = 1 - (2 * i + 0.72) / (count - 0.28);
      const ring = Math.sqrt(1 - z * z);
      vec3.set(position, ring * Math.cos(around), ring * Math.sin(around), z);
      vec3.normalize(right, vec3.set(right, z, 0, -position[0]));
      vec3.cross(up, position, right);
      mat3.set(axes, right[0], right[1], right[2], up[0], up[1], up[2], position[0], position[1], z);
      place(vec3.scale(position, position, 500), quat.normalize(rotation, quat.fromMat3(rotation, axes)));
    }
  },

  /** The camera rolls and pitches at 0.15 radians a second each. */
  cameraRotationAt: (time: number) =>
    quat.setAxisAngle(quat.create(), [Math.SQRT1_2, 0, Math.SQRT1_2], (0.15 * Math.SQRT2 * time) / FRAME_RATE),
};

/** Rings 2 m apart of foxes 2 m apart, which run at 2 m/s, each ring against the next. */
export function foxRings(count: number) {
  const rings = [];
  let radius = 2;
  for (let placed = 0; placed < count; radius += 2) {
    const [ringRadius, first, way] = [radius, placed, rings.length % 2 ? -1 : 1] as number[];
    const length = Math.min(Math.floor(Math.PI * radius), count - placed);
    const foxes = Array.from({ length }, (_, i) => {
      const angle = (2 * Math.PI * i) / length;
      return {
        position: [ringRadius * Math.cos(angle), 0, ringRadius * Math.sin(angle)],
        rotation: turned((way > 0 ? Math.PI : 0) - angle),
        time: ((first + i) / 10) % 1.1,
      };
    });
    rings.push({ foxes, rotationAt: (time: number) => turned((way * 2 * time) / FRAME_RATE / ringRadius) });
    placed += length;
  }
  const daylight: Daylight = {
    camera: { ...LENS, position: [radius, 0.4 * radius, 1.2 * radius], lookAt: [0.2 * radius, 0, 0.24 * radius] },
    direction: SLANTED,
    shadowDistance: 2.8 * radius,
  };
  return { rings, daylight, clip: 'Run', scale: 0.01, ground: { size: 5000, color: [0.073, 0.214, 0.073] as Triple } };
}

export interface TreeParams {
  depth: number;
  width: number;
}

/**
 * A tree in which each child has one level less below it than the child before. Every node stands 32 from its parent,
 * and half of them go round it. Bevy draws none; here some show a marker, so that their matrices are needed and checked.
 */
export function tree({ depth, width }: TreeParams) {
  const { chance } = seeded(1);
  const nodes = [{ parent: -1, angle: 0, moves: false }];
  function grow(parent: number, levels: number): void {
    const children = Math.min(width, levels);
    for (let child = 0; child < children; child++) {
      nodes.push({ parent, angle: child / children, moves: chance(0.5) });
      grow(nodes.length - 1, levels - child - 1);
    }
  }
  grow(0, depth);
  const camera = { ...LENS, position: [300, 120, 500], lookAt: [300, 120, 0] };
  return {
    nodes,
    daylight: { camera, direction: [0, 0, -1] } as Daylight,
    reach: 32,
    markerSize: 4,
    hasMarker: (node: number) => node % 256 === 0,
    turnAt: (time: number) => (0.1 * time) / FRAME_RATE,
  };
}

export function materialGrid(side: number) {
  const camera = { ...LENS, position: [1.25 * side, side + 1, 1.25 * side], lookAt: [0, 1 - 1.1 * side, 0] };
  return {
    daylight: { camera, direction: SLANTED, shadowDistance: 150 } as Daylight,
    positions: Array.from({ length: side * side }, (_, i) => [Math.floor(i / side), 0, i % side]),
    /** A full hue, which turns by 100° a second. */
    colorAt(cube: number, time: number): Triple {
      const hue = (((2.345 * cube + time / FRAME_RATE) * 100) % 360) / 60;
      const ramp = (value: number) => Math.min(1, Math.max(0, value));
      return [ramp(Math.abs(hue - 3) - 1), ramp(2 - Math.abs(hue - 2)), ramp(2 - Math.abs(hue - 4))];
    },
  };
}

/** Sprites that cross the picture at up to 3 pixels a frame, and turn back at its edges. */
export function bouncingSprites(count: number, { width, height }: HTMLCanvasElement) {
  const { range } = seeded(1);
  const side = 64;
  const spread = (from: number, to: number) => new Float32Array(count).map(() => range(from, to));
  const [x, y, dx, dy] = [spread(0, width), spread(0, height), spread(-3, 3), spread(-3, 3)];
  const data = new Uint8Array(4 * side * side);
  for (let texel = 0; texel < side * side; texel++) {
    const out = Math.hypot((texel % side) + 0.5 - side / 2, Math.floor(texel / side) + 0.5 - side / 2) / (side / 2);
    data.set(
      [250 - 200 * out ** 2, 160, 50 + 150 * out ** 2, out < 0.97 ? 255 : 0].map((c) => Math.min(255, Math.max(0, c))),
      4 * texel,
    );
  }
  const camera = { position: [width / 2, height / 2, 500], lookAt: [width / 2, height / 2, 0], near: 0.1, far: 2000 };
  return {
    x,
    y,
    side,
    texels: { data, width: side, height: side },
    daylight: { camera: { ...camera, fovY: (50 * Math.PI) / 180 }, direction: [0, 0, -1] } as Daylight,
    advance(): void {
      for (let i = 0; i < count; i++) {
        x[i] += dx[i];
        y[i] += dy[i];
        if (x[i] < 0 || x[i] > width) dx[i] = -dx[i];
        if (y[i] < 0 || y[i] > height) dy[i] = -dy[i];
      }
    },
  };
}
