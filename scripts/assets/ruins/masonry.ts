// Builds one coloured mesh out of blocks and drums. It has no normals, so each face is lit flat.
import { mat4, quat, vec3 } from 'gl-matrix';
import { lowPoly, type Part, type Rgb, type Ring, shade } from '../../../game/scenery/low-poly.ts';
import { createRandom } from '../../../game/scenery/numbers.ts';
import type { Point } from '../explorer/skeleton.ts';

const SANDSTONE: Rgb = [0.6, 0.46, 0.3];
const MOSSY: Rgb = [0.3, 0.33, 0.16];
const COURSE = 0.55;
const STONE_LENGTH = 1.15;

export class Masonry {
  readonly positions: number[] = [];
  readonly colors: number[] = [];
  readonly indices: number[] = [];
  readonly random = createRandom(4);

  /** `turn` is in degrees about x, y and z. */
  add(part: Part, at: Point, scale: Point = [1, 1, 1], turn: Point = [0, 0, 0]): void {
    const { positions = [], colors = [], indices = [] } = lowPoly(part);
    const matrix = mat4.fromRotationTranslationScale([], quat.fromEuler([], ...turn), at, scale);
    const first = this.positions.length / 3;
    for (let i = 0; i < positions.length / 3; i++) {
      this.positions.push(
        ...vec3.transformMat4([], [positions[3 * i], positions[3 * i + 1], positions[3 * i + 2]], matrix),
      );
      this.colors.push(colors[4 * i], colors[4 * i + 1], colors[4 * i + 2]);
    }
    for (const index of indices) this.indices.push(first + index);
  }

  /** No two stones are quite alike, and those near the water are green. */
  stoneAt(y: number): Rgb {
    return shade(this.random() < (y < 0.4 ? 0.75 : 0.07) ? MOSSY : SANDSTONE, this.random(0.72, 1.15));
  }

  /** About its centre. */
  block(at: Point, size: Point, turn?: Point, color = this.stoneAt(at[1])): void {
    const below = shade(color, 0.8);
    // biome-ignore format: a table
    const rings: Ring[] = [[0, -0.5, below], [Math.SQRT1_2, -0.5, below], [Math.SQRT1_2, 0.5, color], [0, 0.5, color]];
    this.add({ sides: 4, rings }, at, size, turn);
  }

  /** A column's section, standing on `at`. */
  drum(at: Point, radius: number, height: number, turn?: Point): void {
    const color = this.stoneAt(at[1]);
    const edge = shade(color, 0.8);
    // biome-ignore format: a table
    const rings: Ring[] = [[0, 0, edge], [radius, 0, edge], [radius, height - 0.04, color], [radius - 0.04, height, edge], [0, height, color]];
    this.add({ sides: 10, rings }, at, undefined, turn);
  }

  /** In courses, from one end to the other along x or z. `heightAt` is given the share of the way. */
  wall(from: Point, to: Point, thickness: number, heightAt: (share: number) => number): void {
    const length = vec3.distance(from, to);
    const stones = Math.max(Math.round(length / STONE_LENGTH), 1);
    for (let course = 0; course < 12; course++) {
      for (let stone = course % 2 ? -0.5 : 0; stone < stones; stone++) {
        const [start, end] = [Math.max(stone, 0) / stones, Math.min(stone + 1, stones) / stones];
        if ((course + 0.5) * COURSE > heightAt((start + end) / 2)) continue;
        const [x, y, z] = vec3.lerp([], from, to, (start + end) / 2);
        const [along, across] = [(end - start) * length, thickness + this.random(-0.04, 0.04)];
        this.block(
          [x, y + (course + 0.5) * COURSE, z],
          from[0] === to[0] ? [across, COURSE, along] : [along, COURSE, across],
        );
      }
    }
  }

  /** Half a ring of stones over `centre`, facing along z. */
  arch([x, y, z]: Point, radius: number, thickness: number): void {
    const stones = 9;
    for (let stone = 0; stone < stones; stone++) {
      const angle = ((stone + 0.5) / stones) * Math.PI;
      const size: Point = [0.7, (Math.PI * (radius + 0.35)) / stones, thickness + (stone % 2 ? 0 : 0.08)];
      this.block([x + radius * Math.cos(angle), y + radius * Math.sin(angle), z], size, [
        0,
        0,
        (angle * 180) / Math.PI,
      ]);
    }
  }

  /** Flagstones whose tops lie at `y`. */
  pave([left, back]: number[], [right, front]: number[], y: number, side: number): void {
    const [columns, rows] = [right - left, front - back].map((length) => Math.round(length / side));
    const [width, depth] = [(right - left) / columns, (front - back) / rows];
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const color = shade(this.stoneAt(y), 0.85);
        this.block(
          [left + (column + 0.5) * width, y - 0.15, back + (row + 0.5) * depth],
          [width, 0.3, depth],
          undefined,
          color,
        );
      }
    }
  }
}
