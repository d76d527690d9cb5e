// Poses the copies of models: a copy is what one `spawnModel` made. Must come before the scene's sync.
// Reads: Animation, CrossFade, and the Transforms and morph weights that no clip drives.
// Writes: the times and weight in Animation and CrossFade, driven Transforms, Bounds, and the pose buffer.
//
// A copy that just plays a clip is handed to the GPU's joint pass. The CPU poses it while it fades or morphs, once
// the game can reach its nodes, and in a clip that roams too far for one bounding sphere.

import { hasComponent } from 'bitecs';
import type { ArraysOf } from '../../../core/scene/components.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { ANIMATION, CROSS_FADE, UNANIMATED } from '../components.ts';
import type { Copy } from '../copy.ts';
import { type Keyframes, sampleClip, type Track } from './clip.ts';
import { Deformer } from './deformer.ts';
import type { JointPass } from './joint-pass.ts';
import { blendPoses, NODE_FLOATS } from './pose.ts';
import type { PoseBuffer } from './pose-buffer.ts';

type Playback = ArraysOf<typeof ANIMATION>;

export class Animator {
  private readonly scene: Scene;
  private readonly deformer: Deformer;
  private readonly joints: JointPass;
  private readonly copies = new Set<Copy>();
  /** Transform's arrays, in the order of a pose. */
  private readonly transform: Float32Array[];
  private lastTime: number | undefined;

  constructor(scene: Scene, poses: PoseBuffer, joints: JointPass) {
    this.scene = scene;
    this.deformer = new Deformer(scene, poses);
    this.joints = joints;
    this.transform = Object.values(scene.components.Transform);
  }

  /** Poses the copy now and, unless it is static, in every frame in which it may have changed. */
  add(copy: Copy): void {
    const { clips, poseVectors } = copy.blueprint;
    if (clips.length === 0 && poseVectors === 0) return;
    this.advance(copy, 0);
    copy.isFresh = true;
    if (!copy.isStatic) this.copies.add(copy);
  }

  remove(copy: Copy): void {
    this.copies.delete(copy);
  }

  update(time: number): void {
    const elapsed = time - (this.lastTime ?? time);
    this.lastTime = time;
    this.joints.begin(this.copies.size);
    for (const copy of this.copies) {
      this.advance(copy, copy.isFresh ? 0 : elapsed);
      if (copy.onGpu && copy.share) this.joints.add(copy.onGpu.clip, copy.share.start, copy.shown.time);
    }
  }

  /** The pose that the clips gave the copy when it was last shown. It is good until another is asked for. */
  sample({ blueprint, shown, frozen }: Copy): Float32Array {
    const { rest, clips, nodes, scratch } = blueprint;
    const { pose, fading } = scratch;
    pose.set(rest);
    if (shown.clip > 0) sampleClip(clips[shown.clip - 1].tracks, shown.time, pose);
    if (shown.weight > 0) {
      fading.set(shown.fadingClip > 0 ? rest : (frozen ?? rest));
      if (shown.fadingClip > 0) sampleClip(clips[shown.fadingClip - 1].tracks, shown.fadingTime, fading);
      blendPoses(pose, fading, nodes.length, shown.weight);
    }
    return pose;
  }

  /**
   * Moves a blended part's sort centre with the pose. Only for this does the CPU follow a skeleton that the GPU poses.
   */
  recentre(copy: Copy, part: number, sphere: Float64Array): void {
    for (const { index, eid } of copy.deformed) {
      if (eid !== part) continue;
      if (copy.onGpu && copy.jointsTime !== copy.shown.time) {
        copy.jointsTime = copy.shown.time;
        this.deformer.copyJoints(copy, this.sample(copy));
      }
      this.deformer.recentre(copy, index, sphere);
    }
  }

