// How a stage's output lies in its buffer: a header, then a plain list of primitives.
import { defineStruct } from '../../core/gpu/struct.ts';

/** What a stage's output is stored and drawn as. */
export type ListTopology = 'point-list' | 'line-list' | 'triangle-list';

/** The vertices of a list of primitives, one array for each attribute that a stage keeps. */
export interface OutputVertices<Numbers = Float32Array> {
  /** x y z. */
  positions: Numbers;
  /** x y z. */
  normals: Numbers;
  /** u v. */
  uvs: Numbers;
  /** Linear r g b a. */
  colors: Numbers;
  /** The four numbers of `vertex.custom`. */
  custom: Numbers;
}

/** What `readOutput` gives. */
export interface OutputContents extends OutputVertices {
  topology: ListTopology;
  primitives: number;
  /** How many more primitives were emitted than the capacity holds. */
  dropped: number;
}

export const LIST_TOPOLOGIES = ['point-list', 'line-list', 'triangle-list'] as const;
export const verticesOf = (topology: ListTopology): number => LIST_TOPOLOGIES.indexOf(topology) + 1;

export const HeaderStruct = defineStruct('OutputHeader', {
  primitives: 'u32',
  /** Dropped ones included. */
  emitted: 'u32',
  /** Kept across frames, so that an overflow between two looks is not missed. */
  mostEmitted: 'u32',
  /** The arguments of a `drawIndirect`. */
  draw: 'vec4u',
});

export const StoredVertexStruct = defineStruct('StoredVertex', {
  position: 'vec3f',
  u: 'f32',
  normal: 'vec3f',
  v: 'f32',
  color: 'vec4f',
  custom: 'vec4f',
});

/** Counts stop here, so that no sum of a few of them wraps round. */
export const COUNT_WGSL = 'const MAX_COUNT = 1u << 29u;\n';
export const OUTPUT_WGSL = `${HeaderStruct.wgsl}${StoredVertexStruct.wgsl}
struct StageOutput { header: OutputHeader, vertices: array<StoredVertex> }
`;

export const outputBytes = (vertices: number): number => (HeaderStruct.words + vertices * StoredVertexStruct.words) * 4;

const { at } = StoredVertexStruct;
const run = (start: number, length: number) => Array.from({ length }, (_, i) => start + i);
/** The words of a stored vertex that each attribute takes. */
const PLACES: OutputVertices<number[]> = {
  positions: run(at.position, 3),
  normals: run(at.normal, 3),
  uvs: [at.u, at.v],
  colors: run(at.color, 4),
  custom: run(at.custom, 4),
};
export const OUTPUT_ATTRIBUTES = Object.keys(PLACES) as (keyof OutputVertices)[];

/** Where number `index` of an attribute's array lies in the buffer. */
function wordOf(places: number[], index: number): number {
  const vertex = Math.floor(index / places.length);
  return HeaderStruct.words + vertex * StoredVertexStruct.words + places[index % places.length];
}

export function decodeOutput(bytes: ArrayBuffer, topology: ListTopology): OutputContents {
  const words = new Uint32Array(bytes);
  const floats = new Float32Array(bytes);
  const primitives = words[HeaderStruct.at.primitives];
  const contents = { topology, primitives, dropped: words[HeaderStruct.at.emitted] - primitives } as OutputContents;
  for (const name of OUTPUT_ATTRIBUTES) {
    const places = PLACES[name];
    const numbers = new Float32Array(primitives * verticesOf(topology) * places.length);
    contents[name] = numbers.map((_, index) => floats[wordOf(places, index)]);
  }
  return contents;
}

export function encodeOutput(vertices: Partial<OutputVertices<ArrayLike<number>>>, topology: ListTopology): Uint8Array {
  const count = (vertices.positions?.length ?? 0) / 3;
  const words = new Uint32Array(outputBytes(count) / 4);
  const floats = new Float32Array(words.buffer);
  words[HeaderStruct.at.primitives] = words[HeaderStruct.at.emitted] = count / verticesOf(topology);
  words.set([count, 1], HeaderStruct.at.draw);
  for (const name of OUTPUT_ATTRIBUTES) {
    const places = PLACES[name];
    const blank = name === 'colors' ? 1 : 0;
    for (let i = 0; i < count * places.length; i++) floats[wordOf(places, i)] = vertices[name]?.[i] ?? blank;
  }
  return new Uint8Array(words.buffer);
}
