// Poses copies in a compute pass. Each gets a job of a few words, and as many blocks of invocations as it needs.
//
//   jobs ─ sample ─▶ local poses ─ solve ─ output ─▶ pose buffer, joints' rows of the entity table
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

/** What a job takes from its copy, and that holds from frame to frame. */
export const HEAD = { RIG: 0, SHARE: 1, MOUNTS: 2, UNSEEN_CELLS: 3, CELLS: 4, OUTPUTS: 5, WORDS: 6 } as const;
const head = new Uint32Array(HEAD.WORDS);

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
  private mostBlocks = 0;
  private blocksChanged = false;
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
    this.hasConstraints = this.blocksChanged = false;
    this.mostBlocks = Math.floor(this.gpu.maxStorageBytes / BLOCK_BYTES);
  }

  /** Writes the words of a `HEAD` for a copy. */
  describe({ copy, repertoire: { rig }, links, constraints }: Actor, head: Uint32Array, at: number): void {
    const { span, outputs } = this.library.rig(rig);
    let cells = links?.mountedCells ?? 0;
    for (let i = 0; i < constraints.length; i++) cells = Math.max(cells, rig.cellOf(constraints[i].tip) + 1);
    head[at + HEAD.RIG] = span.start;
    head[at + HEAD.SHARE] = copy.share?.start ?? 0;
    head[at + HEAD.MOUNTS] = links?.mounts?.start ?? 0;
    head[at + HEAD.UNSEEN_CELLS] = cells;
    head[at + HEAD.CELLS] = Math.max(cells, rig.deformingCells);
    head[at + HEAD.OUTPUTS] = outputs;
  }

  /** Starts a job with room for so many sources, which must follow, and `more` words. False if the pass is full. */
  open(head: Uint32Array, at: number, visit: number, sources: number, more = 0): boolean {
    const { jobs, blocks, blockCount: firstBlock, jobWords: job } = this;
    const cells = head[at + (visit > 0 ? HEAD.CELLS : HEAD.UNSEEN_CELLS)];
    const endBlock =
      firstBlock + (((Math.max(cells, visit > 0 ? head[at + HEAD.OUTPUTS] : 0) + BLOCK - 1) / BLOCK) | 0);
    if (endBlock > this.mostBlocks) {
      const message = 'More copies of models are in sight than this device can pose. Some keep their last pose.';
      this.scene.problems.once('poses', 'limit-exceeded', message);
      return false;
    }
    const end = job + JOB.WORDS + sources * SOURCE.WORDS + more;
    if (end > jobs.words.length) jobs.edit(0, end);
    if (endBlock >= blocks.words.length) blocks.edit(0, endBlock + 1);
    for (let block = firstBlock + 1; block <= endBlock; block++) {
      if (blocks.words[block] !== job) this.blocksChanged = true;
      blocks.words[block] = job;
    }
    this.blockCount = endBlock;
    this.jobWords = job + JOB.WORDS;
    if (visit > 0) this.posed++;

    const { words } = jobs;
    words[job + JOB.RIG] = head[at + HEAD.RIG];
    words[job + JOB.SHARE] = head[at + HEAD.SHARE];
    words[job + JOB.VISIT] = visit;
    words[job + JOB.MOUNTS] = head[at + HEAD.MOUNTS];
    words[job + JOB.FIRST_ITEM] = firstBlock * BLOCK;
    words[job + JOB.CELLS] = cells;
    words[job + JOB.SOURCES] = sources;
    words[job + JOB.OVERRIDES] = words[job + JOB.CONSTRAINTS] = 0;
    return true;
  }

  addSource(clip: number, time: number, share: number, startsLayer: boolean, weight = 1, mask = 0, additive = 0): void {
    const { words, floats } = this.jobs;
    const at = this.jobWords;
    this.jobWords += SOURCE.WORDS;
    words[at + SOURCE.CLIP] = clip;
    floats[at + SOURCE.TIME] = time;
    floats[at + SOURCE.WEIGHT] = weight;
    floats[at + SOURCE.SHARE] = share;
    words[at + SOURCE.MASK] = mask;
    words[at + SOURCE.FLAGS] = additive | (startsLayer ? STARTS_LAYER : 0);
  }

  /** A whole job. False if the pass is full. */
  add(actor: Actor, visit: number): boolean {
    const { jobs, library, jobWords: job } = this;
    const { repertoire, mix, overrides, constraints } = actor;
    const more = (overrides?.size ?? 0) * OVERRIDE.WORDS + constraints.length * (constraints[0]?.words.length ?? 0);
    this.describe(actor, head, 0);
    if (!this.open(head, 0, visit, mix.count, more)) return false;
    for (let i = 0; i < mix.count; i++) {
      const { clip, time, share, startsLayer, weight, style } = mix.sources[i];
      const mask = style.mask ? library.mask(style.mask, repertoire.rig) : 0;
      this.addSource(library.clip(clip), time, share, startsLayer, weight, mask, style.additive);
    }
    if (more === 0) return true;

    const { words, floats } = jobs;
    words[job + JOB.OVERRIDES] = overrides?.size ?? 0;
    words[job + JOB.CONSTRAINTS] = constraints.length;
    for (const [{ slot }, value] of overrides ?? []) {
      words[this.jobWords + OVERRIDE.SLOT] = slot;
      floats.set(value, this.jobWords + OVERRIDE.VALUE);
      this.jobWords += OVERRIDE.WORDS;
    }
    for (const constraint of constraints) {
      words.set(constraint.words, this.jobWords);
      this.jobWords += constraint.words.length;
      this.hasConstraints = true;
    }
    return true;
  }

  encode(encoder: GPUCommandEncoder): void {
    const { jobs, blocks, blockCount, kernels } = this;
    if (blockCount === 0 || !kernels) return;
    jobs.edit(0, this.jobWords);
    if (this.blocksChanged || blocks.words[0] !== blockCount) blocks.edit(0, blockCount + 1);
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
