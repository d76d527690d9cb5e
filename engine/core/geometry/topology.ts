// Primitive assembly: which vertices of an index run make up each point, line, triangle or patch.

export type PrimitiveClass = 'point' | 'line' | 'triangle' | 'patch';

/** WebGPU's five topologies, and those of Vulkan and glTF that it lacks. */
export type Topology =
  | GPUPrimitiveTopology
  | 'line-loop'
  | 'triangle-fan'
  | 'line-list-adjacency'
  | 'line-strip-adjacency'
  | 'triangle-list-adjacency'
  | 'triangle-strip-adjacency'
  | 'patch-list';

/** Ends a run. Indices of every width are stored in 32 bits, with this one marker. */
export const RESTART = 0xffffffff;

export interface TopologyRule {
  class: PrimitiveClass;
  /** Vertices in a primitive, adjacent ones included. */
  size: number;
  /** Vertices from the start of one primitive to the next. */
  step: number;
  /** The position in the run of vertex `k` of primitive `i`, where a run has `count` primitives. */
  position(i: number, k: number, count: number): number;
  /** Which of a primitive's vertices are drawn, starting with the first provoking vertex. */
  drawn: readonly number[];
  /** Which of the drawn vertices is the last provoking vertex. */
  last(i: number): number;
}

function rule(kind: PrimitiveClass, size: number, step: number, overrides?: Partial<TopologyRule>): TopologyRule {
  const drawn = overrides?.drawn ?? Array.from({ length: size }, (_, k) => k);
  return {
    class: kind,
    size,
    step,
    drawn,
    position: (i, k) => i * step + k,
    last: () => drawn.length - 1,
    ...overrides,
  };
}

// Every other triangle of a strip swaps its last two vertices, to keep the winding.
const lastInStrip = (i: number) => 2 - (i & 1);

function positionInAdjacencyStrip(i: number, k: number, count: number): number {
  const before = i === 0 ? 1 : -2;
  const after = i === count - 1 ? 5 : 6;
  const offsets = i & 1 ? [0, 3, 4, after, 2, before] : [0, before, 2, after, 4, 3];
  return 2 * i + offsets[k];
}

const RULES: Record<Exclude<Topology, 'patch-list'>, TopologyRule> = {
  'point-list': rule('point', 1, 1),
  'line-list': rule('line', 2, 2),
  'line-strip': rule('line', 2, 1),
  'line-loop': rule('line', 2, 1, { position: (i, k, count) => (i + k) % count }),
  'triangle-list': rule('triangle', 3, 3),
  'triangle-strip': rule('triangle', 3, 1, { position: (i, k) => i + (i & 1 && k ? 3 - k : k), last: lastInStrip }),
  'triangle-fan': rule('triangle', 3, 1, { position: (i, k) => (k === 2 ? 0 : i + 1 + k), last: () => 1 }),
  'line-list-adjacency': rule('line', 4, 4, { drawn: [1, 2] }),
  'line-strip-adjacency': rule('line', 4, 1, { drawn: [1, 2] }),
  'triangle-list-adjacency': rule('triangle', 6, 6, { drawn: [0, 2, 4] }),
  'triangle-strip-adjacency': rule('triangle', 6, 2, {
    drawn: [0, 2, 4],
    position: positionInAdjacencyStrip,
    last: lastInStrip,
  }),
};

export const TOPOLOGIES = [...Object.keys(RULES), 'patch-list'] as Topology[];

export function ruleOf(topology: Topology, patchSize = 1): TopologyRule {
  return topology === 'patch-list' ? rule('patch', patchSize, patchSize) : RULES[topology];
}

export const canRestart = (topology: Topology): boolean => !topology.includes('-list');

export const isNative = (topology: Topology): topology is GPUPrimitiveTopology =>
  /^(point|line|triangle)-(list|strip)$/.test(topology);

/** A sequence of vertices and how to read it. Without indices the vertices count up from 0. */
export interface Sequence {
  topology: Topology;
  count: number;
  indices?: Uint32Array;
  patchSize?: number;
}

