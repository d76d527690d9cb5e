import { type Box, boxAround, type Sphere, sphereAround, sphereAroundBox } from '../geometry/bounds.ts';
import {
  type Attribute,
  GEOMETRY_FIELDS,
  type Geometry,
  readAttributes,
  readSequence,
  VERTEX_DATA_FIELDS,
  type VertexData,
} from '../geometry/geometry.ts';
import { weld } from '../geometry/weld.ts';
import type { Span } from '../gpu/arena.ts';
import { MirroredBuffer } from '../gpu/buffers.ts';
import { Checks, optional } from '../gpu/checks.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { defineStruct } from '../gpu/struct.ts';
import { GeometryArena } from './geometry-arena.ts';
import { type MeshHandle, Registry, SLOT_MASK } from './handles.ts';
import { type Interned, Interner } from './interner.ts';
import { type Pattern, Patterns } from './patterns.ts';
import type { Shader, ShaderOptions, Shaders } from './shaders.ts';

/** Options of `createMesh` and `updateMesh`. */
export interface MeshOptions extends Geometry {
  label?: string;
  /**
   * WGSL with `fn deform(vertex: Vertex) -> Vertex`, which moves or makes this mesh's vertices under any material.
   * Meshes that are given the same object share its parameters, and can share a draw.
   */
  shader?: ShaderOptions;
}

/** The box has the sphere's centre. The revision changes with each edit. */
export const MeshStruct = defineStruct('Mesh', {
  sphere: 'vec4f',
  halfSize: 'vec3f',
  firstWord: 'u32',
  revision: 'u32',
});

/** Vertices are interleaved floats; offsets and the stride are in words. */
export interface VertexLayout {
  stride: number;
  attributes: { name: string; size: number; offset: number }[];
}

/** A mesh's part of the batch key: all that a draw depends on. Meshes with the same one can share a draw. */
export interface MeshBatchKey extends Interned {
  pattern: Pattern & Interned;
  /** The same triangles over fewer vertices, for draws that read positions alone. */
  welded: (Pattern & Interned) | undefined;
  layout: VertexLayout;
  shader: Shader | undefined;
  /** How many batches have it. */
  batches: number;
}

interface MeshContents {
  batchKey: MeshBatchKey;
  vertices: Span;
  vertexCount: number;
  baseVertex: number;
  givenBounds: Box | undefined;
}

export interface Mesh extends MeshContents {
  readonly handle: MeshHandle;
  name: string;
  box: Box;
  sphere: Sphere;
  readonly watchers: Set<MeshWatcher>;
  /** A mesh that was edited once may be again, so its entities are not grouped by their bounds. */
  wasEdited?: boolean;
  /** Set if the GPU makes its vertices. `setParameters` then reaches the shader that does so. */
  generator?: { shader: Shader | undefined };
}

/** Keeps something that a feature derived from a mesh in step with it. */
export interface MeshWatcher {
  moved?(): void;
  /** The mesh was replaced or destroyed. */
  discarded(): void;
}

const MESH_FIELDS = [...GEOMETRY_FIELDS, 'label', 'shader'] as const;
const UNMEASURED: Pick<Mesh, 'box' | 'sphere'> = { box: { min: [0, 0, 0], max: [0, 0, 0] }, sphere: [0, 0, 0, 0] };

export class Meshes {
  readonly registry = new Registry<'mesh', Mesh>('mesh');
  readonly geometry: GeometryArena;
  readonly table: MirroredBuffer;
  /** Meshes that were destroyed or changed their batch key since the last frame: their entities need another batch. */
  readonly rekeyed = new Set<number>();
  /** Meshes whose vertices have changed since the last frame: their entities must be placed again. */
  readonly edited = new Set<number>();
  /** Rises when the bounds or the address of a mesh that may be in use change. */
  version = 0;
  private revisions = 0;
  private readonly batchKeys = new Interner<Omit<MeshBatchKey, keyof Interned>>();
  readonly patterns: Patterns;
  private readonly shaders: Shaders;
  private readonly welds: boolean;

  constructor(gpu: Gpu, shaders: Shaders) {
    this.geometry = new GeometryArena(gpu);
    this.patterns = new Patterns(this.geometry, gpu.features.sharedPatterns);
    this.table = new MirroredBuffer(gpu, 'mesh table', GPUBufferUsage.STORAGE);
    this.shaders = shaders;
    this.welds = gpu.features.weldedDraws;
  }

