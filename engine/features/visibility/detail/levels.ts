// Stores a mesh's detail levels. Each is another index pattern over the mesh's vertices; a level with vertices of its
// own has them copied in after the mesh's. So all levels share one address, one set of bounds and one shader.

import { type Geometry, readSequence } from '../../../core/geometry/geometry.ts';
import { RESTART, type Sequence } from '../../../core/geometry/topology.ts';
import { Checks } from '../../../core/gpu/checks.ts';
import type { MeshHandle } from '../../../core/resources/handles.ts';
import type { Mesh, Meshes } from '../../../core/resources/meshes.ts';
import type { Culling } from '../culling.ts';
import type { Level } from '../methods.ts';
import { MAX_LEVELS } from '../structs.ts';
import { indicesOf, verticesOf } from '../triangles.ts';

/** A coarser version of a mesh: give `mesh` or `indices`, or neither to draw nothing from this level on. */
export interface DetailLevel {
  /** How far it strays from the full mesh, in the mesh's own units. */
  error: number;
  /** A mesh with the same attributes. It is copied, and may be destroyed afterwards. */
  mesh?: MeshHandle;
  /** Other indices over the full mesh's vertices, with its topology and vertex offset. */
  indices?: Geometry['indices'];
}

/** A level that has passed its checks. */
export interface LevelSource {
  error: number;
  /** Its indices address the mesh's vertices, and then those of the levels in turn. */
  sequence: Sequence;
  vertices?: Float32Array;
}

export function readLevels(check: Checks, meshes: Meshes, mesh: Mesh, levels: readonly DetailLevel[]): LevelSource[] {
  if (!Array.isArray(levels)) check.reject('levels', levels, 'an array, from fine to coarse');
  if (levels.length > MAX_LEVELS)
    check.reject('levels.length', levels.length, `at most ${MAX_LEVELS}`, 'limit-exceeded');
  const { topology, rule } = mesh.batchKey.pattern;
  if (rule.class === 'patch')
    check.fail('unsupported-combination', `${mesh.name} is a patch-list. Tessellate it by distance instead.`);
  let error = 0;
  let nextVertex = mesh.vertexCount;

  return Array.from(levels, (level: DetailLevel, index) => {
    const field = `levels[${index}]`;
    check.options(level, ['error', 'mesh', 'indices'], field);
    error = check.number(`${field}.error`, level.error, error, 1e30);
    if (level.mesh === undefined) {
      const geometry = { topology, indices: level.indices ?? [], vertexOffset: mesh.baseVertex };
      const inLevel = new Checks(`${check.call}: ${field}`);
      return { error, sequence: readSequence(inLevel, geometry, mesh.vertexCount, meshes.geometry.maxWords) };
    }
    if (level.indices !== undefined)
      check.fail('unsupported-combination', `${field} has both mesh and indices. Give one.`);
    const source = meshes.registry.require(check, `${field}.mesh`, level.mesh);
    requireAlike(check, `${field}.mesh`, source, mesh);
    const sequence = shifted(meshes, source, nextVertex + source.baseVertex - mesh.baseVertex);
    nextVertex += source.vertexCount;
    return { error, sequence, vertices: verticesOf(meshes, source).slice() };
  });
}

function requireAlike(check: Checks, field: string, source: Mesh, mesh: Mesh): void {
  const [has, needs] = [source, mesh].map(({ batchKey }) =>
    batchKey.layout.attributes.map(({ name, size }) => `${name} (${size})`).join(', '),
  );
  if (!needs)
    check.fail('unsupported-combination', `${field} cannot stand in for vertices that a shader makes. Give indices.`);
  if (has !== needs)
    check.fail('invalid-geometry', `${field} has ${has || 'no attributes'}; give it ${needs}, like ${mesh.name}.`);
  if (source.batchKey.pattern.rule.class === 'patch')
    check.fail('unsupported-combination', `${field} is a patch-list; give a mesh that can be drawn.`);
  if (source.batchKey.shader && source.batchKey.shader !== mesh.batchKey.shader) {
    check.fail(
      'unsupported-combination',
      `${field} has a shader of its own, but levels run the full mesh's. Leave it out.`,
    );
  }
}

function shifted(meshes: Meshes, source: Mesh, shift: number): Sequence {
  const { topology, count } = source.batchKey.pattern;
  const own = indicesOf(meshes, source) ?? Uint32Array.from({ length: count }, (_, index) => index);
  return { topology, count, indices: own.map((index) => (index === RESTART ? index : index + shift)) };
}

/** What generated levels have besides. */
interface Extras {
  /** For the full mesh and then each level: the same triangles over fewer vertices. */
  welded?: (Sequence | undefined)[];
  /** Gives the levels' own vertices anew, once the mesh's have moved. */
  follow?: () => Float32Array;
}

/** Takes all the memory that the levels need, or none. */
export function storeLevels(
  culling: Culling,
  mesh: Mesh,
  sources: LevelSource[],
  { welded = [], follow }: Extras = {},
): void {
  const { meshes } = culling.frame.scene.resources;
  const taken: Level['pattern'][] = [];
  const take = (sequence: Sequence) => taken[taken.push(meshes.patterns.acquire(sequence)) - 1];
  const rewrite = (vertices: Float32Array) => {
    const start = mesh.vertices.start + mesh.vertices.length - vertices.length;
    meshes.geometry.store.update(start, new Uint32Array(vertices.buffer));
  };
  try {
    const levels = sources.map(({ error, sequence }) => ({ error, pattern: take(sequence) }));
    const welds = welded.map((sequence) => sequence && take(sequence));
    appendVertices(
      meshes,
      mesh,
      sources.flatMap(({ vertices }) => (vertices ? [vertices] : [])),
    );
    culling.partsOf(mesh).setLevels(levels, welds, follow && (() => rewrite(follow())));
  } catch (error) {
    for (const pattern of taken) meshes.patterns.release(pattern);
    throw error;
  }
}

function appendVertices(meshes: Meshes, mesh: Mesh, added: Float32Array[]): void {
  const { geometry } = meshes;
  const ownWords = mesh.vertexCount * mesh.batchKey.layout.stride;
  if (added.length === 0 && mesh.vertices.length === ownWords) return;
  const span = geometry.allocate(added.reduce((words, { length }) => words + length, ownWords));
  let at = span.start;
  for (const vertices of [verticesOf(meshes, mesh), ...added]) {
    geometry.store.floats.set(vertices, at);
    at += vertices.length;
  }
  geometry.free(mesh.vertices);
  mesh.vertices = span;
}
