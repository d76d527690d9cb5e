// The game's ways into a copy: its nodes, parts, morph weights and cameras.
import { Checks } from '../../core/gpu/checks.ts';
import { type CameraOptions, spawnCamera } from '../../core/scene/spawn-camera.ts';
import type { Renderer } from '../../renderer.ts';
import { NODE_FLOATS } from './animation/pose.ts';
import type { NodePlan } from './blueprint.ts';
import { Builder } from './builder.ts';
import { choose, type NodeChoice } from './choose.ts';
import { modelsOf } from './models.ts';

function open(check: Checks, renderer: Renderer, root: number, choice: NodeChoice, holds = (_: NodePlan) => true) {
  const models = modelsOf(check, renderer);
  const copy = models.requireCopy(check, root);
  const { model, blueprint, members } = copy;
  const { nodes } = blueprint;
  const isEligible = (node: number) => holds(nodes[node]) && members.includes(node);
  const node = choose(check, 'node', model, model.nodes, choice, isEligible);
  const isBelow = (other: number): boolean => other >= node && (other === node || isBelow(nodes[other].parent));
  const entity = () => {
    const builder = new Builder(renderer, models, copy);
    // Hiding the entity must hide the parts that hang from it.
    builder.separate((other) => (nodes[other].isLoose ? other === node : isBelow(other)));
    const eid = builder.entityOf(node);
    copy.name(eid);
    models.animator?.refresh(copy);
    return eid;
  };
  return { models, copy, plan: nodes[node], entity };
}

/** The entity of a node or a joint in a copy: to move it, hide it, or give as the `parent` of something else. */
export function findNode(renderer: Renderer, root: number, node: NodeChoice): number {
  return open(new Checks('findNode'), renderer, root, node).entity();
}

/** The entities of a copy that draw: those to give another `Material`, or a `Tint` or `layers` other than the root's. */
export function getModelParts(renderer: Renderer, root: number): number[] {
  const check = new Checks('getModelParts');
  const models = modelsOf(check, renderer);
  const copy = models.requireCopy(check, root);
  const { parts, blueprint } = copy;
  new Builder(renderer, models, copy).separate(() => true);
  for (const { eid, isMounted } of copy.linked) if (isMounted && parts.has(eid)) copy.name(eid);
  models.animator?.refresh(copy);
  // In the file's order, however late each was separated.
  const sorted = blueprint.skins.length > 0 ? [...parts].sort((a, b) => a[1] - b[1]) : [...parts];
  return sorted.map(([eid]) => eid);
}

/** A node's morph weights in a copy, in the order of its `morphTargets`. A write shows in the next frame. */
export function getMorphWeights(renderer: Renderer, root: number, node: NodeChoice): Float32Array {
  const check = new Checks('getMorphWeights');
  const { models, copy, plan } = open(check, renderer, root, node, ({ weightCount }) => weightCount > 0);
  models.requireMovingCopy(check, root);
  const first = copy.blueprint.nodes.length * NODE_FLOATS;
  if (!copy.weights) {
    copy.weights = copy.blueprint.rest.slice(first);
    copy.version++;
    models.animator?.actorOf(copy).link()?.follow();
  }
  return copy.weights.subarray(plan.weightsAt - first, plan.weightsAt - first + plan.weightCount);
}

/** Looks through the camera at a node of a copy. `options` go over the file's; the camera ends with the copy. */
export function spawnModelCamera(
  renderer: Renderer,
  root: number,
  node: NodeChoice,
  options: Omit<CameraOptions, 'parent'> = {},
): number {
  const check = new Checks('spawnModelCamera');
  const { models, copy, plan, entity } = open(check, renderer, root, node, ({ camera }) => camera !== undefined);
  if ('parent' in check.record('options', options))
    check.fail('unsupported-combination', 'parent is the node. Leave it out.');
  const eid = models.adopt(copy, spawnCamera(renderer, { ...plan.camera, ...options, parent: entity() }));
  models.animator?.wake(copy)?.animate();
  return eid;
}
