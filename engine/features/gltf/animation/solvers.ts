// Look-at and two-bone IK on the CPU, for the joints that the game reads. constraints.wgsl has the same steps.
// A joint is turned in its parent's space, so scaled and mirrored rigs need no care.
import { mat4, quat, vec3 } from 'gl-matrix';
import { clamp } from '../../../core/geometry/clamp.ts';
import type { Blueprint } from '../blueprint.ts';
import { localRotation, modelMatrix, modelRotation } from './model-space.ts';
import { NODE_FLOATS, ROTATION, slerp } from './pose.ts';

export const KIND = { LOOK_AT: 0, POSITION: 1, POSE: 2, GROUND: 3 } as const;

/** A constraint in one frame. Points and directions are in the model's space, unless they are a look-at's own axes. */
export interface Goal {
  kind: number;
  /** From the top down: one for a look-at, and three for a limb. */
  nodes: readonly number[];
  weight: number;
  maxAngle: number;
  target: Float32Array;
  /** The target's. */
  rotation: Float32Array;
  /** The joint's forward axis; or where the limb's middle is to point, which may be 0. */
  axis: Float32Array;
  up: Float32Array;
}

/** A limb whose angle has a smaller sine than this shows no side to bend to. */
export const STRAIGHT = 0.01;
export const TINY = 1e-6;
const UP = [0, 1, 0];
/** Where a straight limb bends to, if it has no pole. */
const FRONT = [0, 0, 1];

const matrix = mat4.create();
const [turn, own, held] = [quat.create(), quat.create(), quat.create()];
const [top, middle, tip, target, from, to, axis, flatFrom, flatTo, normal, outside] = Array.from(
  { length: 11 },
  vec3.create,
);
const before = new Float32Array(12);

let blueprint: Blueprint;
let pose: Float32Array;

export function solve(goal: Goal, of: Blueprint, into: Float32Array): void {
  blueprint = of;
  pose = into;
  if (goal.kind === KIND.LOOK_AT) look(goal);
  else reach(goal);
}

function look({ nodes: [node], target: point, weight, maxAngle, axis: forward, up }: Goal): void {
  const axisOf = (out: vec3, given: vec3) => vec3.transformQuat(out, given, localRotation(own, pose, node));
  axisOf(from, forward);
  if (vec3.length(seenFrom(to, node, point)) === 0) return;
  quat.setAxisAngle(turn, normalOf(from, to), Math.min(angleOf(from, to), maxAngle) * weight);
  vec3.transformQuat(to, from, turn);
  // Sideways first and then up or down, as a head turns. The shortest way would tilt it. Near straight up or down,
  // where sideways means little, the first part fades away.
  axisOf(axis, up);
  const levelness = (direction: vec3) => Math.min(1, 2 * Math.sin(angleOf(axis, direction)));
  twist(node, axis, from, to, levelness(from) * levelness(to));
  swing(node, axisOf(from, forward), to);
}

