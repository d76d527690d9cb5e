// Ready-made geometry, centred on the origin, with +Y up. At their defaults the shapes fit a unit cube.
import { Checks } from '../gpu/checks.ts';
import type { Vector3 } from './bounds.ts';

const MAX_SEGMENTS = 1024;

/** An indexed triangle list with normals and uvs, ready for `createMesh`. */
export interface Shape {
  positions: Float32Array;
  normals: Float32Array;
  uvs: Float32Array;
  indices: Uint16Array | Uint32Array;
}

class ShapeBuilder {
  private readonly positions: number[] = [];
  private readonly normals: number[] = [];
  private readonly uvs: number[] = [];
  private readonly indices: number[] = [];

  /** Adds a sheet of cells. Seen from its front, columns run to the right and rows downwards. */
  sheet(columns: number, rows: number, point: (u: number, row: number) => SheetPoint): this {
    const first = this.positions.length / 3;
    for (let row = 0; row <= rows; row++) {
      for (let column = 0; column <= columns; column++) {
        const { position, normal, v = row / rows } = point(column / columns, row);
        this.positions.push(...position);
        this.normals.push(...normal);
        this.uvs.push(column / columns, v);
        if (row === 0 || column === 0) continue;
        const corner = first + row * (columns + 1) + column;
        const above = corner - columns - 1;
        this.triangle(above - 1, corner - 1, above);
        this.triangle(above, corner - 1, corner);
      }
    }
    return this;
  }

  /** Turns an outline, given from top to bottom, about the Y axis. */
  lathe(segments: number, outline: OutlinePoint[]): this {
    return this.sheet(segments, outline.length - 1, (u, row) => {
      const [radius, y, outward, up, v] = outline[row];
      // The seam's two columns must be equal to the last bit, or it shows as a crack.
      const angle = (u % 1) * 2 * Math.PI;
      const [x, z] = [-Math.sin(angle), -Math.cos(angle)];
      return { position: [radius * x, y, radius * z], normal: [outward * x, up, outward * z], v };
    });
  }

  build(): Shape {
    const Indices = this.positions.length / 3 > 0xffff ? Uint32Array : Uint16Array;
    return {
      positions: new Float32Array(this.positions),
      normals: new Float32Array(this.normals),
      uvs: new Float32Array(this.uvs),
      indices: new Indices(this.indices),
    };
  }

  /** Leaves out triangles with no area, as at a pole. */
  private triangle(a: number, b: number, c: number): void {
    const { positions } = this;
    const same = (i: number, j: number) => [0, 1, 2].every((k) => positions[i * 3 + k] === positions[j * 3 + k]);
    if (!same(a, b) && !same(b, c) && !same(c, a)) this.indices.push(a, b, c);
  }
}

interface SheetPoint {
  position: number[];
  normal: number[];
  v?: number;
}

type OutlinePoint = [radius: number, y: number, normalOutward: number, normalUp: number, v?: number];

/** Points on a circle about `(radius, y)`, between two angles that are measured in half turns from its top. */
function arc(size: number, steps: number, from: number, to: number, radius = 0, y = 0): OutlinePoint[] {
  return Array.from({ length: steps + 1 }, (_, step) => {
    const halfTurns = from + ((to - from) * step) / steps;
    const outward = Number.isInteger(halfTurns) ? 0 : Math.sin(halfTurns * Math.PI);
    const up = Math.cos(halfTurns * Math.PI);
    return [radius + size * outward, y + size * up, outward, up];
  });
}

function lid(radius: number, y: number, up: 1 | -1): OutlinePoint[] {
  return (up > 0 ? [0, radius] : [radius, 0]).map((distance) => [distance, y, 0, up]);
}

/** Fills in and checks a shape's options: counts are whole numbers, and the rest are positive lengths. */
function settings<T extends Record<string, number>>(call: string, options: Partial<T>, defaults: T): T {
  const check = new Checks(call);
  check.options(options, Object.keys(defaults));
  const entries = Object.entries(defaults).map(([name, fallback]) => {
    const value = options[name] ?? fallback;
    const isCount = /segments|rings/i.test(name);
    const fewest = name === 'rings' ? 2 : 3;
    return [name, isCount ? check.integer(name, value, fewest, MAX_SEGMENTS) : check.positive(name, value)];
  });
  return Object.fromEntries(entries);
}

