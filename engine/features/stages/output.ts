// What every stage and feedback fills: a buffer of stated capacity, and the mesh that draws as much as it holds.
import { predicatesOf } from '../../core/draw/predicates.ts';
import type { Box } from '../../core/geometry/bounds.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import { type Checks, optional } from '../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../core/gpu/errors.ts';
import { type Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import { readBuffer } from '../../core/gpu/read-back.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import type { GameBuffer } from '../../core/resources/game-buffers.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import { type Mesh, readBounds } from '../../core/resources/meshes.ts';
import type { Shader } from '../../core/resources/shaders.ts';
import type { Frame } from '../../frame/frame.ts';
import addCountCode from './add-count.wgsl?raw';
import drawCode from './draw-output.wgsl?raw';
import {
  COUNT_WGSL,
  HeaderStruct,
  type ListTopology,
  OUTPUT_WGSL,
  outputBytes,
  StoredVertexStruct,
  verticesOf,
} from './output-layout.ts';

/** What all stages and feedback take. */
export interface OutputOptions {
  label?: string;
  /** The most primitives that it holds, at 64 bytes a vertex. Later ones are dropped, and that is reported. */
  capacity?: number;
  /** A box around all that it may hold, for culling. Default: its entities are never culled. */
  bounds?: Box;
}

export const OUTPUT_FIELDS = ['label', 'capacity', 'bounds'] as const;

export interface OutputSettings {
  name: string;
  topology: ListTopology;
  capacity: number;
  bounds: Box;
}

export const ShapeStruct = defineStruct('OutputShape', { capacity: 'u32', primitiveSize: 'u32' });

/** For motion vectors: if the number of primitives has changed, a vertex's index no longer identifies it. */
const SAME_VERTEX = `stageOutput.header.primitives == stageOutput_previous.header.primitives &&
  stageOutput.vertices[vertex.index].u == stageOutput_previous.vertices[vertex.index].u &&
  stageOutput.vertices[vertex.index].v == stageOutput_previous.vertices[vertex.index].v`;

const MAX_DEFAULT_CAPACITY = 2 ** 17;
const MAX_MESH_VERTICES = 2 ** 24;
const EVERYWHERE: Box = { min: [-1e9, -1e9, -1e9], max: [1e9, 1e9, 1e9] };
const FRAMES_BETWEEN_LOOKS = 30;

/** `likely` is the most primitives that the stage can be expected to emit. */
export function readOutputOptions(
  check: Checks,
  { gpu, batching }: Frame,
  options: OutputOptions,
  kind: { name: string; topology: ListTopology; likely: number },
): OutputSettings {
  const { topology } = kind;
  const fallback = Math.max(1, Math.min(kind.likely, MAX_DEFAULT_CAPACITY));
  const capacity = check.integer('capacity', options.capacity ?? fallback, 1);
  const vertices = Math.min((gpu.maxStorageBytes - outputBytes(0)) / (StoredVertexStruct.words * 4), MAX_MESH_VERTICES);
  const limit = Math.floor(vertices / verticesOf(topology));
  if (capacity > limit) check.reject('capacity', capacity, `at most ${limit}, this device's limit`, 'limit-exceeded');
  predicatesOf(batching).requireRoom(check);
  const bounds = optional(options.bounds, (box) => readBounds(check, box)) ?? EVERYWHERE;
  return { name: check.text('label', options.label ?? kind.name), topology, capacity, bounds };
}

export class Output {
  readonly name: string;
  readonly topology: ListTopology;
  readonly capacity: number;
  readonly mesh: Mesh;
  readonly storage: GameBuffer;
  readonly shape: MirroredBuffer;
  /** The frame in which it was last filled. */
  filledIn = -1;
  private readonly frame: Frame;
  private readonly predicate: number;
  private lookedIn = -Infinity;
  private hasReported = false;

  /** `setParameters` on the mesh reaches `shader`, and `destroyMesh` calls `onDestroy`. */
  constructor(frame: Frame, settings: OutputSettings, shader: Shader | undefined, onDestroy: () => void) {
    const { name, topology, capacity, bounds } = settings;
    const { meshes, buffers } = frame.scene.resources;
    const vertexCount = capacity * verticesOf(topology);
    const buffer = buffers.create({ label: `${name} output`, size: outputBytes(vertexCount) });
    const stageOutput = { buffer, type: 'StageOutput' };
    const reader = { code: drawCode + OUTPUT_WGSL, buffers: { stageOutput }, continuity: SAME_VERTEX, trusted: true };
    const handle = meshes.create({ label: name, topology, vertexCount, bounds, shader: reader });
    this.frame = frame;
    this.name = name;
    this.topology = topology;
    this.capacity = capacity;
    this.mesh = meshes.registry.get(handle) as Mesh;
    this.storage = buffers.registry.get(buffer) as GameBuffer;
    this.predicate = predicatesOf(frame.batching).allocate(0);
    this.shape = new MirroredBuffer(frame.gpu, `${name} shape`, GPUBufferUsage.UNIFORM, ShapeStruct.words);
    this.shape.words[ShapeStruct.at.capacity] = capacity;
    this.shape.words[ShapeStruct.at.primitiveSize] = verticesOf(topology);

    const discarded = () => {
      onDestroy();
      predicatesOf(frame.batching).free(this.predicate);
      this.shape.destroy();
      if (this.hasStorage) buffers.destroy(buffer);
    };
    (this.mesh.batchKey.shader as Shader).predicate = this.predicate;
    this.mesh.generator = { shader };
    this.mesh.watchers.add({ discarded });
  }

  get handle(): MeshHandle {
    return this.mesh.handle;
  }

  /** The game can reach the buffer, and so can destroy it. */
  get hasStorage(): boolean {
    return this.frame.scene.resources.buffers.registry.get(this.storage.handle) !== undefined;
  }

  empty(encoder: GPUCommandEncoder): void {
    encoder.clearBuffer(this.storage.buffer, 0, HeaderStruct.at.mostEmitted * 4);
    encoder.clearBuffer(this.storage.buffer, HeaderStruct.at.draw * 4, 16);
  }

  /** A dispatch that adds the first word of `source` to the output's primitive count. */
  counter(source: () => GPUBuffer): Dispatch {
    const { gpu } = this.frame;
    const code = addCountCode + ShapeStruct.wgsl + HeaderStruct.wgsl + COUNT_WGSL;
    const kernel = gpu.shared('add count', () => new Kernel(gpu, 'add count', code));
    return kernel.bind(() => [this.shape.flush(), source(), this.storage.buffer]);
  }

  /** Hands the count to the frame's draws. */
  publish(encoder: GPUCommandEncoder): void {
    const predicates = predicatesOf(this.frame.batching);
    if (this.hasStorage) {
      predicates.latch(encoder, this.predicate, this.storage.buffer, HeaderStruct.at.primitives * 4);
      return;
    }
    predicates.set(this.predicate, 0);
    const message = `${this.name} holds nothing, because its buffer was destroyed. Destroy its mesh instead.`;
    this.frame.scene.problems.once(`output ${this.handle}`, 'unknown-handle', message);
  }

  /** Now and then reads the header, only to report an overflow. Returns what to call after the submit. */
  lookForOverflow(encoder: GPUCommandEncoder): (() => void) | undefined {
    const { gpu, views } = this.frame;
    const isDue = this.filledIn > this.lookedIn && views.frame >= this.lookedIn + FRAMES_BETWEEN_LOOKS;
    if (!isDue || this.hasReported || !this.hasStorage) return undefined;
    this.lookedIn = views.frame;
    const read = readBuffer(gpu, encoder, this.storage.buffer, outputBytes(0));
    const look = (bytes: ArrayBuffer) => this.reportOverflow(new Uint32Array(bytes)[HeaderStruct.at.mostEmitted]);
    // A lost device takes the header with it, and the next one is looked at in its turn.
    return () => void read().then(look, () => {});
  }

  private reportOverflow(emitted: number): void {
    if (emitted <= this.capacity || this.hasReported) return;
    this.hasReported = true;
    const cause = `${this.name} got ${emitted} primitives, and dropped those past its capacity of ${this.capacity}.`;
    this.frame.gpu.report(new DrawbridgeError('limit-exceeded', `${cause} Give it a larger capacity, or emit fewer.`));
  }
}
