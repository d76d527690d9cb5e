// Steps all emitters in one compute pass, with a dispatch for each kind of thing that they bounce off.

import type { Binding } from '../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import { type Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import { preprocess } from '../../core/gpu/wgsl.ts';
import { InstanceStruct, REMAINDERS_WGSL } from '../../core/shading/structs.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Terrain } from '../terrain/terrain.ts';
import birthCode from './birth.wgsl?raw';
import collideCode from './collide.wgsl?raw';
import type { EmitterFields } from './components.ts';
import { LAST_DEPTH_WGSL, type LastDepth } from './last-depth.ts';
import motionCode from './motion.wgsl?raw';
import type { ParticleStore } from './particle-store.ts';
import simulateCode from './simulate.wgsl?raw';
import { EFFECT_WGSL, ParticleStruct, PoseStruct, RunStruct, StepStruct } from './structs.ts';

/** The counts of steps and of items, padded to the list's alignment. */
const HEAD_WORDS = 4;
/** Those of simulate.wgsl, which the colliders' follow. */
const OWN_BINDINGS = 8;

const SOURCE = [
  ...[simulateCode, birthCode, motionCode, collideCode, EFFECT_WGSL, LAST_DEPTH_WGSL, REMAINDERS_WGSL],
  ...[StepStruct, RunStruct, ParticleStruct, PoseStruct, InstanceStruct].map(({ wgsl }) => wgsl),
].join('\n');

/** The emitters that bounce off the same things. */
export interface Group {
  steps: MirroredBuffer;
  dispatch: Dispatch;
  count: number;
  items: number;
}

/** What `StepStruct` holds besides the Emitter's own fields. `items` is how many billboards the step writes. */
// biome-ignore format: a list
export const blankStep = () => ({
  eid: 0, items: 0, pose: 0, hasLastPose: false, capacity: 1, elapsed: 0, time: 0, born: 0, filled: 0, fresh: 0, isAttached: false,
});

export class Simulation {
  /** The group that bounces off no more than a floor. */
  readonly plain: Group;
  private readonly frame: Frame;
  private readonly store: ParticleStore;
  private readonly depth: LastDepth;
  private readonly runs: MirroredBuffer;
  private readonly kernels = new Map<string, Kernel>();
  /** By terrain: the group without depth, and the one with. */
  private readonly groups = new Map<Terrain | undefined, (Group | undefined)[]>();
  private runCount = 0;

  constructor(frame: Frame, store: ParticleStore, depth: LastDepth) {
    this.frame = frame;
    this.store = store;
    this.depth = depth;
    frame.batching.instances.needsBareNodes = true;
    this.runs = new MirroredBuffer(frame.gpu, 'particle births', GPUBufferUsage.STORAGE);
    this.plain = this.groupFor(undefined, false);
  }

  /** Call it ahead of `add` too, so that `compile` finds the kernel. */
  groupFor(terrain: Terrain | undefined, hasDepth: boolean): Group {
    let pair = this.groups.get(terrain);
    if (!pair) {
      pair = [];
      this.groups.set(terrain, pair);
    }
    const index = hasDepth ? 1 : 0;
    pair[index] ??= this.makeGroup(terrain, hasDepth);
    return pair[index];
  }

  forgetTerrain(eid: number): void {
    for (const [terrain, pair] of this.groups) {
      if (terrain?.eid !== eid) continue;
      for (const group of pair) group?.steps.destroy();
      this.groups.delete(terrain);
    }
  }

  add(group: Group, step: ReturnType<typeof blankStep>, fields: EmitterFields): void {
    const { at } = StepStruct;
    const { eid } = step;
    const first = HEAD_WORDS + group.count++ * StepStruct.words;
    group.steps.reserve(first + StepStruct.words);
    const { words, floats } = group.steps;
    words[first + at.firstItem] = group.items;
    words[first + at.entity] = eid;
    words[first + at.row] = step.pose >> 1;
    words[first + at.pose] = step.pose;
    floats[first + at.gravity] = fields.gravityX[eid];
    floats[first + at.gravity + 1] = fields.gravityY[eid];
    floats[first + at.gravity + 2] = fields.gravityZ[eid];
    words[first + at.hasLastPose] = step.hasLastPose ? 1 : 0;
    floats[first + at.elapsed] = step.elapsed;
    floats[first + at.time] = step.time;
    words[first + at.newest] = step.born;
    words[first + at.newestSlot] = step.born % step.capacity;
    words[first + at.filled] = step.filled;
    words[first + at.fresh] = step.fresh;
    words[first + at.firstRun] = this.runCount;
    words[first + at.seed] = fields.seed[eid];
    floats[first + at.speedScale] = fields.speedScale[eid];
    floats[first + at.sizeScale] = fields.sizeScale[eid];
    words[first + at.isAttached] = step.isAttached ? 1 : 0;
    group.items += step.items;
  }

  /** Adds births to the last step, newest first. `age` is that of the run's newest. */
  addRun(count: number, age: number, interval: number): void {
    const { at } = RunStruct;
    const first = this.runCount++ * RunStruct.words;
    this.runs.reserve(first + RunStruct.words);
    this.runs.words[first + at.count] = count;
    this.runs.floats[first + at.age] = age;
    this.runs.floats[first + at.interval] = interval;
  }

  get isEmpty(): boolean {
    for (const pair of this.groups.values()) if (pair.some((group) => group?.count)) return false;
    return true;
  }

  run(pass: GPUComputePassEncoder): void {
    if (this.runCount > 0) this.runs.edit(0, this.runCount * RunStruct.words);
    this.runs.flush();
    this.runCount = 0;
    for (const pair of this.groups.values()) {
      for (const group of pair) {
        if (!group?.count) continue;
        group.steps.edit(0, HEAD_WORDS + group.count * StepStruct.words);
        group.steps.words.set([group.count, group.items]);
        group.steps.flush();
        group.dispatch(pass, group.items);
        group.count = group.items = 0;
      }
    }
  }

  private makeGroup(terrain: Terrain | undefined, hasDepth: boolean): Group {
    const { gpu, batching } = this.frame;
    const { effects, poses, particles, billboards } = this.store;
    const defines = [...(terrain ? ['TERRAIN'] : []), ...(hasDepth ? ['DEPTH'] : [])];
    const bare = { code: preprocess(SOURCE, new Set(defines)), bindings: hasDepth ? this.depth.bindings : [] };
    const { code, bindings } = terrain?.textures.lendTo(bare, 'terrain', 0) ?? bare;
    const declare = ({ declaration }: Binding, index: number) =>
      `@group(0) @binding(${OWN_BINDINGS + index}) ${declaration};\n`;
    const label = ['simulate particles', ...defines].join(', ').toLowerCase();
    const kernel = this.kernels.get(label) ?? new Kernel(gpu, label, code + bindings.map(declare).join(''));
    this.kernels.set(label, kernel);
    const steps = new MirroredBuffer(gpu, 'particle steps', GPUBufferUsage.STORAGE);
    const dispatch = kernel.bind(() => [
      steps.flush(),
      this.runs.flush(),
      effects.flush(),
      batching.instances.table.buffer,
      batching.instances.remainders.createView(),
      poses.buffer,
      particles.buffer,
      billboards.buffer,
      ...bindings.map(({ resource }) => resource() as GPUBufferBinding | GPUTextureView | GPUSampler),
    ]);
    return { steps, dispatch, count: 0, items: 0 };
  }
}
