// Vulkan's rules of primitive assembly, written out row by row, for the tests to hold the library against.

const range = (count, at) => Array.from({ length: Math.max(0, count) }, (_, i) => at(i));
const from = (first, count) => range(count, (k) => first + k);
const primitive = (all, first, last, drawn = all) => ({ all, drawn, first, last });
const everyOther = (all) => [all[0], all[2], all[4]];

function adjacencyOffsets(i, count) {
  if (count === 1) return [0, 1, 2, 5, 4, 3];
  if (i === 0) return [0, 1, 2, 6, 4, 3];
  if (i < count - 1) return i % 2 ? [0, 3, 4, 6, 2, -2] : [0, -2, 2, 6, 4, 3];
  return i % 2 ? [0, 3, 4, 5, 2, -2] : [0, -2, 2, 5, 4, 3];
}

/** For each topology, the primitives of a run of `n` vertices, as positions in the run. */
export const TABLE = {
  'point-list': (n) => range(n, (i) => primitive([i], i, i)),
  'line-list': (n) => range(Math.floor(n / 2), (i) => primitive(from(2 * i, 2), 2 * i, 2 * i + 1)),
  'line-strip': (n) => range(n - 1, (i) => primitive([i, i + 1], i, i + 1)),
  'line-loop': (n) => range(n > 1 ? n : 0, (i) => primitive([i, (i + 1) % n], i, (i + 1) % n)),
  'triangle-list': (n) => range(Math.floor(n / 3), (i) => primitive(from(3 * i, 3), 3 * i, 3 * i + 2)),
  'triangle-strip': (n) => range(n - 2, (i) => primitive(i % 2 ? [i, i + 2, i + 1] : from(i, 3), i, i + 2)),
  'triangle-fan': (n) => range(n - 2, (i) => primitive([i + 1, i + 2, 0], i + 1, i + 2)),
  'line-list-adjacency': (n) =>
    range(Math.floor(n / 4), (i) => primitive(from(4 * i, 4), 4 * i + 1, 4 * i + 2, from(4 * i + 1, 2))),
  'line-strip-adjacency': (n) => range(n - 3, (i) => primitive(from(i, 4), i + 1, i + 2, from(i + 1, 2))),
  'triangle-list-adjacency': (n) =>
    range(Math.floor(n / 6), (i) => primitive(from(6 * i, 6), 6 * i, 6 * i + 4, everyOther(from(6 * i, 6)))),
  'triangle-strip-adjacency'(n) {
    const count = Math.floor((n - 4) / 2);
    return range(count, (i) => {
      const all = adjacencyOffsets(i, count).map((offset) => 2 * i + offset);
      return primitive(all, 2 * i, 2 * i + 4, everyOther(all));
    });
  },
  'patch-list': (n, m) => range(Math.floor(n / m), (i) => primitive(from(m * i, m))),
};

export const DRAWABLE = Object.keys(TABLE).filter((topology) => topology !== 'patch-list');
export const restarts = (topology) => /strip|fan|loop/.test(topology);

/** The primitives of a list of indices, in which `marker` ends a run, as the indices themselves. */
export function primitivesOf(topology, indices, marker, patchSize) {
  const runs = [[]];
  for (const index of indices) {
    if (index === marker) runs.push([]);
    else runs.at(-1).push(index);
  }
  return runs.flatMap((run) =>
    TABLE[topology](run.length, patchSize).map(({ all, drawn, first, last }) => ({
      all: all.map((at) => run[at]),
      drawn: drawn.map((at) => run[at]),
      first: run[first],
      last: run[last],
    })),
  );
}
