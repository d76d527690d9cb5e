// Plans a copy: what each node holds, its rest pose, and its share of the pose buffer.
import type { Node, Root } from '@gltf-transform/core';
import type { Visibility } from '@gltf-transform/extensions';
import type { Box } from '../../../core/geometry/bounds.ts';
import { MATRIX_FLOATS, NODE_FLOATS, type Placement } from '../animation/pose.ts';
import type { Skin } from '../animation/skin.ts';
import type { Deformation, Merge, NodePlan, Part } from '../blueprint.ts';
import { describe, finite } from './accessors.ts';
import { readCamera, readInstances, readLight } from './attachments.ts';
import { Merger, type Use } from './merges.ts';
import type { Conversion, Converted } from './primitives.ts';
import { type Joints, measureSkin, readJoints } from './skins.ts';
import { weldSkinned } from './welds.ts';

/** About what an entity costs. A small file can name a great many, as nodes × primitives × instances. */
const ENTITY_BYTES = 256;

/** A document's nodes, parents first. */
export interface Tree {
  order: Node[];
  /** -1 for none. */
  indexOf(node: Node | null): number;
  partsOf(node: Node): Converted[];
}

export function planNodes({ check, claim }: Conversion, { order, indexOf, partsOf }: Tree) {
  const transforms: number[] = [];
  const weights: number[] = [];
  let partCount = 0;
  const nodes = order.map((node, index): NodePlan => {
    const place = describe('node', index, node.getName());
    const parts = partsOf(node).map(({ part }) => part);
    const instances = readInstances(check, place, node);
    const weightCount = parts.reduce((most, { morphs }) => Math.max(most, morphs?.reaches.length ?? 0), 0);
    claim(place, parts.length * (ENTITY_BYTES * (instances ? instances.length / NODE_FLOATS : 1) + weightCount * 16));
    // A matrix that scales to nothing has no rotation.
    const rotation = node.getRotation().every(Number.isFinite) ? node.getRotation() : [0, 0, 0, 1];
    transforms.push(...node.getTranslation(), ...rotation, ...node.getScale());

    const weightsAt = order.length * NODE_FLOATS + weights.length;
    const given = node.getWeights()?.length > 0 ? node.getWeights() : node.getMesh()?.getWeights();
    for (let target = 0; target < weightCount; target++)
      weights.push(check.number(`a weight of ${place}`, given?.[target] ?? 0));
    const [light, camera] = [readLight(check, place, node), readCamera(node)];
    const isAllSkinned = node.getSkin() !== null && partsOf(node).every(({ influences }) => influences.length > 0);
    const isLoose = isAllSkinned && parts.length > 0 && !light && !camera && node.listChildren().length === 0;
    const parent = indexOf(node.getParentNode());
    partCount += parts.length;
    return {
      name: node.getName(),
      parent,
      parts,
      firstPart: partCount - parts.length,
      deformations: [],
      instances,
      weightsAt,
      weightCount,
      light,
      camera,
      isLoose,
      isVisible: node.getExtension<Visibility>('KHR_node_visibility')?.getVisible(),
      isJoint: false,
    };
  });
  return { nodes, rest: finite(check, 'a node', Float32Array.from(transforms.concat(weights))) };
}

