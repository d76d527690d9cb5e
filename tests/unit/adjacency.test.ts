import { box, capsule, cone, cylinder, plane, sphere, torus } from 'drawbridge-gpu';
import { withAdjacency } from 'drawbridge-gpu/stages';
import { expect, test } from 'vitest';

const chunks = (list, size) =>
  Array.from({ length: list.length / size }, (_, i) => [...list.slice(i * size, (i + 1) * size)]);
const numbered = (count) => Array.from({ length: count }, (_, i) => [i, i * i, 0]).flat();

const SOLIDS = {
  box: box(),
  sphere: sphere({ segments: 8, rings: 5 }),
  torus: torus({ segments: 7, tubeSegments: 5 }),
  cylinder: cylinder({ segments: 6 }),
  cone: cone({ segments: 6 }),
  capsule: capsule({ segments: 5, rings: 2 }),
};

test.each(Object.entries(SOLIDS))(
  'a %s has the neighbours that a search of all triangles finds, across seams',
  (_, shape) => {
    const { indices, topology, positions } = withAdjacency(shape);
    expect([topology, positions]).toEqual(['triangle-list-adjacency', shape.positions]);
    expect(indices.filter((_, i) => i % 2 === 0)).toEqual(Uint32Array.from(shape.indices));

    const places = chunks(positions, 3).map((place) => String(place.map((value) => Math.round(value * 1e4) + 0)));
    const hasArea = (corners) => new Set(corners).size === 3;
    const triangles = chunks(
      Array.from(shape.indices, (index) => places[index]),
      3,
    ).filter(hasArea);
    const rotations = triangles.flatMap(([a, b, c]) => [
      [a, b, c],
      [b, c, a],
      [c, a, b],
    ]);
    for (const six of chunks(
      Array.from(indices, (index) => places[index]),
      6,
    )) {
      if (!hasArea([six[0], six[2], six[4]])) continue;
      for (const k of [0, 2, 4]) {
        const across = rotations.filter(([a, b]) => a === six[(k + 2) % 6] && b === six[k]);
        expect(across.map(([, , far]) => far)).toEqual([six[k + 1]]);
      }
    }
  },
);

test('a border folds back onto its own triangle', () => {
  const { indices } = withAdjacency({ positions: numbered(4), topology: 'triangle-strip' });
  expect(chunks(indices, 6)).toEqual([
    [0, 2, 1, 3, 2, 1],
    [1, 2, 3, 1, 2, 0],
  ]);
});

test('lines join at their ends, and ranges and offsets are resolved', () => {
  const positions = numbered(5);
  expect(chunks(withAdjacency({ positions, topology: 'line-loop', firstVertex: 2 }).indices, 4)).toEqual([
    [4, 2, 3, 4],
    [2, 3, 4, 2],
    [3, 4, 2, 3],
  ]);
  const strip = withAdjacency({
    positions,
    topology: 'line-strip',
    indices: Uint8Array.of(0, 1, 2, 255, 3),
    vertexOffset: 1,
  });
  expect(strip).toEqual({
    positions,
    topology: 'line-list-adjacency',
    indices: Uint32Array.of(2, 1, 2, 3, 1, 2, 3, 2),
  });
});

test('the tolerance says which gaps are closed', () => {
  const positions = [0, 0, 0, 1, 0, 0, 1.01, 0, 0, 2, 0, 0];
  const beyondFirst = (options) => withAdjacency({ positions, topology: 'line-list' }, options).indices[3];
  expect([beyondFirst(), beyondFirst({ tolerance: 0.02 })]).toEqual([0, 3]);
});

test('only the outline of a large grid is a border', () => {
  const { indices } = withAdjacency(plane({ segments: [200, 200] }));
  const borders = indices.filter((index, i) => i % 2 === 1 && index === indices[i - (i % 6) + ((i + 3) % 6)]);
  expect(borders.length).toBe(800);
});

test('bad geometry is refused', () => {
  expect(() => withAdjacency({ positions: numbered(3), topology: 'point-list' })).toThrow(
    /point-list has no adjacency/,
  );
  expect(() => withAdjacency({ positions: numbered(3), indices: [0, 1, 3] })).toThrow(
    /withAdjacency: indices\[2\] is 3/,
  );
  expect(() => withAdjacency({})).toThrow(/positions is undefined/);
  expect(withAdjacency({ positions: [] }).indices.length).toBe(0);
});
