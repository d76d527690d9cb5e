// Which joints move each vertex, in the form that the shader wants: strongest first, and adding up to 1.
import type { Primitive } from '@gltf-transform/core';
import type { VertexData } from '../../../core/geometry/geometry.ts';
import type { FileChecks } from '../files/file-checks.ts';
import { finite, floatsOf } from './accessors.ts';

/** One or two sets, each with four joints and four weights for a vertex. */
export type Influences = { joints: Float32Array; weights: Float32Array }[];

const MAX_SETS = 2;

export function readInfluences(
  check: FileChecks,
  place: string,
  primitive: Primitive,
  vertexCount: number,
): Influences {
  const given: Influences = [];
  for (let set = 0; ; set++) {
    const [joints, weights] = [`JOINTS_${set}`, `WEIGHTS_${set}`].map((name) => {
      const accessor = primitive.getAttribute(name);
      if (accessor && accessor.getCount() !== vertexCount)
        check.invalid(`${name} of ${place} does not have ${vertexCount} elements`);
      return accessor && finite(check, `${name} of ${place}`, floatsOf(check, `${name} of ${place}`, accessor, 4));
    });
    if (!joints || !weights) break;
    given.push({ joints, weights });
  }
  if (given.length > MAX_SETS) check.warn(`${place} has over ${MAX_SETS * 4} joints a vertex. The strongest are kept.`);

  const blank = () => new Float32Array(vertexCount * 4);
  const sorted = given.slice(0, MAX_SETS).map(() => ({ joints: blank(), weights: blank() }));
  const joints = new Float32Array(given.length * 4);
  const weights = new Float32Array(given.length * 4);
  for (let at = 0; at < vertexCount * 4 && given.length > 0; at += 4) {
    let count = 0;
    for (let i = 0; i < weights.length; i++) {
      const weight = given[i >> 2].weights[at + (i & 3)];
      if (weight <= 0) continue;
      let rank = count++;
      for (; rank > 0 && weights[rank - 1] < weight; rank--) {
        weights[rank] = weights[rank - 1];
        joints[rank] = joints[rank - 1];
      }
      weights[rank] = weight;
      joints[rank] = given[i >> 2].joints[at + (i & 3)];
    }
    // A vertex that nothing holds follows its first joint, where it would otherwise collapse to the origin.
    if (count === 0) [count, weights[0], joints[0]] = [1, 1, given[0].joints[at]];
    count = Math.min(count, MAX_SETS * 4);
    let sum = 0;
    for (let i = 0; i < count; i++) sum += weights[i];
    for (let i = 0; i < count; i++) {
      sorted[i >> 2].joints[at + (i & 3)] = joints[i];
      sorted[i >> 2].weights[at + (i & 3)] = weights[i] / sum;
    }
  }
  return sorted;
}

/**
 * Packs the joints into the last attributes of a vertex, to be read from the end. Each float is a joint's index, plus
 * the next joint's weight as its fraction, which is 0 for the last. The strongest comes first, with the weight left
 * over.
 */
export function packInfluences(influences: Influences): VertexData['attributes'] {
  const weightOf = (rank: number, at: number) => influences[rank >> 2]?.weights[at + (rank & 3)] ?? 0;
  return Object.fromEntries(
    influences.map(({ joints }, set) => {
      const data = joints.map((_, i) => joints[i ^ 3] + weightOf(set * 4 + ((i & 3) ^ 3) + 1, i & ~3));
      // Attributes are laid out by name.
      return [`joints${MAX_SETS - set}`, { size: 4, data }];
    }),
  );
}

export function forEachInfluence(
  influences: Influences,
  visit: (vertex: number, joint: number, weight: number) => void,
) {
  for (const { joints, weights } of influences) {
    for (let i = 0; i < weights.length; i++) if (weights[i] > 0) visit(i >> 2, joints[i], weights[i]);
  }
}
