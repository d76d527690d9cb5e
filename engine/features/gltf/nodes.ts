// The game's ways into a copy: its nodes, parts, morph weights and cameras.
import { Checks } from '../../core/gpu/checks.ts';
import { type CameraOptions, spawnCamera } from '../../core/scene/spawn-camera.ts';
import type { Renderer } from '../../renderer.ts';
import { NODE_FLOATS } from './animation/pose.ts';
import type { NodePlan } from './blueprint.ts';
import { choose } from './choose.ts';
import type { ModelNode } from './model.ts';
import { modelsOf } from './models.ts';
import { Builder } from './spawn-model.ts';

/** A node's name, or one of the model's `nodes`. Of several with one name, the first is meant. */
export type NodeChoice = string | ModelNode;

function open(check: Checks, renderer: Renderer, root: number, choice: NodeChoice, holds = (_: NodePlan) => true) {
  const models = modelsOf(check, renderer);
  const copy = models.requireCopy(check, root);
  const { model, blueprint, members } = copy;
  const isEligible = (node: number) => holds(blueprint.nodes[node]) && members.includes(node);
  const node = choose(check, 'node', model, model.nodes, choice, isEligible);
  const entity = () => {
    copy.isExposed = true;
    return copy.nodes.get(node) ?? new Builder(renderer, models, copy).entityOf(node, models.animator.sample(copy));
  };
  return { models, copy, plan: blueprint.nodes[node], entity };
}

/** The entity of a node or a joint in a copy: to move it, hide it, or give as the `parent` of something else. */
export function findNode(renderer: Renderer, root: number, node: NodeChoice): number {
  return open(new Checks('findNode'), renderer, root, node).entity();
}

/** The entities of a copy that draw: those to give another `Material`, or a `Tint` or `layers` other than the root's. */
export function getModelParts(renderer: Renderer, root: number): number[] {
  const check = new Checks('getModelParts');
  return [...modelsOf(check, renderer).requireCopy(check, root).parts];
}

/** A node's morph weights in a copy, in the order of its `morphTargets`. A write shows in the next frame. */
export function getMorphWeights(renderer: Renderer, root: number, node: NodeChoice): Float32Array {
  const check = new Checks('getMorphWeights');
  const { models, copy, plan } = open(check, renderer, root, node, ({ weightCount }) => weightCount > 0);
  if (copy.isStatic) check.fail('unsupported-combination', `entity ${root} is static. Spawn the model without that.`);
  const first = copy.blueprint.nodes.length * NODE_FLOATS;
  copy.weights ??= models.animator.sample(copy).slice(first);
  copy.isExposed = true;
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
  return models.adopt(copy, spawnCamera(renderer, { ...plan.camera, ...options, parent: entity() }));
}
