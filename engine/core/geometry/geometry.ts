// What a mesh is made from, and the checks that it must pass.
import type { Checks } from '../gpu/checks.ts';
import type { Box } from './bounds.ts';
import { canRestart, RESTART, type Sequence, TOPOLOGIES, type Topology } from './topology.ts';

/** Per-vertex data, one array for each attribute. */
export interface VertexData {
  /** x y z. */
  positions?: ArrayLike<number>;
  /** x y z. Lit triangles without normals are shaded flat; lines and points are unlit. */
  normals?: ArrayLike<number>;
  /** x y z and the bitangent's sign. Without them, a normal map uses the uvs' slope on screen. */
  tangents?: ArrayLike<number>;
  /** u v, from the top left of the texture. */
  uvs?: ArrayLike<number>;
  /** A second set of uvs. */
  uvs1?: ArrayLike<number>;
  /** Linear r g b a. */
  colors?: ArrayLike<number>;
  /** Attributes of 1 to 4 floats for custom shaders, which read them with `attribute_<name>(vertex)`. */
  attributes?: Record<string, { size: number; data: ArrayLike<number> }>;
}

/** Vertices, and how they join into primitives. */
export interface Geometry extends VertexData {
  /** 8, 16 or 32 bits wide. A plain array counts as 32 bits. */
  indices?: Uint8Array | Uint16Array | Uint32Array | readonly number[];
  /** Default `'triangle-list'`. */
  topology?: Topology;
  /** Whether the all-ones index ends a run. Default: on for strips, fans and loops. */
  primitiveRestart?: boolean;
  /** Control points in each patch of a `'patch-list'`. */
  patchSize?: number;
  /** Added to each index, after the comparison for restart. May be negative. */
  vertexOffset?: number;
  /** The part of the indices to draw. */
  firstIndex?: number;
  indexCount?: number;
  /** The part of the vertices to draw, where there are no indices. Without positions: how many a shader makes. */
  firstVertex?: number;
  vertexCount?: number;
  /** Replaces the measured bounds, for vertices that a shader moves or makes. */
  bounds?: Box;
}

const STANDARD_SIZES = { positions: 3, normals: 3, tangents: 4, uvs: 2, uvs1: 2, colors: 4 } as const;

export const VERTEX_DATA_FIELDS = [...(Object.keys(STANDARD_SIZES) as (keyof VertexData)[]), 'attributes'] as const;
export const GEOMETRY_FIELDS = [
  ...VERTEX_DATA_FIELDS,
  ...(['indices', 'topology', 'primitiveRestart', 'patchSize', 'vertexOffset', 'bounds'] as const),
  ...(['firstIndex', 'indexCount', 'firstVertex', 'vertexCount'] as const),
];

export interface Attribute {
  /** A field of `VertexData`, or `attribute_<name>`. */
  name: string;
  size: number;
  data: ArrayLike<number>;
}

/** The attributes in a fixed order, and the number of vertices that they all describe. */
export function readAttributes(check: Checks, vertices: VertexData, maxWords: number) {
  const attributes: Attribute[] = [];
  for (const [name, size] of Object.entries(STANDARD_SIZES)) {
    const data = vertices[name as keyof typeof STANDARD_SIZES];
    if (data !== undefined) attributes.push({ name, size, data });
  }
  const custom = check.record('attributes', vertices.attributes);
  for (const name of Object.keys(custom).sort()) {
    const { size, data } = check.options(custom[name], ['size', 'data'], `attributes.${name}`);
    check.identifier('an attribute name', name);
    attributes.push({ name: `attribute_${name}`, size: check.integer(`attributes.${name}.size`, size, 1, 4), data });
  }

  let count: number | undefined;
  let words = 0;
  for (const { name, size, data } of attributes) {
    if (typeof data !== 'object' || !Number.isInteger(data?.length) || data.length < 0) {
      check.reject(name, data, 'an array of numbers', 'invalid-geometry');
    }
    if (data.length % size !== 0) {
      check.fail('invalid-geometry', `${name} has ${data.length} numbers; give ${size} for each vertex.`);
    }
    count ??= data.length / size;
    if (data.length !== count * size) {
      const cure = `give ${count * size}, which is ${size} for each of the ${count} vertices in ${attributes[0].name}`;
      check.fail('invalid-geometry', `${name} has ${data.length} numbers; ${cure}.`);
    }
    words += data.length;
    if (words > maxWords) {
      check.fail('limit-exceeded', `the vertices need over ${maxWords * 4} bytes, this device's limit. Use fewer.`);
    }
    for (let i = 0; i < data.length; i++) {
      if (typeof data[i] !== 'number' || !Number.isFinite(Math.fround(data[i]))) {
        check.reject(`${name}[${i}]`, data[i], 'a finite number', 'invalid-geometry');
      }
    }
  }
  return { attributes, count };
}

