// Finds each primitive's neighbours, on the CPU. Vertices at one place count as one, so that a seam in normals or
// uvs is no border.
import { boxAround } from '../../core/geometry/bounds.ts';
import { GEOMETRY_FIELDS, type Geometry, readAttributes, readSequence } from '../../core/geometry/geometry.ts';
import { assemble, ruleOf } from '../../core/geometry/topology.ts';
import { Checks } from '../../core/gpu/checks.ts';

/** Options of `withAdjacency`. */
export interface AdjacencyOptions {
  /** Vertices this close on each axis are joined. Default: a millionth of the mesh's longest side. */
  tolerance?: number;
}

const NONE = -1;

/**
 * The same triangles or lines, in the same order, as a `'triangle-list-adjacency'` or `'line-list-adjacency'`. Where
 * there is no neighbour, a primitive's own far vertex stands in, so a border looks like a fold.
 */
export function withAdjacency<T extends Geometry>(geometry: T, options: AdjacencyOptions = {}) {
  const check = new Checks('withAdjacency');
  check.options<Geometry>(geometry, [...GEOMETRY_FIELDS, 'label', 'shader'] as (keyof Geometry)[], 'the geometry');
  const { positions } = geometry;
  if (!positions) return check.reject('positions', positions, 'an array of numbers', 'invalid-geometry');
  const { count = 0 } = readAttributes(check, geometry, Infinity);
  const sequence = readSequence(check, geometry, count, Infinity);
  const kind = ruleOf(sequence.topology).class;
  if (kind !== 'triangle' && kind !== 'line') {
    check.fail('unsupported-combination', `a ${sequence.topology} has no adjacency. Give triangles or lines.`);
  }
  const { min, max } = boxAround(Float32Array.from(positions), count, 3);
  const extent = Math.max(max[0] - min[0], max[1] - min[1], max[2] - min[2], 1e-30);
  const { tolerance = extent * 1e-6 } = check.options(options, ['tolerance']);
  const places = weld(positions, check.number('tolerance', tolerance, 0), extent);

  const list = assemble(sequence, 'first').map((index) => index + sequence.baseVertex);
  const {
    primitiveRestart,
    vertexOffset,
    firstIndex,
    indexCount,
    firstVertex,
    vertexCount,
    topology,
    indices,
    ...rest
  } = geometry;
  return kind === 'triangle'
    ? { ...rest, topology: 'triangle-list-adjacency' as const, indices: joinTriangles(list, places) }
    : { ...rest, topology: 'line-list-adjacency' as const, indices: joinLines(list, places) };
}

/** For each vertex, the first one at its place. */
function weld(positions: ArrayLike<number>, tolerance: number, extent: number): Int32Array {
  const places = new Int32Array(positions.length / 3);
  const before = new Int32Array(places.length);
  const newest = new Map<number, number>();
  // Cells are much wider than the tolerance, so most vertices need to look in one only.
  const side = Math.max(tolerance * 32, extent * 1e-5);
  const cellOf = (vertex: number, corner: number, reach: number) => {
    let hash = 0;
    for (let axis = 0; axis < 3; axis++) {
      const at = positions[vertex * 3 + axis] + (corner & (1 << axis) ? reach : -reach);
      hash = Math.imul(hash ^ Math.floor(at / side + 0.37), 0x9e3779b1) >> 1;
    }
    return hash;
  };
  const isNear = (a: number, b: number, axis: number) =>
    Math.abs(positions[a * 3 + axis] - positions[b * 3 + axis]) <= tolerance;
  const find = (vertex: number) => {
    const home = cellOf(vertex, 0, tolerance);
    const corners = home === cellOf(vertex, 7, tolerance) ? 1 : 8;
    for (let corner = 0; corner < corners; corner++) {
      for (let at = newest.get(cellOf(vertex, corner, tolerance)) ?? NONE; at !== NONE; at = before[at]) {
        if (isNear(vertex, at, 0) && isNear(vertex, at, 1) && isNear(vertex, at, 2)) return at;
      }
    }
    return vertex;
  };
  for (let vertex = 0; vertex < places.length; vertex++) {
    places[vertex] = find(vertex);
    if (places[vertex] !== vertex) continue;
    const cell = cellOf(vertex, 0, 0);
    before[vertex] = newest.get(cell) ?? NONE;
    newest.set(cell, vertex);
  }
  return places;
}

/** A neighbour runs along the common edge the other way. Of several, the first counts; one without area never does. */
function joinTriangles(list: Uint32Array, places: Int32Array): Uint32Array {
  const turn = (corner: number, by: number) => corner - (corner % 3) + ((corner + by) % 3);
  const placeAt = (corner: number, by: number) => places[list[turn(corner, by)]];
  const farVertices = new Map<number, number>();
  for (let corner = list.length - 1; corner >= 0; corner--) {
    const [from, to, far] = [placeAt(corner, 0), placeAt(corner, 1), placeAt(corner, 2)];
    if (from !== to && far !== from && far !== to) farVertices.set(from * places.length + to, list[turn(corner, 2)]);
  }
  const indices = new Uint32Array(list.length * 2);
  for (let corner = 0; corner < list.length; corner++) {
    const backwards = placeAt(corner, 1) * places.length + placeAt(corner, 0);
    indices[corner * 2] = list[corner];
    indices[corner * 2 + 1] = farVertices.get(backwards) ?? list[turn(corner, 2)];
  }
  return indices;
}

/** A neighbour is the first other line that meets this one's end. */
function joinLines(list: Uint32Array, places: Int32Array): Uint32Array {
  const [first, second] = [0, 1].map(() => new Int32Array(places.length).fill(NONE));
  for (let end = 0; end < list.length; end++) {
    const place = places[list[end]];
    if (place === places[list[end ^ 1]]) continue;
    if (first[place] === NONE) first[place] = end;
    else if (second[place] === NONE) second[place] = end;
  }
  const beyond = (end: number) => {
    const place = places[list[end]];
    const other = first[place] === end ? second[place] : first[place];
    return list[(other === NONE ? end : other) ^ 1];
  };
  const indices = new Uint32Array(list.length * 2);
  for (let end = 0; end < list.length; end += 2) {
    indices.set([beyond(end), list[end], list[end + 1], beyond(end + 1)], end * 2);
  }
  return indices;
}
