// Morphs and skins vertices on the CPU, as gltf/animation/deform.wgsl does on the GPU.
import type { Mesh, Meshes } from '../../../core/resources/meshes.ts';
import { coordinate, MATRIX_FLOATS, type Placement } from '../../gltf/animation/pose.ts';
import { writeJointMatrices } from '../../gltf/animation/skin.ts';
import type { Deformation } from '../../gltf/blueprint.ts';
import type { Models } from '../../gltf/models.ts';

let joints = new Float32Array(0);

/** Moves the resting positions of an entity's mesh into its pose, if it is a part of a model that has one. */
export function poseEntity(models: Models, eid: number, mesh: Mesh, positions: Float32Array): void {
  const copy = models.copyOf(eid);
  const deformation = copy?.deformed.find((each) => each.eid === eid)?.deformation;
  const poser = copy && deformation?.part.mesh === mesh.handle && models.animator?.poserOf(copy);
  if (!poser) return;
  deform(models.frame.scene.resources.meshes, mesh, deformation, poser.pose, poser.deform(), positions);
}

export function deform(
  meshes: Meshes,
  { vertices, batchKey: { layout } }: Mesh,
  { part: { morphs }, skin, weightsAt }: Deformation,
  pose: Float32Array,
  placement: Placement,
  positions: Float32Array,
): void {
  const { floats } = meshes.geometry.store;
  for (let target = 0; morphs && target < morphs.reaches.length; target++) {
    const weight = pose[weightsAt + target];
    if (weight === 0 || !Number.isFinite(weight)) continue;
    for (let i = 0, at = morphs.address + target * morphs.targetWords; i < positions.length; i += 3) {
      for (let k = 0; k < 3; k++) positions[i + k] += floats[at + k] * weight;
      at += morphs.stride;
    }
  }
  if (!skin || !layout.attributes.at(-1)?.name.startsWith('attribute_joints')) return;

  if (joints.length < skin.joints.length * MATRIX_FLOATS) joints = new Float32Array(skin.joints.length * MATRIX_FLOATS);
  writeJointMatrices(skin, placement, joints);
  for (let i = 0, last = vertices.start + layout.stride - 1; i < positions.length; i += 3, last += layout.stride) {
    const x = positions[i];
    const y = positions[i + 1];
    const z = positions[i + 2];
    for (let axis = 0; axis < 3; axis++) {
      // The vertex ends in its joints, as `packInfluences` describes.
      const strongest = coordinate(joints, Math.floor(floats[last]) * MATRIX_FLOATS, axis, x, y, z);
      let blended = strongest;
      for (let at = last, weight = fractionOf(floats[at]); weight > 0; weight = fractionOf(floats[at])) {
        blended += (coordinate(joints, Math.floor(floats[--at]) * MATRIX_FLOATS, axis, x, y, z) - strongest) * weight;
      }
      positions[i + axis] = blended;
    }
  }
}

const fractionOf = (value: number) => value - Math.floor(value);
