// Writes a copy's joint matrices and morph weights into the pose buffer, and the Bounds of the parts that they move.
import type { Scene } from '../../../core/scene/scene.ts';
import type { Deformation } from '../blueprint.ts';
import type { Copy } from '../copy.ts';
import { posedCentre } from './centre.ts';
import { type PoseBuffer, RECORD } from './pose-buffer.ts';
import { type PoseBounds, type Skin, SkinBounds, writeJointMatrices } from './skin.ts';

const centre = new Float64Array(3);

export class Deformer {
  private readonly scene: Scene;
  private readonly poses: PoseBuffer;
  private readonly bounds = new SkinBounds();

  constructor(scene: Scene, poses: PoseBuffer) {
    this.scene = scene;
    this.poses = poses;
  }

  write({ blueprint, deformed, share }: Copy, pose: Float32Array): void {
    if (!share) return;
    const { bounds } = this;
    const { deformations, skeleton, scratch } = blueprint;
    const { store } = this.poses;
    const start = share.start * 4;
    store.edit(start, share.length * 4);
    scratch.placement.update(pose, skeleton);

    let measured: Skin | undefined;
    for (let i = 0; i < deformed.length; i++) {
      const { index, eid } = deformed[i];
      const deformation = deformations[index];
      const { skin, part } = deformation;
      if (skin && skin !== measured) {
        writeJointMatrices(skin, scratch.placement, store.floats, start + skin.offset);
        bounds.measure(skin, scratch.placement);
        measured = skin;
      }
      this.writeRecord(deformation, pose, start);
      this.setBounds(eid, skin ? bounds : { sphere: part.sphere, stretch: 1 }, morphReach(deformation, pose));
    }
  }

  /** Gives the skinned parts bounds that hold all through a clip, which leaves the morph weights at rest. */
  enclose({ blueprint, deformed }: Copy, bounds: Map<Skin, PoseBounds>): void {
    for (const { index, eid } of deformed) {
      const deformation = blueprint.deformations[index];
      const around = deformation.skin && bounds.get(deformation.skin);
      if (around) this.setBounds(eid, around, morphReach(deformation, blueprint.rest));
    }
  }

  /** Computes on the CPU the joint matrices of a copy that the GPU poses, without uploading them. */
  copyJoints({ blueprint: { skins, skeleton, scratch }, share }: Copy, pose: Float32Array): void {
    if (!share) return;
    scratch.placement.update(pose, skeleton);
    for (const skin of skins)
      writeJointMatrices(skin, scratch.placement, this.poses.store.floats, share.start * 4 + skin.offset);
  }

  /** Moves a part's sphere to where the pose has put the part, and grows it to hold all that it held. */
  recentre({ blueprint, share }: Copy, index: number, sphere: Float64Array): void {
    if (!share) return;
    posedCentre(centre, blueprint.deformations[index], this.poses.store, share.start * 4);
    const distance = Math.sqrt(
      (centre[0] - sphere[0]) ** 2 + (centre[1] - sphere[1]) ** 2 + (centre[2] - sphere[2]) ** 2,
    );
    if (!Number.isFinite(distance)) return;
    sphere.set(centre);
    sphere[3] += distance;
  }

  private setBounds(eid: number, { sphere, stretch }: PoseBounds, reach: number): void {
    const { Bounds } = this.scene.components;
    Bounds.x[eid] = sphere[0];
    Bounds.y[eid] = sphere[1];
    Bounds.z[eid] = sphere[2];
    Bounds.radius[eid] = sphere[3] + reach * stretch;
  }

  private writeRecord({ part, skin, weightsAt, offset }: Deformation, pose: Float32Array, start: number): void {
    const { words, floats } = this.poses.store;
    const { morphs } = part;
    const record = start + offset;
    let count = 0;
    for (let target = 0; morphs && target < morphs.reaches.length; target++) {
      const weight = pose[weightsAt + target];
      if (weight === 0 || !Number.isFinite(weight)) continue;
      count++;
      words[record + count * 4] = morphs.address + target * morphs.targetWords;
      floats[record + count * 4 + 1] = weight;
    }
    words[record + RECORD.FIRST_JOINT] = skin ? (start + skin.offset) / 4 : 0;
    words[record + RECORD.MORPH_COUNT] = count;
    words[record + RECORD.MORPH_STRIDE] = morphs?.stride ?? 0;
  }
}

/** How far a part's morph targets can have moved a vertex. */
export function morphReach({ part: { morphs }, weightsAt }: Deformation, pose: Float32Array): number {
  let reach = 0;
  for (let target = 0; morphs && target < morphs.reaches.length; target++) {
    const weight = pose[weightsAt + target];
    if (Number.isFinite(weight)) reach += Math.abs(weight) * morphs.reaches[target];
  }
  return reach;
}
