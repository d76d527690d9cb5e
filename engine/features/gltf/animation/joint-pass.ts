// Poses skeletons in a compute pass. For a copy that just plays a clip, the CPU then writes four words a frame.
import type { Span } from '../../../core/gpu/arena.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { type Dispatch, Kernel } from '../../../core/gpu/kernel.ts';
import { defineStruct } from '../../../core/gpu/struct.ts';
import type { GeometryArena } from '../../../core/resources/geometry-arena.ts';
import type { Blueprint } from '../blueprint.ts';
import type { Keyframes } from './clip.ts';
import { measureClip } from './clip-bounds.ts';
import code from './joints.wgsl?raw';
import { PACKED_CLIP_WGSL, packClip } from './packed-clip.ts';
import { NODE_FLOATS } from './pose.ts';
import type { PoseBuffer } from './pose-buffer.ts';
import type { PoseBounds, Skin } from './skin.ts';

const Header = defineStruct('Header', { count: 'u32', mostJoints: 'u32' });
const Job = defineStruct('Job', { clip: 'u32', joints: 'u32', share: 'u32', time: 'f32' });

/** A clip as the pass plays it. It lies in the geometry arena. */
export interface GpuClip {
  span: Span;
  joints: number;
  bounds: Map<Skin, PoseBounds>;
}

export class JointPass {
  private readonly gpu: Gpu;
  private readonly geometry: GeometryArena;
  private readonly poses: PoseBuffer;
  private readonly jobs: MirroredBuffer;
  private readonly clips = new Map<Keyframes, GpuClip | undefined>();
  private dispatch: Dispatch | undefined;
  private count = 0;
  private mostJoints = 0;

  constructor(gpu: Gpu, geometry: GeometryArena, poses: PoseBuffer) {
    this.gpu = gpu;
    this.geometry = geometry;
    this.poses = poses;
    this.jobs = new MirroredBuffer(gpu, 'joint jobs', GPUBufferUsage.STORAGE);
  }

  /** Packs a clip when it is first played. Undefined if it is one for the CPU. */
  prepare(blueprint: Blueprint, clip: Keyframes): GpuClip | undefined {
    if (!this.clips.has(clip)) this.clips.set(clip, this.pack(blueprint, clip));
    return this.clips.get(clip);
  }

  release({ clips }: Blueprint): void {
    for (const clip of clips) {
      const packed = this.clips.get(clip);
      if (packed) this.geometry.free(packed.span);
      this.clips.delete(clip);
    }
  }

  /** Starts a frame's list, with room for so many copies. */
  begin(copies: number): void {
    this.count = 0;
    this.mostJoints = 0;
    if (copies > 0) this.jobs.edit(0, Header.words + copies * Job.words);
  }

  add({ span, joints }: GpuClip, share: number, time: number): void {
    const { words, floats } = this.jobs;
    const at = Header.words + this.count++ * Job.words;
    words[at + Job.at.clip] = span.start;
    words[at + Job.at.joints] = joints;
    words[at + Job.at.share] = share;
    floats[at + Job.at.time] = time;
    if (joints > this.mostJoints) this.mostJoints = joints;
  }

  encode(encoder: GPUCommandEncoder): void {
    const { jobs, count, mostJoints } = this;
    if (count === 0) return;
    jobs.words[Header.at.count] = count;
    jobs.words[Header.at.mostJoints] = mostJoints;
    jobs.flush();
    const pass = this.gpu.beginComputePass(encoder, 'joints');
    this.dispatch?.(pass, count * mostJoints);
    pass.end();
  }

  private pack(blueprint: Blueprint, clip: Keyframes): GpuClip | undefined {
    const { geometry } = this;
    const drivesMorphs = clip.tracks.some(({ at }) => at >= blueprint.nodes.length * NODE_FLOATS);
    const bounds = blueprint.skins.length > 0 && !drivesMorphs && measureClip(blueprint, clip);
    if (!bounds) return undefined;
    const { words, joints } = packClip(blueprint, clip);
    this.dispatch ??= new Kernel(this.gpu, 'pose joints', code + Header.wgsl + Job.wgsl + PACKED_CLIP_WGSL).bind(() => [
      this.jobs.flush(),
      geometry.store.flush(),
      this.poses.store.flush(),
    ]);
    try {
      return { span: geometry.add(words), joints, bounds };
    } catch {
      // The arena is full, which is no reason for a frame to fail.
      return undefined;
    }
  }
}