function reach(goal: Goal): void {
  const { kind, nodes, weight } = goal;
  const [upper, lower, end] = nodes;
  for (let i = 0; i < 3; i++) before.set(localRotation(own, pose, nodes[i]), i * 4);
  originOf(top, upper);
  originOf(middle, lower);
  originOf(tip, end);
  vec3.copy(target, goal.target);
  quat.copy(held, goal.rotation);
  if (kind === KIND.GROUND) {
    // The foot is as far above the ground's plane as the clips have it above the model's floor.
    vec3.transformQuat(axis, UP, held);
    const height = vec3.dot(vec3.subtract(from, target, tip), axis) / Math.max(axis[1], 0.1) + tip[1];
    vec3.set(target, tip[0], tip[1] + height, tip[2]);
    quat.multiply(held, quat.rotationTo(turn, UP, axis), modelRotation(own, blueprint, pose, end));
  }

  const a = vec3.length(seenFrom(from, lower, top));
  const b = vec3.length(seenFrom(to, lower, tip));
  if (a * b === 0) return;
  const c = (vec3.distance(top, target) * a) / vec3.distance(top, middle);
  const bend = angleOf(from, to);
  const wanted = Math.acos(clamp((a * a + b * b - c * c) / (2 * a * b), -1, 1));
  rotate(lower, quat.setAxisAngle(turn, normalOf(from, to), wanted - bend));
  // A point on the outer side of the bend, which is clear even where the limb has come out straight.
  vec3.cross(outside, normal, vec3.subtract(to, vec3.transformQuat(to, to, turn), from));
  swing(upper, seenFrom(from, upper, originOf(tip, end)), seenFrom(axis, upper, target));

  const pole = vec3.length(goal.axis) > 0 ? goal.axis : Math.sin(bend) < STRAIGHT ? FRONT : undefined;
  if (pole) {
    seenFrom(to, upper, vec3.add(tip, top, pole));
    for (let k = 0; k < 3; k++) outside[k] += pose[lower * NODE_FLOATS + k];
    vec3.transformMat4(outside, outside, modelMatrix(matrix, blueprint, pose, blueprint.nodes[lower].parent));
    twist(upper, axis, seenFrom(from, upper, outside), to);
  }
  if (kind !== KIND.POSITION) {
    quat.multiply(own, quat.conjugate(own, modelRotation(own, blueprint, pose, blueprint.nodes[end].parent)), held);
    pose.set(own, rotationAt(end));
  }
  for (let i = 0; i < 3 && weight < 1; i++)
    slerp(pose, rotationAt(nodes[i]), before, i * 4, pose, rotationAt(nodes[i]), weight);
}

const rotationAt = (node: number) => node * NODE_FLOATS + ROTATION;

const originOf = (out: vec3, node: number) => mat4.getTranslation(out, modelMatrix(matrix, blueprint, pose, node));

/** From a node's origin to a point of the model, in its parent's space. */
function seenFrom(out: vec3, node: number, point: vec3): vec3 {
  mat4.invert(matrix, modelMatrix(matrix, blueprint, pose, blueprint.nodes[node].parent));
  vec3.transformMat4(out, point, matrix);
  for (let k = 0; k < 3; k++) out[k] -= pose[node * NODE_FLOATS + k];
  return out;
}

const angleOf = (a: vec3, b: vec3) => Math.atan2(vec3.length(vec3.cross(flatTo, a, b)), vec3.dot(a, b));

/** A unit vector across both; any such one, if they lie on one line. */
function normalOf(a: vec3, b: vec3): vec3 {
  vec3.cross(normal, a, b);
  if (vec3.length(normal) <= TINY * vec3.length(a) * vec3.length(b))
    vec3.cross(normal, a, Math.abs(a[2]) < 0.9 * vec3.length(a) ? FRONT : UP);
  return vec3.normalize(normal, normal);
}

function rotate(node: number, by: quat): void {
  pose.set(quat.multiply(own, by, localRotation(own, pose, node)), rotationAt(node));
}

/** Turns a node the shortest way that takes one direction to another. */
function swing(node: number, a: vec3, b: vec3): void {
  const angle = angleOf(a, b);
  if (angle > 0) rotate(node, quat.setAxisAngle(turn, normalOf(a, b), angle));
}

/** The same, as far as turning about one axis can. */
function twist(node: number, about: vec3, a: vec3, b: vec3, share = 1): void {
  vec3.normalize(about, about);
  vec3.cross(flatFrom, about, a);
  vec3.cross(flatTo, about, b);
  if (vec3.length(flatFrom) * vec3.length(flatTo) <= TINY * vec3.length(a) * vec3.length(b)) return;
  const angle = Math.atan2(vec3.dot(about, vec3.cross(normal, flatFrom, flatTo)), vec3.dot(flatFrom, flatTo));
  rotate(node, quat.setAxisAngle(turn, about, angle * share));
}