/** The part of the geometry that is drawn, with indices widened to 32 bits. */
export interface DrawnSequence extends Sequence {
  /** The vertex that index 0 stands for. */
  baseVertex: number;
}

export function readSequence(check: Checks, geometry: Geometry, vertexCount: number, maxWords: number): DrawnSequence {
  const topology = check.oneOf('topology', geometry.topology ?? 'triangle-list', TOPOLOGIES);
  const { indices, primitiveRestart = canRestart(topology) } = geometry;
  if (check.boolean('primitiveRestart', primitiveRestart) && !canRestart(topology)) {
    const cure = 'Leave it out, or use a strip, fan or loop.';
    check.fail('unsupported-combination', `primitiveRestart is true, but a ${topology} cannot restart. ${cure}`);
  }
  const refuse = (field: keyof Geometry, reason: string) => {
    if (geometry[field] !== undefined) check.fail('unsupported-combination', `${field} ${reason}. Leave it out.`);
  };
  if (topology !== 'patch-list') refuse('patchSize', `belongs to a patch-list, not a ${topology}`);
  const patchSize = topology === 'patch-list' ? check.integer('patchSize', geometry.patchSize, 1, 32) : undefined;

  if (indices === undefined) {
    refuse('firstIndex', 'needs indices');
    refuse('indexCount', 'needs indices');
    if (geometry.vertexOffset !== 0) refuse('vertexOffset', 'needs indices; without them use firstVertex');
    const baseVertex = check.integer('firstVertex', geometry.firstVertex ?? 0, 0, vertexCount);
    const left = vertexCount - baseVertex;
    return {
      topology,
      patchSize,
      baseVertex,
      count: check.integer('vertexCount', geometry.vertexCount ?? left, 0, left),
    };
  }

  refuse('firstVertex', 'is for meshes without indices; with them use vertexOffset');
  if (geometry.positions) refuse('vertexCount', 'is for meshes without indices; with them use indexCount');
  const isTyped = indices instanceof Uint8Array || indices instanceof Uint16Array || indices instanceof Uint32Array;
  if (!isTyped && !Array.isArray(indices)) {
    check.reject('indices', indices, 'a Uint8Array, Uint16Array, Uint32Array or array', 'invalid-geometry');
  }
  const first = check.integer('firstIndex', geometry.firstIndex ?? 0, 0, indices.length);
  const count = check.integer('indexCount', geometry.indexCount ?? indices.length - first, 0, indices.length - first);
  if (count > maxWords) check.reject('indices.length', count, `at most ${maxWords}`, 'limit-exceeded');
  const baseVertex = check.integer('vertexOffset', geometry.vertexOffset ?? 0, -(2 ** 31), 2 ** 31 - 1);
  const allOnes = isTyped ? 2 ** (8 * indices.BYTES_PER_ELEMENT) - 1 : RESTART;

  const widened = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    const index = indices[first + i];
    if (primitiveRestart && index === allOnes) {
      widened[i] = RESTART;
    } else if (Number.isInteger(index) && index >= 0 && index + baseVertex >= 0 && index + baseVertex < vertexCount) {
      widened[i] = index;
    } else {
      const offset = baseVertex === 0 ? '' : ` plus vertexOffset ${baseVertex}`;
      const cure = index === allOnes ? 'To end a run here, use a strip with primitiveRestart.' : 'Correct the index.';
      const cause = `indices[${first + i}] is ${index}${offset}, which is out of range for ${vertexCount} vertices.`;
      check.fail('index-out-of-range', `${cause} ${cure}`);
    }
  }
  return { topology, patchSize, baseVertex, count, indices: widened };
}