  private advance(copy: Copy, elapsed: number): void {
    const { root, shown, blueprint } = copy;
    const Animation = this.scene.get(ANIMATION);
    const CrossFade = this.scene.get(CROSS_FADE);
    const clip = this.play(copy, 'Animation', Animation, elapsed);
    let weight = CrossFade.weight[root];
    if (weight !== 0) {
      const duration = CrossFade.duration[root];
      weight = duration > 0 ? Math.min(weight - Math.max(elapsed, 0) / duration, 1) : 0;
      weight = Math.max(weight, 0) || 0;
      CrossFade.weight[root] = weight;
    }
    const fadingClip = weight > 0 ? this.play(copy, 'CrossFade', CrossFade, elapsed) : 0;
    const time = Animation.time[root];
    const fadingTime = CrossFade.time[root];
    copy.isFresh = false;

    const justPlays = clip > 0 && weight === 0 && !copy.isExposed && !copy.isStatic;
    if (copy.onGpu && justPlays && clip === shown.clip) {
      shown.time = time;
      if (copy.onGpu.tracks.length > 0) this.driveEntities(copy, copy.onGpu.tracks);
      return;
    }
    const isSame = clip === shown.clip && time === shown.time && weight === shown.weight;
    if (isSame && fadingClip === shown.fadingClip && fadingTime === shown.fadingTime && !copy.isExposed) return;
    const isLinked = copy.linked.length > 0 || copy.weights !== undefined;
    // What the last frame's clips drove is written once more, which puts it back to rest.
    if (isLinked) markDriven(copy, blueprint.scratch.driven.fill(0));
    shown.clip = clip;
    shown.time = time;
    shown.fadingClip = fadingClip;
    shown.fadingTime = fadingTime;
    shown.weight = weight;
    if (weight === 0) copy.frozen = undefined;

    const pose = this.sample(copy);
    if (isLinked) this.exchange(copy, pose, markDriven(copy, blueprint.scratch.driven));
    copy.onGpu = undefined;
    this.deformer.write(copy, pose);
    if (justPlays) this.handToGpu(copy, blueprint.clips[clip - 1]);
  }

  private handToGpu(copy: Copy, keyframes: Keyframes): void {
    const clip = this.joints.prepare(copy.blueprint, keyframes);
    if (!clip) return;
    const linked = new Set(copy.linked.map(({ node }) => node));
    copy.onGpu = { clip, tracks: keyframes.tracks.filter(({ at }) => linked.has(Math.floor(at / NODE_FLOATS))) };
    copy.jointsTime = copy.shown.time;
    this.deformer.enclose(copy, clip.bounds);
  }

  /** For rigid parts that hang from joints, such as a sword. */
  private driveEntities({ blueprint, nodes, shown }: Copy, tracks: Track[]): void {
    const { pose } = blueprint.scratch;
    sampleClip(tracks, shown.time, pose);
    for (const { at, size } of tracks) {
      const eid = nodes.get(Math.floor(at / NODE_FLOATS));
      for (let i = at; eid !== undefined && i < at + size; i++) this.transform[i % NODE_FLOATS][eid] = pose[i];
    }
  }

  /** Moves a playback's time on, and returns the id of its clip. */
  private play({ root, blueprint }: Copy, name: string, playback: Playback, elapsed: number): number {
    const id = playback.clip[root];
    if (id === 0) return 0;
    const { problems } = this.scene;
    if (id > blueprint.clips.length) {
      problems.entity(
        root,
        name,
        `has ${name}.clip ${id}, and stands at rest. Write the id of one of its model's ${blueprint.clips.length} clips.`,
      );
      return 0;
    }
    const { duration } = blueprint.clips[id - 1];
    let time = playback.time[root] + elapsed * playback.speed[root];
    if (!Number.isFinite(time)) {
      problems.entity(
        root,
        `${name} time`,
        `has NaN or Infinity in its ${name}, and starts again. Write finite numbers.`,
      );
      time = 0;
    }
    if (time < 0 || time > duration) {
      const loops = playback.loop[root] !== 0 && duration > 0;
      time = loops ? time - Math.floor(time / duration) * duration : Math.min(Math.max(time, 0), duration);
    }
    playback.time[root] = time;
    return id;
  }

  /** Writes what the clips drive from the pose into Transforms and morph weights, and reads all else from them. */
  private exchange({ linked, weights, blueprint, isExposed }: Copy, pose: Float32Array, driven: Uint8Array): void {
    const { transform, scene } = this;
    for (const { node, eid } of linked) {
      const isManual = isExposed && hasComponent(scene.world, eid, scene.get(UNANIMATED));
      for (let field = 0, at = node * NODE_FLOATS; field < NODE_FLOATS; field++, at++) {
        if (driven[at] !== 0 && !isManual) transform[field][eid] = pose[at];
        else pose[at] = transform[field][eid];
      }
    }
    for (let i = 0, at = blueprint.nodes.length * NODE_FLOATS; weights && i < weights.length; i++, at++) {
      if (driven[at] !== 0) weights[i] = pose[at];
      else pose[at] = weights[i];
    }
  }
}

/** Sets the flags of the numbers that the copy's shown clips drive. */
function markDriven({ blueprint, shown, frozen }: Copy, driven: Uint8Array): Uint8Array {
  const mark = (clip: Keyframes | undefined) => {
    for (const { at, size } of clip?.tracks ?? []) for (let i = at; i < at + size; i++) driven[i] = 1;
  };
  const { clips, rest } = blueprint;
  if (shown.clip > 0) mark(clips[shown.clip - 1]);
  if (shown.fadingClip > 0) mark(clips[shown.fadingClip - 1]);
  for (let at = 0; frozen && at < rest.length; at++) if (frozen[at] !== rest[at]) driven[at] = 1;
  return driven;
}
