// Look-at and two-bone IK. Each constraint is an entity, and where that entity is in the world is its target.
import { mat4, quat, vec3 } from 'gl-matrix';
import type { Vector3 } from '../../../core/geometry/bounds.ts';
import { createMatrix } from '../../../core/geometry/projection.ts';
import { Checks, optional } from '../../../core/gpu/checks.ts';
import { show } from '../../../core/gpu/errors.ts';
import type { Floats } from '../../../core/scene/component-types.ts';
import { type ComponentDefinition, float } from '../../../core/scene/components.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { addNode, attach, type NodeOptions } from '../../../core/scene/spawn-node.ts';
import { removeScale, worldMatrix } from '../../../core/scene/transforms.ts';
import type { Renderer } from '../../../renderer.ts';
import { choose, type NodeChoice } from '../choose.ts';
import type { Copy } from '../copy.ts';
import type { Model } from '../model.ts';
import { modelsOf } from '../models.ts';
import { animatorOf } from './animator.ts';
import code from './constraints.wgsl?raw';
import { unit } from './layer.ts';
import { modelRotation } from './model-space.ts';
import { wordsWgsl } from './pose-buffer.ts';
import type { Constraint } from './poser.ts';
import type { Rig } from './rig.ts';
import { type Goal, KIND, STRAIGHT, solve, TINY } from './solvers.ts';

/** Where a constraint's target starts, and how much it counts. */
export interface TargetOptions extends Pick<NodeOptions, 'position' | 'rotation' | 'parent'> {
  /** From 0 to 1. Default 1. */
  weight?: number;
}

/** Options of `spawnLookAt`. */
export interface LookAtOptions extends TargetOptions {
  joint: NodeChoice;
  /** The axis that is to point at the target, in the joint's space. Default: the one along the model's +Z at rest. */
  forward?: Vector3;
  /** How far it may turn from where the clips point it, in radians. Default π / 2. */
  maxAngle?: number;
}

/** Options of `spawnTwoBoneIk`. */
export interface TwoBoneIkOptions extends TargetOptions {
  /** The limb's end, below two others; or all three from the top down, where twist joints lie between. */
  joint: NodeChoice | readonly [NodeChoice, NodeChoice, NodeChoice];
  /**
   * The end takes the target's `'position'`, the default, or its whole `'pose'`. With `'ground'` the target is a plane,
   * with its +Y as the normal, and the end does on that plane what the clips have it do on the model's floor.
   */
  mode?: 'position' | 'pose' | 'ground';
  /** Where the knee or elbow is to point, as a direction in the model's space. Default: as the clips bend it. */
  pole?: Vector3;
}

/** The component of a constraint. A `maxAngle` is for a look-at, and a pole for a limb; a pole of 0 is none. */
export type Ik = Floats<'weight' | 'maxAngle' | 'poleX' | 'poleY' | 'poleZ'>;

const IK = {
  name: 'Ik',
  fields: { weight: float(1), maxAngle: float(Math.PI / 2), poleX: float(), poleY: float(), poleZ: float() },
} satisfies ComponentDefinition;

const GOAL = { KIND: 0, CELLS: 1, WEIGHT: 4, MAX_ANGLE: 5, TARGET: 6, ROTATION: 9, AXIS: 13, UP: 16, WORDS: 20 };
const TARGET_FIELDS = ['position', 'rotation', 'parent', 'weight'] as const;

const [toModel, placed] = [createMatrix(), createMatrix()];
const earlier = new Uint32Array(GOAL.WORDS);

export class Target implements Constraint, Goal {
  readonly words = new Uint32Array(GOAL.WORDS);
  private readonly floats = new Float32Array(this.words.buffer);
  readonly target = this.floats.subarray(GOAL.TARGET, GOAL.ROTATION);
  readonly rotation = this.floats.subarray(GOAL.ROTATION, GOAL.AXIS);
  readonly axis = this.floats.subarray(GOAL.AXIS, GOAL.UP);
  readonly up = this.floats.subarray(GOAL.UP, GOAL.UP + 3);
  readonly eid: number;
  readonly kind: number;
  readonly nodes: number[];
  readonly turned: number[];
  readonly tip: number;
  weight = 0;
  maxAngle = 0;
  private readonly scene: Scene;
  private readonly copy: Copy;

  constructor(scene: Scene, copy: Copy, rig: Rig, eid: number, kind: number, nodes: number[]) {
    this.scene = scene;
    this.copy = copy;
    this.eid = eid;
    this.kind = kind;
    this.nodes = nodes;
    this.turned = kind === KIND.POSITION ? nodes.slice(0, 2) : nodes;
    this.tip = nodes[nodes.length - 1];
    this.words.set([kind, ...nodes.map((node) => rig.cellOf(node))]);
  }

  get isActive(): boolean {
    return this.weight > 0;
  }

  aim(): boolean {
    const { scene, eid, words, floats, kind, target, rotation, axis } = this;
    const { weight, maxAngle, poleX, poleY, poleZ } = scene.get(IK);
    earlier.set(words);
    this.weight = unit(weight[eid]);
    if (this.isActive) {
      worldMatrix(toModel, scene.live, this.copy.root);
      worldMatrix(placed, scene.live, eid);
      // A copy that is scaled to nothing has no space to aim in.
      if (!mat4.invert(toModel, toModel)) this.weight = 0;
      mat4.getTranslation(target, mat4.multiply(placed, toModel, placed));
      if (kind >= KIND.POSE) readRotation(rotation, placed);
      if (kind !== KIND.LOOK_AT) vec3.set(axis, poleX[eid], poleY[eid], poleZ[eid]);
      this.maxAngle = Math.max(maxAngle[eid], 0);
    }
    if (this.isActive && !Number.isFinite(vec3.sqrLen(target) + vec3.sqrLen(axis) + rotation[3] + this.maxAngle)) {
      scene.problems.entity(eid, 'ik', 'is a target with NaN or Infinity, and is left out. Write finite numbers.');
      this.weight = 0;
    }
    floats[GOAL.WEIGHT] = this.weight;
    floats[GOAL.MAX_ANGLE] = this.maxAngle;
    for (let i = 0; i < GOAL.WORDS; i++) if (words[i] !== earlier[i]) return true;
    return false;
  }

