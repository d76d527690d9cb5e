// Asks the GPU whether entities with an OcclusionQuery showed, and writes the answer into the component when it
// arrives. An entity that was culled in every view did not show.
import { ScratchBuffer } from '../core/gpu/buffers.ts';
import type { Gpu } from '../core/gpu/gpu.ts';
import { readBuffer } from '../core/gpu/read-back.ts';
import type { Scene } from '../core/scene/scene.ts';

/** WebGPU's largest query set. */
const MAX_QUERIES = 4096;
const MAX_READS_IN_FLIGHT = 3;

export class OcclusionQueries {
  /** A 64-bit result for each query of the frame. */
  readonly results: ScratchBuffer;
  /** The entity of each query of the frame. */
  entities: number[] = [];
  /** Resolves once the last frame's answers are in the component. */
  answered: Promise<void> = Promise.resolve();
  private readonly gpu: Gpu;
  private readonly scene: Scene;
  private readonly set: () => GPUQuerySet;
  /** For each read in flight, the entities that it will answer for. */
  private readonly waiting = new Set<Set<number>>();

  constructor(gpu: Gpu, scene: Scene) {
    const { QUERY_RESOLVE, COPY_SRC, STORAGE } = GPUBufferUsage;
    this.gpu = gpu;
    this.scene = scene;
    this.results = new ScratchBuffer(gpu, 'occlusion results', QUERY_RESOLVE | COPY_SRC | STORAGE);
    this.set = gpu.perDevice(() =>
      gpu.device.createQuerySet({ label: 'occlusion', type: 'occlusion', count: MAX_QUERIES }),
    );
  }

  get querySet(): GPUQuerySet | undefined {
    return this.scene.membersOf('OcclusionQuery').size > 0 ? this.set() : undefined;
  }

  /** Whether so many answers are on their way that this frame's would be dropped. */
  get isBusy(): boolean {
    return this.waiting.size >= MAX_READS_IN_FLIGHT;
  }

  reserve(eid: number): number | undefined {
    if (this.entities.length < MAX_QUERIES) return this.entities.push(eid) - 1;
    const message = `A frame has over ${MAX_QUERIES} occlusion queries; the rest answer 0. Use fewer OcclusionQuery components.`;
    this.scene.problems.once('queries', 'limit-exceeded', message);
    return undefined;
  }

  resolve(encoder: GPUCommandEncoder, afterSubmit: (() => void)[]): void {
    const { gpu, scene, entities, waiting } = this;
    const members = scene.membersOf('OcclusionQuery');
    if (members.size === 0) return;
    this.entities = [];
    this.results.reserve(MAX_QUERIES * 8);
    encoder.resolveQuerySet(this.set(), 0, entities.length, this.results.buffer, 0);
    if (this.isBusy) return;

    const read = readBuffer(gpu, encoder, this.results.buffer, Math.max(entities.length, 1) * 8);
    const asked = new Set(members);
    // An id that is removed meanwhile may belong to another entity by the time the answer comes.
    const forget = (eid: number) => asked.delete(eid);
    const answer = (bytes: ArrayBuffer) => {
      const counts = new BigUint64Array(bytes);
      const shown = new Set(entities.filter((_, query) => counts[query] > 0n));
      for (const eid of asked)
        if (members.has(eid)) scene.components.OcclusionQuery.visible[eid] = Number(shown.has(eid));
    };
    afterSubmit.push(() => {
      waiting.add(asked);
      scene.onEntityRemoved.add(forget);
      // After a device loss the old answers stand until a new frame gives others.
      this.answered = read()
        .then(answer, () => {})
        .finally(() => {
          waiting.delete(asked);
          scene.onEntityRemoved.delete(forget);
        });
    });
  }
}
