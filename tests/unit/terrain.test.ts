import { noiseHeightmap } from 'drawbridge-gpu/terrain';
import { vec3 } from 'gl-matrix';
import { describe, expect, test } from 'vitest';
import { Detail } from '../../engine/features/terrain/detail.ts';
import { HeightGrid } from '../../engine/features/terrain/height-grid.ts';
import { Quadtree } from '../../engine/features/terrain/quadtree.ts';
import { castRay } from '../../engine/features/terrain/raycast.ts';
import { seeded } from '../random.ts';

const CELLS = 4;

/** Hills with plains and a few spikes, so that neighbouring nodes differ widely in error. */
function randomTree(random, most) {
  const [width, height] = [2 + random.int(most), 2 + random.int(most)];
  const hills = noiseHeightmap({ width, height, seed: random.int(1000) });
  const heights = hills.heights.map((y) => Math.max(y, 0.5) + (random.chance(0.002) ? 0.5 : 0));
  return new Quadtree(new HeightGrid({ width, height, heights }, [width - 1, height - 1], 30), CELLS);
}

/** Sees all round, with pixels of a hundredth of a radian. */
const eyeAt = (eye) => ({
  pixelsOf(length, box) {
    const gaps = eye.map((at, axis) => Math.max(box[axis] - at, at - box[axis + 3], 0));
    return (100 * length) / Math.max(Math.hypot(...gaps), 0.1);
  },
});

function leavesOf(tree, detail) {
  return detail.leaves.map((node) => {
    const [level, column, row] = tree.locate(node);
    const [inside, alongX, alongZ] = [0, 8, 16].map((shift) => (detail.weights[node] >> shift) & 255);
    const ofEdge = (axis, side) => (([column, row][axis] & 1) === side ? [alongX, alongZ][axis] : inside);
    return { node, level, inside, ofEdge, box: tree.box(new Float64Array(6), level, column, row) };
  });
}

/** The height of the triangles that a level makes of the samples. */
function heightAtLevel(grid, level, x, z) {
  const ends = (at, last) => {
    const from = Math.min(at, last - 1) & -(1 << level);
    const to = Math.min(from + (1 << level), last);
    return [from, to, (at - from) / (to - from)];
  };
  const [[left, right, u], [top, bottom, v]] = [ends(x, grid.lastX), ends(z, grid.lastZ)];
  const [b, c] = [grid.at(right, top), grid.at(left, bottom)];
  return u + v <= 1
    ? (1 - u - v) * grid.at(left, top) + u * b + v * c
    : (u + v - 1) * grid.at(right, bottom) + (1 - v) * b + (1 - u) * c;
}

describe('detail', () => {
  test("a node's error bounds how far its triangles lie from every sample, and an edit keeps it so", () => {
    const random = seeded(1);
    for (let round = 0; round < 25; round++) {
      const tree = randomTree(random, 70);
      const { grid } = tree;
      const [x, y] = [random.int(grid.width), random.int(grid.height) & -CELLS];
      grid.heights[y * grid.width + x] = 3;
      tree.measure({ x, y, width: 1, height: 1 });
      expect(tree).toEqual(new Quadtree(grid, CELLS));
      let excess = 0;
      for (let node = 0; node < tree.nodeCount; node++) {
        const [level, column, row] = tree.locate(node);
        const [left, , top, right, , bottom] = tree.box(new Float64Array(6), level, column, row);
        for (let z = top; z <= bottom; z++) {
          for (let x = left; x <= right; x++) {
            excess = Math.max(excess, Math.abs(heightAtLevel(grid, level, x, z) - grid.at(x, z)) - tree.error[node]);
          }
        }
      }
      expect(excess).toBeLessThan(1e-4);
    }
  });

  test('leaves tile the terrain, keep within the error, and agree along every edge', () => {
    const random = seeded(2);
    let stepsSeen = 0;
    for (let round = 0; round < 40; round++) {
      const tree = randomTree(random, 200);
      const detail = new Detail(tree);
      const viewers = [0, 1].map(() => eyeAt([random.range(0, 200), random.range(10, 50), random.range(0, 200)]));
      const pixelError = random.range(2, 30);
      detail.choose(viewers, pixelError, 1e6);
      const leaves = leavesOf(tree, detail);
      const area = leaves.reduce((sum, { box }) => sum + (box[3] - box[0]) * (box[5] - box[2]), 0);
      expect(area).toBe(tree.grid.lastX * tree.grid.lastZ);
      const errors = leaves.flatMap(({ node, box }) => viewers.map((viewer) => viewer.pixelsOf(tree.error[node], box)));
      expect(Math.max(...errors)).toBeLessThanOrEqual(pixelError);

      const faults = [];
      for (const a of leaves) {
        for (const b of leaves) {
          for (const [axis, across, along] of [
            [0, 0, 2],
            [1, 2, 0],
          ]) {
            const touch =
              a.box[across + 3] === b.box[across] && a.box[along] < b.box[along + 3] && b.box[along] < a.box[along + 3];
            if (!touch) continue;
            // Counted in levels, both sides must put the edge's vertices at the same place.
            if (a.level * 255 - a.ofEdge(axis, 1) !== b.level * 255 - b.ofEdge(axis, 0)) faults.push([a.node, b.node]);
            if (a.level !== b.level) stepsSeen++;
          }
        }
      }
      expect(faults).toEqual([]);
    }
    expect(stepsSeen).toBeGreaterThan(500);
  });

  test('as the eye moves, the level at each place changes by small steps only', () => {
    const random = seeded(3);
    let [largestStep, travel] = [0, 0];
    for (let round = 0; round < 6; round++) {
      const tree = randomTree(random, 130);
      const detail = new Detail(tree);
      const { columns, rows } = tree.levels[0];
      const levelsFrom = (eye) => {
        detail.choose([eyeAt(eye)], 30, 1e6);
        const levels = new Float32Array(columns * rows);
        for (const { box, level, inside } of leavesOf(tree, detail)) {
          for (let z = box[2]; z < box[5]; z += CELLS) {
            levels.fill(
              level - inside / 255,
              (z * columns + box[0]) / CELLS,
              (z * columns) / CELLS + Math.ceil(box[3] / CELLS),
            );
          }
        }
        return levels;
      };
      let before = levelsFrom([0, 45, 0]);
      for (let step = 1; step < 1500; step++) {
        const after = levelsFrom([step * 0.05, 45, step * 0.03]);
        const change = Math.max(...after.map((level, at) => Math.abs(level - before[at])));
        largestStep = Math.max(largestStep, change);
        travel += change;
        before = after;
      }
    }
    expect(travel).toBeGreaterThan(10);
    expect(largestStep).toBeLessThan(0.1);
  });

  test('flat ground is one chunk from anywhere, and no error makes more chunks than are allowed', () => {
    const chunksOf = (heightmap) => {
      const detail = new Detail(new Quadtree(new HeightGrid(heightmap, [99, 99], 30), CELLS));
      detail.choose([eyeAt([50, 1, 50])], 1e-6, 100);
      return detail.leaves.length;
    };
    expect(chunksOf({ width: 100, height: 77, heights: new Float32Array(7700) })).toBe(1);
    expect(chunksOf(noiseHeightmap({ width: 200 }))).toSatisfy((count) => count > 10 && count <= 100);
  });
});