/** Lays out a copy's share of the pose buffer, and fills in the nodes' `deformations`. */
export function planDeformations(conversion: Conversion, root: Root, nodes: NodePlan[], tree: Tree, rest: Placement) {
  const { check, claim } = conversion;
  const deformations: Deformation[] = [];
  const skins: Skin[] = [];
  const merges: Merge[] = [];
  const mergedMeshes: Converted[] = [];
  const skinnedBoxes = new Map<Deformation, Box>();
  const skeleton = new Set<number>();
  let floats = 0;
  const deform = (part: Part, node: number, skin?: Skin) => {
    const { weightsAt } = nodes[node];
    const offset = skin && !part.morphs ? skin.offset - 4 : floats;
    const deformation = { part, skin, node, weightsAt, offset };
    if (part.morphs) floats += 4 * (1 + part.morphs.reaches.length);
    deformations.push(deformation);
    return deformation;
  };

  const { skinned, rigid } = sortUses(conversion, root, tree);
  for (const { node, index, converted } of rigid)
    if (converted.part.morphs) nodes[node].deformations[index] = deform(converted.part, node);
  for (const { joints } of skinned) for (const node of joints.joints) nodes[node].isJoint = true;
  const merger = new Merger(conversion, root, tree.order, nodes, rest);
  for (const { place, joints, uses } of skinned) {
    const parts = uses.map(({ converted }) => converted);
    for (const { positions } of parts) claim(place, positions.byteLength);
    const plain = measureSkin(check, place, joints, parts, rest);
    const { merges: made, extended } = merger.merge(place, joints, uses, plain.skin.isMirrored ? [] : rigid);
    const meshes = made.map(({ converted }) => converted);
    const whole = made.length > 0 ? measureSkin(check, place, extended, [...meshes, ...parts], rest) : plain;
    floats += 4;
    const [skin, wholeSkin] = [plain, whole].map((each) => ({ ...each.skin, offset: floats }));
    skins.push(wholeSkin);
    floats += wholeSkin.joints.length * MATRIX_FLOATS;

    for (const [i, { node, index, converted }] of uses.entries()) {
      const deformation = deform(converted.part, node, skin);
      nodes[node].deformations[index] = deformation;
      skinnedBoxes.set(deformation, plain.boxes[i]);
    }
    for (const [i, { members, converted, hasRigid }] of made.entries()) {
      const deformation = deform(converted.part, members[0].node, hasRigid ? wholeSkin : skin);
      merges.push({
        deformation,
        members: new Map(members.map(({ node, index }) => [nodes[node].firstPart + index, node])),
      });
      skinnedBoxes.set(deformation, whole.boxes[i]);
    }
    mergedMeshes.push(...meshes);
    const merged = new Set(made.flatMap(({ members }) => members.map(({ converted }) => converted)));
    for (const each of new Set([...meshes, ...parts]))
      if (!merged.has(each)) weldSkinned(conversion.resources.meshes, each);
    for (const [joint, node] of wholeSkin.joints.entries())
      if (wholeSkin.spheres[joint * 4 + 3] >= 0) for (let at = node; at >= 0; at = nodes[at].parent) skeleton.add(at);
  }
  const layout = { skins, deformations, merges, skeleton: Int32Array.from(skeleton).sort(), poseVectors: floats / 4 };
  return { ...layout, skinnedBoxes, mergedMeshes };
}

/**
 * Sorts the parts at all nodes by their skin. Some exporters give each mesh an equal skin of its own; those count as
 * one.
 */
function sortUses({ check }: Conversion, root: Root, { order, indexOf, partsOf }: Tree) {
  const usesOfSkin = new Map(root.listSkins().map((skin) => [skin, [] as Use[]]));
  const rigid: Use[] = [];
  for (const [node, holder] of order.entries()) {
    const skin = holder.getSkin();
    for (const [index, converted] of partsOf(holder).entries())
      ((skin && converted.influences.length > 0 && usesOfSkin.get(skin)) || rigid).push({ node, index, converted });
  }
  const skinned = new Map<string, { place: string; joints: Joints; uses: Use[] }>();
  for (const [number, [definition, uses]] of [...usesOfSkin].entries()) {
    if (uses.length === 0) continue;
    const place = describe('skin', number, definition.getName());
    const joints = readJoints(check, place, definition, indexOf);
    const key = `${joints.joints} ${joints.inverseBinds}`;
    if (!skinned.get(key)?.uses.push(...uses)) skinned.set(key, { place, joints, uses });
  }
  return { skinned: [...skinned.values()], rigid };
}