  create(options: MeshOptions): MeshHandle {
    const check = new Checks('createMesh');
    check.options(options, MESH_FIELDS, 'the geometry');
    return this.registry.add(check, (handle) => {
      const name = this.registry.nameOf(check, handle, options.label);
      const mesh = {
        handle,
        name,
        ...this.store(check, name, options),
        ...UNMEASURED,
        watchers: new Set<MeshWatcher>(),
      };
      this.measure(mesh);
      return mesh;
    });
  }

  update(handle: MeshHandle, options: MeshOptions): void {
    const check = new Checks('updateMesh');
    const mesh = this.registry.require(check, 'mesh', handle);
    const name = check.text('label', check.options(options, MESH_FIELDS, 'the geometry').label ?? mesh.name);
    const contents = this.store(check, name, options);
    if (contents.batchKey !== mesh.batchKey) this.rekeyed.add(handle);
    this.discard(mesh);
    this.measure(Object.assign(mesh, contents, { name }));
    this.version++;
    this.noteEdit(mesh);
  }

  updateVertices(handle: MeshHandle, data: VertexData, firstVertex: number): void {
    const check = new Checks('updateMeshVertices');
    const mesh = this.registry.require(check, 'mesh', handle);
    const { layout } = mesh.batchKey;
    check.options(data, VERTEX_DATA_FIELDS, 'the vertices');
    const { attributes, count = 0 } = readAttributes(check, data, this.geometry.maxWords);
    if (check.integer('firstVertex', firstVertex, 0) + count > mesh.vertexCount) {
      const cause = `${count} vertices from ${firstVertex} do not fit in the mesh's ${mesh.vertexCount}`;
      check.fail('invalid-geometry', `${cause}. To resize it, use updateMesh.`);
    }
    for (const { name, size } of attributes) {
      if (!layout.attributes.some((known) => known.name === name && known.size === size)) {
        check.fail('invalid-geometry', `the mesh has no ${name} of size ${size}. To add them, use updateMesh.`);
      }
    }
    const start = mesh.vertices.start + firstVertex * layout.stride;
    this.geometry.store.edit(start, count * layout.stride);
    this.interleave(attributes, layout, start);
    if (data.positions) {
      if (mesh.batchKey.welded)
        this.unweld(mesh, internKey(mesh.batchKey.pattern, undefined, layout, mesh.batchKey.shader));
      if (!mesh.givenBounds) {
        this.measure(mesh);
        this.version++;
      }
      for (const watcher of mesh.watchers) watcher.moved?.();
    }
    this.noteEdit(mesh);
  }

  /** For a new triangle list with a shader, which must move the vertices alike that these indices join. */
  setWelded(mesh: Mesh, indices: Uint32Array): void {
    if (!this.welds) return;
    const { batchKey } = mesh;
    const welded = this.patterns.acquire({ topology: 'triangle-list', count: indices.length, indices });
    const key = internKey(batchKey.pattern, welded, batchKey.layout, batchKey.shader);
    mesh.batchKey = this.batchKeys.acquire(key, () => ({ ...batchKey, welded, batches: 0 }));
    this.batchKeys.release(batchKey);
  }

  /** Gives a mesh a batch key that no other shares, and so batches of its own. Call it after appending vertices too. */
  setApart(mesh: Mesh, watcher: MeshWatcher): void {
    this.unweld(mesh, `apart ${this.version++}`);
    mesh.watchers.add(watcher);
    this.measure(mesh);
    this.edited.add(mesh.handle);
  }

  destroy(handle: MeshHandle): void {
    const mesh = this.registry.require(new Checks('destroyMesh'), 'mesh', handle);
    this.discard(mesh);
    this.registry.remove(mesh);
    this.rekeyed.add(handle);
  }

  private noteEdit(mesh: Mesh): void {
    if (!mesh.wasEdited) this.rekeyed.add(mesh.handle);
    mesh.wasEdited = true;
    this.edited.add(mesh.handle);
    const at = (mesh.handle & SLOT_MASK) * MeshStruct.words + MeshStruct.at.revision;
    this.table.edit(at, 1);
    this.table.words[at] = ++this.revisions;
  }

  private unweld(mesh: Mesh, key: string): void {
    const { batchKey } = mesh;
    mesh.batchKey = this.batchKeys.acquire(key, () => ({ ...batchKey, welded: undefined, batches: 0 }));
    if (batchKey.welded) this.patterns.release(batchKey.welded);
    this.batchKeys.release(batchKey);
    this.rekeyed.add(mesh.handle);
  }

