// Poses copies in a compute pass. Each gets a job of a few words, and as many blocks of invocations as it needs.
//
//   jobs ─ sample ─▶ local poses ─ solve constraints ─ output ─▶ the pose buffer, and joints' rows of the entity table
//
//   job:  header | sources | overrides | constraints
import { MirroredBuffer, ScratchBuffer } from '../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { type Dispatch, Kernel } from '../../../core/gpu/kernel.ts';
import { COLUMNS_WGSL } from '../../../core/scene/entity-columns.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import type { Actor } from './actor.ts';
import jobCode from './job.wgsl?raw';
import { LIBRARY_WGSL, type Library } from './library.ts';
import { ADDITIVE } from './mix.ts';
import outputCode from './output.wgsl?raw';
import { NEARLY_PARALLEL } from './pose.ts';
import { type PoseBuffer, RECORD, wordsWgsl } from './pose-buffer.ts';
import { CELL_CHANNELS } from './rig.ts';
import sampleCode from './sample.wgsl?raw';

/** Small, so that a copy with one morph target wastes few invocations beside one with hundreds of joints. */
const BLOCK = 8;
const BLOCK_BYTES = BLOCK * CELL_CHANNELS * 16;

/** `VISIT` is 0 for a copy that is out of sight, and posed only for what hangs from its joints. */
// biome-ignore format: a table
const JOB = {
  RIG: 0, SHARE: 1, VISIT: 2, MOUNTS: 3, FIRST_ITEM: 4, CELLS: 5, SOURCES: 6, OVERRIDES: 7, CONSTRAINTS: 8, WORDS: 9,
};
const SOURCE = { CLIP: 0, TIME: 1, WEIGHT: 2, SHARE: 3, MASK: 4, FLAGS: 5, WORDS: 6 };
/** A flag, above the bits that say how a source is additive. */
const STARTS_LAYER = 4;
const OVERRIDE = { SLOT: 0, VALUE: 1, WORDS: 5 };

const SHARED_WGSL = [
  jobCode,
  LIBRARY_WGSL,
  ...Object.entries({ JOB, SOURCE, OVERRIDE, ADDITIVE }).map(([name, words]) => wordsWgsl(`${name}_`, words)),
  wordsWgsl('', { BLOCK, STARTS_LAYER, ...RECORD }),
  `const NEARLY_PARALLEL = ${NEARLY_PARALLEL};\n`,
].join('');

export class PosePass {
  /** How many copies the last pass gave joint matrices and morph weights. */
  posed = 0;
  private readonly gpu: Gpu;
  private readonly scene: Scene;
  private readonly poses: PoseBuffer;
  private readonly library: Library;
  private readonly jobs: MirroredBuffer;
  /** Their number, and then the job of each. */
  private readonly blocks: MirroredBuffer;
  private readonly locals: ScratchBuffer;
  private kernels: Record<'sample' | 'output', Dispatch> | undefined;
  private solve: Dispatch | undefined;
  private jobWords = 0;
  private blockCount = 0;
  private hasConstraints = false;

  constructor(gpu: Gpu, scene: Scene, poses: PoseBuffer, library: Library) {
    this.gpu = gpu;
    this.scene = scene;
    this.poses = poses;
    this.library = library;
    this.jobs = new MirroredBuffer(gpu, 'pose jobs', GPUBufferUsage.STORAGE);
    this.blocks = new MirroredBuffer(gpu, 'pose blocks', GPUBufferUsage.STORAGE);
    this.locals = new ScratchBuffer(gpu, 'local poses', GPUBufferUsage.STORAGE);
  }

  /** Makes the kernels ahead of the first frame, so that `renderer.compile` finds them. */
  prepare(): void {
    const outputs = () => [this.poses.storage.buffer, this.scene.table.buffer];
    this.kernels ??= {
      sample: this.bind('sample clips', sampleCode),
      output: this.bind('output poses', outputCode + COLUMNS_WGSL, outputs),
    };
  }

  /** The solver's code comes with the first constraint, so that other games never load it. */
  useSolver(code: string): void {
    this.solve ??= this.bind('solve constraints', code);
  }

  begin(): void {
    this.posed = this.jobWords = this.blockCount = 0;
    this.hasConstraints = false;
  }