  solve(pose: Float32Array): void {
    solve(this, this.copy.blueprint, pose);
  }
}

/** Under a mirror, the rotation that keeps Y and Z. */
function readRotation(out: quat, matrix: mat4): void {
  if (mat4.determinant(matrix) < 0) for (let k = 0; k < 3; k++) matrix[k] *= -1;
  quat.normalize(out, mat4.getRotation(out, removeScale(matrix)));
}

/** The component of the entities that `spawnLookAt` and `spawnTwoBoneIk` return. */
export function getIk(renderer: Renderer): Ik {
  const { scene } = modelsOf(new Checks('getIk'), renderer).frame;
  scene.store.define(IK);
  return scene.get(IK);
}

function spawnTarget(
  check: Checks,
  renderer: Renderer,
  copy: Copy,
  options: TargetOptions,
  kind: number,
  nodes: number[],
) {
  const models = modelsOf(check, renderer);
  const { frame } = models;
  const animator = animatorOf(models);
  const weight = check.number('weight', options.weight ?? 1, 0, 1);
  const eid = addNode(check, frame.scene, options);
  const component = getIk(renderer);
  attach(frame.scene, eid, IK, { weight });
  const actor = animator.actorOf(copy);
  const target = new Target(frame.scene, copy, actor.repertoire.rig, eid, kind, nodes);
  actor.constrain([...actor.allConstraints, target]);
  models.adopt(copy, eid, () => actor.constrain(actor.allConstraints.filter((each) => each !== target)));
  const constants = `const STRAIGHT = ${STRAIGHT};\nconst TINY = ${TINY};\n`;
  if (copy.share) animator.pass.useSolver(code + wordsWgsl('GOAL_', GOAL) + wordsWgsl('KIND_', KIND) + constants);
  return { eid, target, component };
}

function direction(check: Checks, field: string, given: Vector3): vec3 {
  const vector = Array.from(check.vector(field, given, 3));
  if (vec3.length(vector) === 0) check.reject(field, given, 'a vector that is not zero');
  return vec3.normalize(vector, vector);
}

/** Turns a joint of a copy towards a new entity, and returns that. It holds until the entity or the copy is removed. */
export function spawnLookAt(renderer: Renderer, root: number, options: LookAtOptions): number {
  const check = new Checks('spawnLookAt');
  const copy = modelsOf(check, renderer).requireMovingCopy(check, root);
  const { model, blueprint } = copy;
  check.options(options, [...TARGET_FIELDS, 'joint', 'forward', 'maxAngle']);
  const node = choose(check, 'joint', model, model.nodes, options.joint);
  const toJoint = quat.conjugate([], modelRotation([], blueprint, blueprint.rest, node));
  const forward = optional(options.forward, (given) => direction(check, 'forward', given));
  const maxAngle = check.number('maxAngle', options.maxAngle ?? Math.PI / 2, 0);
  const { eid, target, component } = spawnTarget(check, renderer, copy, options, KIND.LOOK_AT, [node]);
  target.axis.set(forward ?? vec3.transformQuat([], [0, 0, 1], toJoint));
  vec3.transformQuat(target.up, [0, 1, 0], toJoint);
  component.maxAngle[eid] = maxAngle;
  return eid;
}

/** @internal Whether these are three nodes, each below the one before. */
export function isLimb({ nodes: all }: Model, nodes: number[]): boolean {
  const isAbove = (upper: number, node: number): boolean =>
    node >= 0 && upper >= 0 && (all[node].parent === upper || isAbove(upper, all[node].parent));
  return nodes.length === 3 && isAbove(nodes[0], nodes[1]) && isAbove(nodes[1], nodes[2]);
}

/** Bends a limb of a copy to reach a new entity, and returns that. It holds until the entity or the copy is removed. */
export function spawnTwoBoneIk(renderer: Renderer, root: number, options: TwoBoneIkOptions): number {
  const check = new Checks('spawnTwoBoneIk');
  const copy = modelsOf(check, renderer).requireMovingCopy(check, root);
  const { model } = copy;
  const { joint, mode = 'position' } = check.options(options, [...TARGET_FIELDS, 'joint', 'mode', 'pole']);
  const parentOf = (node: number) => model.nodes[node]?.parent ?? -1;
  const given = [joint].flat().map((choice) => choose(check, 'joint', model, model.nodes, choice));
  const nodes = given.length === 1 ? [parentOf(parentOf(given[0])), parentOf(given[0]), given[0]] : given;
  if (!isLimb(model, nodes)) {
    const names = show(given.map((node) => model.nodes[node].name));
    check.fail('invalid-option', `joint is ${names}; give a joint with two above it, or three from the top down.`);
  }
  const kinds = { position: KIND.POSITION, pose: KIND.POSE, ground: KIND.GROUND };
  const kind = kinds[check.oneOf('mode', mode, ['position', 'pose', 'ground'])];
  const pole = optional(options.pole, (vector) => direction(check, 'pole', vector)) ?? [0, 0, 0];
  const { eid, component } = spawnTarget(check, renderer, copy, options, kind, nodes);
  [component.poleX[eid], component.poleY[eid], component.poleZ[eid]] = pole;
  return eid;
}