/** Möller and Trumbore's test, on every triangle. */
function castOnAll(grid, origin, direction) {
  const corner = (x, z) => [x, grid.at(x, z), z];
  let nearest = Infinity;
  for (let z = 0; z < grid.lastZ; z++) {
    for (let x = 0; x < grid.lastX; x++) {
      for (const a of [corner(x, z), corner(x + 1, z + 1)]) {
        const [toB, toC, toOrigin] = [corner(x + 1, z), corner(x, z + 1), origin].map((point) =>
          vec3.sub([], point, a),
        );
        const [p, q] = [vec3.cross([], direction, toC), vec3.cross([], toOrigin, toB)];
        const [u, v, t] = [vec3.dot(toOrigin, p), vec3.dot(direction, q), vec3.dot(toC, q)].map(
          (n) => n / vec3.dot(toB, p),
        );
        if (u >= -1e-9 && v >= -1e-9 && u + v <= 1 + 1e-9 && t >= 0) nearest = Math.min(nearest, t);
      }
    }
  }
  return nearest;
}

test('a ray finds the hit that testing every triangle finds, also along the edges of cells and chunks', () => {
  const random = seeded(4);
  let hits = 0;
  for (let round = 0; round < 20; round++) {
    const tree = randomTree(random, 30);
    const { grid } = tree;
    for (let ray = 0; ray < 40; ray++) {
      const pick = ray % 2 ? random.range : (least, most) => Math.round(random.range(least, most));
      const origin = [pick(-3, grid.width + 3), random.range(10, 35), pick(-3, grid.height + 3)];
      const direction = [pick(-1.4, 1.4), random.range(-2, 0.5), pick(-1.4, 1.4)];
      const expected = castOnAll(grid, origin, direction);
      expect(castRay(tree, origin, direction, Infinity), `${origin} towards ${direction}`).toBeCloseTo(expected, 5);
      if (expected < Infinity) hits++;
    }
  }
  expect(hits).toBeGreaterThan(100);
});

describe('noiseHeightmap', () => {
  const options = { width: 90, height: 50, seed: 11 };
  const roughnessOf = ({ heights, width }) =>
    heights.reduce((sum, y, i) => sum + Math.abs(y - (heights[i + width] ?? y)), 0) / heights.length;

  test('a seed gives one landscape, from 0 to 1, whose neighbours lie close', () => {
    const { heights } = noiseHeightmap(options);
    expect(noiseHeightmap(options)).toEqual({ width: 90, height: 50, heights });
    expect(noiseHeightmap({ ...options, seed: 12 }).heights).not.toEqual(heights);
    expect([Math.min(...heights), Math.max(...heights)]).toEqual([0, 1]);
    expect(roughnessOf(noiseHeightmap(options))).toBeLessThan(0.06);
  });

  test('each option does what it says', () => {
    const roughnessWith = (more) => roughnessOf(noiseHeightmap({ ...options, ...more }));
    expect(roughnessWith({ features: 12 })).toBeGreaterThan(1.5 * roughnessWith({}));
    expect(roughnessWith({ gain: 0.9 })).toBeGreaterThan(roughnessWith({ gain: 0.3 }));
    expect(roughnessWith({ octaves: 1 })).toBe(roughnessWith({ gain: 0 }));
    expect(roughnessWith({ ridges: 1 })).not.toBe(roughnessWith({ ridges: 0 }));
    const island = noiseHeightmap({ ...options, island: 1 }).heights;
    expect(Math.max(...island.filter((_, i) => i < 90 || i % 90 === 0 || i % 90 === 89))).toBe(0);
    expect(() => noiseHeightmap({ width: 1e6 })).toThrowError(/1000000 × 1000000 samples, and the limit/);
    expect(() => noiseHeightmap({ seed: 0.5 })).toThrowError(/seed is 0.5/);
  });
});
