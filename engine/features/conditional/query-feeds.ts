// Writes the frame's occlusion results into the buffers of conditions, all on the GPU.
import { MirroredBuffer, ScratchBuffer } from '../../core/gpu/buffers.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { type Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import type { GameBuffer } from '../../core/resources/game-buffers.ts';
import type { OcclusionQueries } from '../../frame/occlusion-queries.ts';
import code from './query-feeds.wgsl?raw';

interface Feed {
  query: number | undefined;
  source: GameBuffer;
  offset: number;
}

export class QueryFeeds {
  private readonly gpu: Gpu;
  private readonly queries: OcclusionQueries;
  private readonly links: MirroredBuffer;
  private readonly answers: ScratchBuffer;
  private readonly answer: Dispatch;
  /** The entity of each query, which the views add to as they are drawn. */
  private asked: readonly number[] = [];

  constructor(gpu: Gpu, queries: OcclusionQueries) {
    this.gpu = gpu;
    this.queries = queries;
    this.links = new MirroredBuffer(gpu, 'query links', GPUBufferUsage.STORAGE);
    this.answers = new ScratchBuffer(gpu, 'query answers', GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
    this.answer = new Kernel(gpu, 'answer queries', code).bind(() => [
      this.links.flush(),
      queries.results.buffer,
      this.answers.buffer,
    ]);
  }

  beginFrame(): void {
    this.asked = this.queries.entities;
  }

  /** Must follow the resolve of the queries. */
  encode(encoder: GPUCommandEncoder, feeds: readonly Feed[]): void {
    const { links, answers } = this;
    const answerOf = new Map(feeds.map(({ query }, index) => [query, index]));
    const pairs = this.asked.flatMap((eid, query) => (answerOf.has(eid) ? [query, answerOf.get(eid) as number] : []));
    links.edit(0, 2 + pairs.length);
    links.words[0] = pairs.length / 2;
    links.words.set(pairs, 2);
    links.flush();

    answers.reserve(feeds.length * 4, 2);
    encoder.clearBuffer(answers.buffer);
    const pass = this.gpu.beginComputePass(encoder, 'query conditions');
    this.answer(pass, pairs.length / 2);
    pass.end();
    for (const { query, source, offset } of feeds) {
      encoder.copyBufferToBuffer(answers.buffer, (answerOf.get(query) as number) * 4, source.buffer, offset, 4);
    }
  }
}