  /** Returns false if the pass is full. */
  add({ copy, repertoire: { rig }, mix, overrides, constraints, links }: Actor, visit: number): boolean {
    const { jobs, blocks, library } = this;
    const packed = library.rig(rig);
    let cells = Math.max(visit > 0 ? rig.deformingCells : 0, links?.mountedCells ?? 0);
    let length = JOB.WORDS + mix.count * SOURCE.WORDS + (overrides?.size ?? 0) * OVERRIDE.WORDS;
    for (let i = 0; i < constraints.length; i++) {
      cells = Math.max(cells, rig.cellOf(constraints[i].tip) + 1);
      length += constraints[i].words.length;
    }
    const firstBlock = this.blockCount;
    const endBlock = firstBlock + Math.ceil(Math.max(cells, visit > 0 ? packed.outputs : 0) / BLOCK);
    if (endBlock * BLOCK_BYTES > this.gpu.maxStorageBytes) return false;
    const job = this.jobWords;
    this.jobWords += length;
    this.blockCount = endBlock;
    if (visit > 0) this.posed++;
    if (this.jobWords > jobs.words.length) jobs.edit(0, this.jobWords);
    if (endBlock >= blocks.words.length) blocks.edit(0, endBlock + 1);
    for (let block = firstBlock; block < endBlock; block++) blocks.words[1 + block] = job;

    const { words, floats } = jobs;
    words[job + JOB.RIG] = packed.span.start;
    words[job + JOB.SHARE] = copy.share?.start ?? 0;
    words[job + JOB.VISIT] = visit;
    words[job + JOB.MOUNTS] = links?.mounts?.start ?? 0;
    words[job + JOB.FIRST_ITEM] = firstBlock * BLOCK;
    words[job + JOB.CELLS] = cells;
    words[job + JOB.SOURCES] = mix.count;
    words[job + JOB.OVERRIDES] = overrides?.size ?? 0;
    words[job + JOB.CONSTRAINTS] = constraints.length;
    let at = job + JOB.WORDS;
    for (let i = 0; i < mix.count; i++, at += SOURCE.WORDS) {
      const source = mix.sources[i];
      const { clip, style } = source;
      words[at + SOURCE.CLIP] = clip ? library.clip(clip) : 0;
      floats[at + SOURCE.TIME] = source.time;
      floats[at + SOURCE.WEIGHT] = source.weight;
      floats[at + SOURCE.SHARE] = source.share;
      words[at + SOURCE.MASK] = style.mask ? library.mask(style.mask, rig) : 0;
      words[at + SOURCE.FLAGS] = style.additive | (source.startsLayer ? STARTS_LAYER : 0);
    }
    if (overrides) {
      for (const [{ slot }, value] of overrides) {
        words[at + OVERRIDE.SLOT] = slot;
        floats.set(value, at + OVERRIDE.VALUE);
        at += OVERRIDE.WORDS;
      }
    }
    for (let i = 0; i < constraints.length; i++) {
      words.set(constraints[i].words, at);
      at += constraints[i].words.length;
      this.hasConstraints = true;
    }
    return true;
  }

  encode(encoder: GPUCommandEncoder): void {
    const { jobs, blocks, blockCount, kernels } = this;
    if (blockCount === 0 || !kernels) return;
    jobs.edit(0, this.jobWords);
    blocks.edit(0, blockCount + 1);
    blocks.words[0] = blockCount;
    for (const store of [jobs, blocks, this.library.store]) store.flush();
    this.locals.reserve(blockCount * BLOCK_BYTES, 1.25);
    const pass = this.gpu.beginComputePass(encoder, 'joints');
    kernels.sample(pass, blockCount * BLOCK);
    if (this.hasConstraints) this.solve?.(pass, blockCount);
    kernels.output(pass, blockCount * BLOCK);
    pass.end();
  }

  private bind(label: string, code: string, more = (): GPUBuffer[] => []): Dispatch {
    return new Kernel(this.gpu, label, code + SHARED_WGSL).bind(() => [
      this.blocks.flush(),
      this.jobs.flush(),
      this.library.store.flush(),
      this.locals.buffer,
      ...more(),
    ]);
  }
}