function forEachRun(sequence: Sequence, visit: (start: number, primitives: number) => void): void {
  const { topology, count, indices } = sequence;
  const { size, step } = ruleOf(topology, sequence.patchSize);
  for (let start = 0; start < count; ) {
    const marker = indices && canRestart(topology) ? indices.indexOf(RESTART, start) : -1;
    const length = (marker < 0 ? count : marker) - start;
    if (length >= size) visit(start, topology === 'line-loop' ? length : Math.floor((length - size) / step) + 1);
    start += length + 1;
  }
}

export function countPrimitives(sequence: Sequence): number {
  let total = 0;
  forEachRun(sequence, (_, primitives) => {
    total += primitives;
  });
  return total;
}

/**
 * The sequence as an explicit list of primitives.
 * - `'all'`: every vertex, adjacent ones included.
 * - `'first'`, `'last'`: the drawn vertices, turned so that this provoking vertex leads, with the winding kept.
 */
export function assemble(sequence: Sequence, vertices: 'all' | 'first' | 'last'): Uint32Array {
  const { size, drawn, position, last } = ruleOf(sequence.topology, sequence.patchSize);
  const width = vertices === 'all' ? size : drawn.length;
  const list = new Uint32Array(countPrimitives(sequence) * width);
  let written = 0;
  forEachRun(sequence, (start, primitives) => {
    for (let i = 0; i < primitives; i++) {
      const lead = vertices === 'last' ? last(i) : 0;
      for (let k = 0; k < width; k++) {
        const at = start + position(i, vertices === 'all' ? k : drawn[(lead + k) % width], primitives);
        list[written++] = sequence.indices ? sequence.indices[at] : at;
      }
    }
  });
  return list;
}

/** In a `cornerTable`: the run's first vertex, as the centre of a fan is. */
const RUN_START = 15;

/**
 * `assemble` as a number, for a shader. Four bits for each drawn vertex of an even primitive, and from bit 12 for
 * those of an odd one, give its distance from the primitive's start.
 */
export function cornerTable({ step, drawn, position, last }: TopologyRule, provoking: 'first' | 'last'): number {
  let table = 0;
  for (const i of [2, 3]) {
    const lead = provoking === 'last' ? last(i) : 0;
    for (let k = 0; k < drawn.length; k++) {
      const distance = position(i, drawn[(lead + k) % drawn.length], Infinity) - i * step;
      table |= (distance < 0 ? RUN_START : distance) << (4 * (3 * (i & 1) + k));
    }
  }
  return table;
}

/** Three lines for each triangle of a list. */
export function edgesOf(triangles: Uint32Array): Uint32Array {
  const edges = new Uint32Array(triangles.length * 2);
  for (let i = 0; i < triangles.length; i++) {
    edges[2 * i] = triangles[i];
    edges[2 * i + 1] = triangles[i % 3 === 2 ? i - 2 : i + 1];
  }
  return edges;
}

/** A line list without the lines that repeat an earlier one, in either direction. */
export function distinctLines(lines: Uint32Array): Uint32Array {
  const seen = new Set<number>();
  const kept: number[] = [];
  for (let i = 0; i < lines.length; i += 2) {
    const [a, b] = [lines[i], lines[i + 1]];
    if (seen.size < seen.add(Math.min(a, b) * 2 ** 26 + Math.max(a, b)).size) kept.push(a, b);
  }
  return Uint32Array.from(kept);
}

/** `copies` of an index run, each `stride` vertices after the one before, with restarts between them if asked. */
export function repeat(indices: Uint32Array, copies: number, stride: number, restartBetween: boolean): Uint32Array {
  const period = indices.length + Number(restartBetween);
  const repeated = new Uint32Array(period * copies).fill(RESTART);
  for (let copy = 0; copy < copies; copy++) {
    for (let i = 0; i < indices.length; i++) {
      if (indices[i] !== RESTART) repeated[copy * period + i] = indices[i] + copy * stride;
    }
  }
  return repeated;
}

/** One strip for each row of cells of a grid of `columns` × `rows` vertices, facing +Y when rows run along +Z. */
export function gridStrips(columns: number, rows: number): Uint32Array {
  const period = 2 * columns + 1;
  const indices = new Uint32Array(period * (rows - 1) - 1).fill(RESTART);
  for (let row = 0; row < rows - 1; row++) {
    for (let column = 0; column < columns; column++) {
      indices[row * period + 2 * column] = row * columns + column;
      indices[row * period + 2 * column + 1] = (row + 1) * columns + column;
    }
  }
  return indices;
}