  /** Checks everything, then takes all that the mesh needs or nothing. */
  private store(check: Checks, name: string, options: MeshOptions): MeshContents {
    const { geometry } = this;
    if (options.positions === undefined && !(options.shader && options.bounds && options.vertexCount !== undefined)) {
      check.fail('invalid-geometry', 'positions is missing; give them, or a shader with vertexCount and bounds.');
    }
    const { attributes, count } = readAttributes(check, options, geometry.maxWords);
    const vertexCount = count ?? check.integer('vertexCount', options.vertexCount, 0, 2 ** 24);
    const sequence = readSequence(check, options, vertexCount, geometry.maxWords);
    const givenBounds = options.bounds === undefined ? undefined : readBounds(check, options.bounds);
    const layout = layOut(attributes);

    const undo: (() => void)[] = [];
    try {
      const shader = this.shaders.acquire(check, 'mesh', name, options.shader);
      undo.push(() => this.shaders.release(shader));
      const vertices = geometry.allocate(vertexCount * layout.stride);
      undo.push(() => geometry.free(vertices));
      const pattern = this.patterns.acquire(sequence);
      undo.push(() => this.patterns.release(pattern));
      const positions = this.welds && !shader ? options.positions : undefined;
      const welded = optional(positions && weld(sequence, positions, sequence.baseVertex), (each) =>
        this.patterns.acquire(each),
      );
      this.interleave(attributes, layout, vertices.start);
      const batchKey = this.batchKeys.acquire(internKey(pattern, welded, layout, shader), () => ({
        pattern,
        welded,
        layout,
        shader,
        batches: 0,
      }));
      return { batchKey, vertices, vertexCount, baseVertex: sequence.baseVertex, givenBounds };
    } catch (error) {
      for (const step of undo) step();
      throw error;
    }
  }

  private discard(mesh: Mesh): void {
    const { batchKey, vertices } = mesh;
    for (const watcher of mesh.watchers) watcher.discarded();
    mesh.watchers.clear();
    mesh.generator = undefined;
    this.geometry.free(vertices);
    this.patterns.release(batchKey.pattern);
    if (batchKey.welded) this.patterns.release(batchKey.welded);
    this.shaders.release(batchKey.shader);
    this.batchKeys.release(batchKey);
  }

  private interleave(attributes: Attribute[], { stride, attributes: places }: VertexLayout, start: number): void {
    const { floats } = this.geometry.store;
    for (const { name, size, data } of attributes) {
      let at = start + (places.find((place) => place.name === name)?.offset ?? 0);
      for (let i = 0; i < data.length; i += size, at += stride) {
        for (let k = 0; k < size; k++) floats[at + k] = data[i + k];
      }
    }
  }

  private measure(mesh: Mesh): void {
    const { stride } = mesh.batchKey.layout;
    const positions = this.geometry.store.floats.subarray(mesh.vertices.start);
    const count = mesh.vertices.length / stride;
    mesh.box = mesh.givenBounds ?? boxAround(positions, count, stride);
    mesh.sphere = mesh.givenBounds ? sphereAroundBox(mesh.box) : sphereAround(mesh.box, positions, count, stride);

    const at = (mesh.handle & SLOT_MASK) * MeshStruct.words;
    this.table.edit(at, MeshStruct.words);
    this.table.floats.set(mesh.sphere, at + MeshStruct.at.sphere);
    for (let k = 0; k < 3; k++) this.table.floats[at + MeshStruct.at.halfSize + k] = mesh.box.max[k] - mesh.sphere[k];
    // A negative offset wraps, and wraps back when the shader adds an index.
    this.table.words[at + MeshStruct.at.firstWord] = mesh.vertices.start + mesh.baseVertex * stride;
  }
}

function internKey(
  pattern: Interned,
  welded: Interned | undefined,
  { attributes }: VertexLayout,
  shader?: Shader,
): string {
  return `${pattern.id} ${welded?.id} ${shader?.id} ${attributes.map(({ name, size }) => `${name}:${size}`)}`;
}

function layOut(attributes: Attribute[]): VertexLayout {
  const layout: VertexLayout = { stride: 0, attributes: [] };
  for (const { name, size } of attributes) {
    layout.attributes.push({ name, size, offset: layout.stride });
    layout.stride += size;
  }
  return layout;
}

export function readBounds(check: Checks, bounds: Box): Box {
  const { min, max } = check.options(bounds, ['min', 'max'], 'bounds');
  return { min: Array.from(check.vector('bounds.min', min, 3)), max: Array.from(check.vector('bounds.max', max, 3)) };
}
