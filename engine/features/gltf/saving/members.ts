// Says which entity of a copy is which, in terms that hold for the next copy too, and what spawning gives each.

import { hasComponent } from 'bitecs';
import { onePer } from '../../../core/gpu/one-per.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { NODE_FLOATS } from '../animation/pose.ts';
import type { Blueprint } from '../blueprint.ts';
import type { Copy } from '../copy.ts';

/** A node's entity, or that of one of its parts. A node with a single part may be both. */
export interface Member {
  node: number;
  /** An index into the node's parts. */
  part?: number;
  instance?: number;
}

const UNMOVED = [0, 0, 0, 0, 0, 0, 1, 1, 1, 1];

const nodesOfParts = onePer(({ nodes }: Blueprint) => {
  const found: number[] = [];
  for (const [node, { parts, firstPart }] of nodes.entries())
    for (const part of parts.keys()) found[firstPart + part] = node;
  return found;
});

/** Merges and stand-ins are not among them. */
export function membersOf({ nodes, parts, blueprint }: Copy): Map<number, Member> {
  const members = new Map<number, Member>(Array.from(nodes, ([node, eid]) => [eid, { node }]));
  const counts: number[] = [];
  for (const [eid, id] of parts) {
    if (id < 0) continue;
    const node = nodesOfParts(blueprint)[id];
    counts[id] = (counts[id] ?? 0) + 1;
    members.set(eid, { node, part: id - blueprint.nodes[node].firstPart, instance: counts[id] - 1 });
  }
  return members;
}

export const instanceCount = ({ nodes }: Blueprint, node: number): number =>
  (nodes[node].instances?.length ?? NODE_FLOATS) / NODE_FLOATS;

/** The parts that the game has removed from a copy. */
export function removedFrom({ members, parts, merges, blueprint }: Copy): Member[] {
  const counts: number[] = [];
  for (const id of [...parts.values(), ...merges.flatMap(({ merge }) => [...merge.members.keys()])])
    if (id >= 0) counts[id] = (counts[id] ?? 0) + 1;
  const removed: Member[] = [];
  for (const node of members) {
    const { parts, firstPart } = blueprint.nodes[node];
    for (let part = 0; part < parts.length; part++)
      for (let instance = counts[firstPart + part] ?? 0; instance < instanceCount(blueprint, node); instance++)
        removed.push({ node, part, instance });
  }
  return removed;
}

/** The model's material that a copy's clips have made one of its own from. */
export function originalMaterial({ materials }: Copy, handle: number): number | undefined {
  for (const [original, own] of materials ?? []) if (own === handle) return original;
  return undefined;
}

/** Whether spawning the copy, and playing its clips, gives a member this component as it is now. */
export function isAsSpawned(
  scene: Scene,
  copy: Copy,
  members: Map<number, Member>,
  eid: number,
  name: string,
): boolean {
  const { node, part, instance = 0 } = members.get(eid) as Member;
  const { nodes, rest } = copy.blueprint;
  const { parts, parent, deformations, instances, isLoose, isVisible } = nodes[node];
  const isNode = copy.nodes.get(node) === eid;
  const fields = scene.store.fields(name);
  const equals = (values: ArrayLike<number>, from = 0) =>
    fields.every(({ array }, i) => array[eid] === values[from + i]);
  const value = fields[0]?.array[eid];

  if (name === 'Transform') {
    const link = copy.linked.find((each) => each.eid === eid);
    if (link) return (!link.isNamed && (link.isMounted || link.driven !== 0)) || equals(rest, node * NODE_FLOATS);
    return instances && !isNode ? equals(instances, instance * NODE_FLOATS) : equals(UNMOVED);
  }
  if (name === 'Parent') {
    const isOnTop = isNode ? isLoose || parent < 0 : !isLoose && deformations[part as number]?.skin;
    return isOnTop ? copy.entities.has(value) && !members.has(value) : value === copy.nodes.get(isNode ? parent : node);
  }
  if (name === 'Visibility') {
    const layers = part === undefined ? 1 : scene.components.Visibility.layers[copy.root];
    return equals([Number(!isNode || isVisible !== false), layers]);
  }
  if (name === 'Static') return copy.isStatic;
  if (part === undefined) return false;
  if (name === 'Mesh') return value === parts[part].mesh;
  if (name === 'Material') return (originalMaterial(copy, value) ?? value) === parts[part].material;
  if (name === 'Bounds') return deformations[part] !== undefined;
  if (name === 'Shadow') return copy.castShadows === false && value === 0;
  const rootHas = hasComponent(scene.world, copy.root, scene.store.arraysOf(name));
  return (
    fields.length > 0 &&
    fields.every(
      ({ array, initial, isInherited }) => isInherited && array[eid] === (rootHas ? array[copy.root] : initial),
    )
  );
}
