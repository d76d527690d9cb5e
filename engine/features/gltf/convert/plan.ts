// Plans a copy: what each node holds, its rest pose, and its share of the pose buffer.
import type { Node, Root } from '@gltf-transform/core';
import type { Box } from '../../../core/geometry/bounds.ts';
import { MATRIX_FLOATS, NODE_FLOATS, type Placement } from '../animation/pose.ts';
import type { Skin } from '../animation/skin.ts';
import type { Deformation, NodePlan } from '../blueprint.ts';
import { describe, finite } from './accessors.ts';
import { readCamera, readInstances, readLight } from './attachments.ts';
import type { Conversion, Converted } from './primitives.ts';
import { convertSkin } from './skins.ts';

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
    return {
      name: node.getName(),
      parent,
      parts,
      deformations: [],
      instances,
      weightsAt,
      weightCount,
      light,
      camera,
      isLoose,
    };
  });
  return { nodes, rest: finite(check, 'a node', Float32Array.from(transforms.concat(weights))) };
}

/** Lays out a copy's share of the pose buffer, and fills in the nodes' `deformations`. */
export function planDeformations(
  { check, claim }: Conversion,
  root: Root,
  nodes: NodePlan[],
  { order, indexOf, partsOf }: Tree,
  rest: Placement,
) {
  const deformations: Deformation[] = [];
  const skins: Skin[] = [];
  const skinnedBoxes = new Map<Deformation, Box>();
  const skeleton = new Set<number>();
  let floats = 0;
  const deform = (node: number, index: number, skin?: Skin) => {
    const { parts, weightsAt } = nodes[node];
    const deformation = { index: deformations.length, part: parts[index], skin, weightsAt, offset: floats };
    floats += 4 * (1 + (parts[index].morphs?.reaches.length ?? 0));
    deformations.push(deformation);
    nodes[node].deformations[index] = deformation;
    return deformation;
  };

  const uses = order.flatMap((node, at) => partsOf(node).map((converted, index) => ({ node: at, index, converted })));
  const usesOfSkin = new Map(root.listSkins().map((skin) => [skin, [] as typeof uses]));
  for (const use of uses) {
    const skin = order[use.node].getSkin();
    if (skin && use.converted.influences.length > 0) usesOfSkin.get(skin)?.push(use);
    else if (use.converted.part.morphs) deform(use.node, use.index);
  }
  for (const [number, [definition, held]] of [...usesOfSkin].entries()) {
    if (held.length === 0) continue;
    const place = describe('skin', number, definition.getName());
    const parts = held.map(({ converted }) => converted);
    for (const { positions } of parts) claim(place, positions.byteLength);
    const converted = convertSkin(check, place, definition, indexOf, parts, rest);
    const skin = { ...converted.skin, offset: floats };
    skins.push(skin);
    floats += skin.joints.length * MATRIX_FLOATS;
    for (const [i, { node, index }] of held.entries()) skinnedBoxes.set(deform(node, index, skin), converted.boxes[i]);
    for (const joint of skin.joints) for (let at = joint; at >= 0; at = nodes[at].parent) skeleton.add(at);
  }
  return { skins, deformations, skinnedBoxes, skeleton: Int32Array.from(skeleton).sort(), poseVectors: floats / 4 };
}