// Each face's normal, and the directions of right and down when seen from outside.
// biome-ignore format: a table
const BOX_FACES = [
  [[1, 0, 0], [0, 0, -1], [0, -1, 0]],
  [[-1, 0, 0], [0, 0, 1], [0, -1, 0]],
  [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
  [[0, -1, 0], [1, 0, 0], [0, 0, -1]],
  [[0, 0, 1], [1, 0, 0], [0, -1, 0]],
  [[0, 0, -1], [-1, 0, 0], [0, -1, 0]],
];

/** A box, with the whole texture on each face. */
export function box(options: { size?: Vector3 } = {}): Shape {
  const check = new Checks('box');
  const size = check.vector('size', check.options(options, ['size']).size ?? [1, 1, 1], 3);
  for (let axis = 0; axis < 3; axis++) check.positive(`size[${axis}]`, size[axis]);
  const builder = new ShapeBuilder();
  for (const [normal, right, down] of BOX_FACES) {
    builder.sheet(1, 1, (u, v) => ({
      position: normal.map((out, axis) => size[axis] * (out / 2 + right[axis] * (u - 0.5) + down[axis] * (v - 0.5))),
      normal,
    }));
  }
  return builder.build();
}

/** A rectangle of `size` and `segments` across and down. It stands facing +Z, or lies facing +Y. */
export function plane(
  options: { size?: ArrayLike<number>; segments?: ArrayLike<number>; facing?: 'z' | 'y' } = {},
): Shape {
  const check = new Checks('plane');
  const { size = [1, 1], segments = [1, 1], facing = 'z' } = check.options(options, ['size', 'segments', 'facing']);
  const [width, height] = Array.from(check.vector('size', size, 2), (side) => check.positive('size', side));
  const [columns, rows] = Array.from(check.vector('segments', segments, 2), (count) =>
    check.integer('segments', count, 1, MAX_SEGMENTS),
  );
  const lying = check.oneOf('facing', facing, ['z', 'y']) === 'y';
  return new ShapeBuilder()
    .sheet(columns, rows, (u, row) => {
      const [right, down] = [(u - 0.5) * width, (row / rows - 0.5) * height];
      return lying
        ? { position: [right, 0, down], normal: [0, 1, 0] }
        : { position: [right, -down, 0], normal: [0, 0, 1] };
    })
    .build();
}

/** A flat circle, the usual shape of a lens or portal. It stands facing +Z, or lies facing +Y. */
export function disc(options: { radius?: number; segments?: number; facing?: 'z' | 'y' } = {}): Shape {
  const check = new Checks('disc');
  const { facing = 'z', ...sizes } = check.options(options, ['radius', 'segments', 'facing']);
  const { radius, segments } = settings('disc', sizes, { radius: 0.5, segments: 64 });
  const shape = new ShapeBuilder().lathe(segments, lid(radius, 0, 1)).build();
  const standing = check.oneOf('facing', facing, ['z', 'y']) === 'z';
  for (let vertex = 0; vertex < shape.uvs.length / 2; vertex++) {
    const [right, , down] = shape.positions.subarray(vertex * 3);
    shape.uvs.set([0.5 + right / (2 * radius), 0.5 + down / (2 * radius)], vertex * 2);
    if (!standing) continue;
    shape.positions.set([right, -down, 0], vertex * 3);
    shape.normals.set([0, 0, 1], vertex * 3);
  }
  return shape;
}

/** A sphere of `segments` around and `rings` from pole to pole. */
export function sphere(options: { radius?: number; segments?: number; rings?: number } = {}): Shape {
  const { radius, segments, rings } = settings('sphere', options, { radius: 0.5, segments: 32, rings: 16 });
  return new ShapeBuilder().lathe(segments, arc(radius, rings, 0, 1)).build();
}

/** A closed cylinder along Y. */
export function cylinder(options: { radius?: number; height?: number; segments?: number } = {}): Shape {
  const { radius, height, segments } = settings('cylinder', options, { radius: 0.5, height: 1, segments: 32 });
  const side = [height / 2, -height / 2].map((y): OutlinePoint => [radius, y, 1, 0]);
  return new ShapeBuilder()
    .lathe(segments, lid(radius, height / 2, 1))
    .lathe(segments, side)
    .lathe(segments, lid(radius, -height / 2, -1))
    .build();
}

/** A closed cone with its tip up. */
export function cone(options: { radius?: number; height?: number; segments?: number } = {}): Shape {
  const { radius, height, segments } = settings('cone', options, { radius: 0.5, height: 1, segments: 32 });
  const slant = Math.hypot(radius, height);
  const side = [0, 1].map((t): OutlinePoint => [radius * t, height * (0.5 - t), height / slant, radius / slant]);
  return new ShapeBuilder()
    .lathe(segments, side)
    .lathe(segments, lid(radius, -height / 2, -1))
    .build();
}

/** A ring about Y. `radius` reaches the middle of the tube, and `tube` is the tube's own radius. */
export function torus(
  options: { radius?: number; tube?: number; segments?: number; tubeSegments?: number } = {},
): Shape {
  const defaults = { radius: 0.35, tube: 0.15, segments: 32, tubeSegments: 16 };
  const { radius, tube, segments, tubeSegments } = settings('torus', options, defaults);
  return new ShapeBuilder().lathe(segments, arc(tube, tubeSegments, 0, 2, radius)).build();
}

/** A capsule along Y. `height` is from tip to tip, and each end has `rings`. */
export function capsule(options: { radius?: number; height?: number; segments?: number; rings?: number } = {}): Shape {
  const defaults = { radius: 0.25, height: 1, segments: 32, rings: 8 };
  const { radius, height, segments, rings } = settings('capsule', options, defaults);
  const reach = new Checks('capsule').number('height', height, 2 * radius) / 2 - radius;
  const outline = [...arc(radius, rings, 0, 0.5, 0, reach), ...arc(radius, rings, 0.5, 1, 0, -reach)];
  for (const point of outline) point[4] = 0.5 - point[1] / height;
  return new ShapeBuilder().lathe(segments, outline).build();
}
