// Takes a clip's travel out of the pose and gives it to the copy's root, or to the game.
//
// Each clip gets a variant that plays on the spot, and a track of what was taken out. A frame's motion is how far along
// that track each clip has come, blended as the pose is.
import { removeComponent } from 'bitecs';
import { mat4, quat, vec3 } from 'gl-matrix';
import { Checks, optional } from '../../../core/gpu/checks.ts';
import type { Floats } from '../../../core/scene/component-types.ts';
import { type ComponentDefinition, float } from '../../../core/scene/components.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { attach } from '../../../core/scene/spawn-node.ts';
import type { Renderer } from '../../../renderer.ts';
import { choose, type NodeChoice } from '../choose.ts';
import { modelsOf } from '../models.ts';
import { animatorOf } from './animator.ts';
import { isTangent, sampleTrack, type Track } from './clip.ts';
import { commonKeys } from './common-keys.ts';
import type { Mix, Source } from './mix.ts';
import { modelMatrix, modelRotation } from './model-space.ts';
import type { BoundClip } from './playable.ts';
import { NODE_FLOATS, ROTATION } from './pose.ts';
import type { Repertoire } from './repertoire.ts';

/** Options of `setRootMotion`. */
export interface RootMotionOptions {
  /** Whether the renderer moves the root. Otherwise the motion is added to `getRootMotion`'s fields. Default true. */
  apply?: boolean;
  /** The joint whose motion it is. Default: in each clip, the topmost one that travels. */
  joint?: NodeChoice;
  /** Whether its rise and fall is taken too, as for a climb. Default false. */
  vertical?: boolean;
  /** Whether its turn about the model's Y axis is taken too. Default false. */
  turn?: boolean;
}

/** Motion that the game has not yet taken: a move in the root's own space, and then a turn about its Y, in radians. */
export type RootMotion = Floats<'x' | 'y' | 'z' | 'turn'>;

const ROOT_MOTION = {
  name: 'RootMotion',
  fields: { x: float(), y: float(), z: float(), turn: float() },
} satisfies ComponentDefinition;

interface Extraction {
  joint: number | undefined;
  vertical: boolean;
  turn: boolean;
}

const UP = [0, 1, 0];
const ORIGIN = [0, 0, 0];
const MOST_LAPS = 256;

/** Has a copy's clips play on the spot, and their travel move its root instead. `null` puts it back into the pose. */
export function setRootMotion(renderer: Renderer, root: number, options: RootMotionOptions | null = {}): void {
  const check = new Checks('setRootMotion');
  const models = modelsOf(check, renderer);
  const copy = models.requireMovingCopy(check, root);
  const { model } = copy;
  const given = options === null ? {} : check.options(options, ['apply', 'joint', 'vertical', 'turn']);
  const applies = check.boolean('apply', given.apply ?? true);
  const extraction: Extraction = {
    joint: optional(given.joint, (choice) => choose(check, 'joint', model, model.nodes, choice)),
    vertical: check.boolean('vertical', given.vertical ?? false),
    turn: check.boolean('turn', given.turn ?? false),
  };
  const { scene } = renderer;
  const component = getRootMotion(renderer);
  const actor = animatorOf(models).actorOf(copy);
  if (options && !applies) attach(scene, root, ROOT_MOTION, {});
  else removeComponent(scene.world, root, component);
  actor.mix.substitute = actor.travel = undefined;
  actor.rootMotion = options ? { apply: applies, ...extraction } : undefined;
  if (!options) return;

  const key = JSON.stringify(extraction);
  actor.mix.substitute = (clip) => {
    if (!clip.variants.has(key)) clip.variants.set(key, onTheSpot(actor.repertoire, clip, extraction));
    return clip.variants.get(key) as BoundClip;
  };
  actor.travel = (mix) => (applies ? move(scene, root, motionOf(mix)) : accumulate(component, root, motionOf(mix)));
}

/**
 * The component of roots whose root motion is not applied. The renderer adds to it; the game sets what it takes to 0.
 */
export function getRootMotion(renderer: Renderer): RootMotion {
  const { scene } = modelsOf(new Checks('getRootMotion'), renderer).frame;
  scene.store.define(ROOT_MOTION);
  return scene.get(ROOT_MOTION);
}

function onTheSpot(repertoire: Repertoire, clip: BoundClip, { joint, vertical, turn }: Extraction): BoundClip {
  const { transforms, blueprint } = repertoire.rig;
  const tracks = clip.tracks.filter((track) => track !== undefined);
  const tracksOf = (node: number) =>
    transforms[node].slice(0, turn ? 2 : 1).flatMap(({ slot }) => clip.tracks[slot] ?? []);
  // Only the trunk can carry the whole body: a limb, or a handle for the animator, may travel while the body stays.
  const driven = trunkOf(repertoire).filter((each) => tracksOf(each).length > 0);
  // A clip that holds the trunk still has a travel too, of nothing, by which it slows the layers below it.
  const node = joint ?? driven.find((each) => tracksOf(each).some(varies)) ?? driven[0];
  const moving = node === undefined ? [] : tracksOf(node);
  if (node === undefined || moving.length === 0) return repertoire.bind(clip.clip, tracks);

  const pose = blueprint.rest.slice();
  for (const track of tracks) sampleTrack(track, 0, pose, track.at);
  const { parent } = blueprint.nodes[node];
  const toModel = modelMatrix(mat4.create(), blueprint, pose, parent);
  const toParent = mat4.invert(mat4.create(), toModel) ?? mat4.create();
  const above = modelRotation(quat.create(), blueprint, pose, parent);
  const up = vec3.transformQuat([], UP, quat.conjugate([], above));
  const at = node * NODE_FLOATS;
  const [position, rotation] = [pose.subarray(at, at + ROTATION), pose.subarray(at + ROTATION, at + ROTATION + 4)];
  const start = vec3.transformMat4([], position, toModel);
  const unturn = quat.conjugate([], rotation);

  const { times, interpolation } = commonKeys(moving, turn);
  const blank = (at: number, size: number, isRotation = false): Track => {
    return { at, size, isRotation, interpolation, times, values: new Float32Array(times.length * size) };
  };
  const [stays, faces, travel] = [blank(at, 3), blank(at + ROTATION, 4, true), blank(at, 4)];
  let yaw = 0;
  for (const [key, time] of times.entries()) {
    for (const track of moving) sampleTrack(track, time, pose, track.at);
    const turned = quat.multiply([], rotation, unturn);
    const twist = turn ? 2 * Math.atan2(vec3.dot(turned as vec3, up), turned[3]) : 0;
    yaw = twist - 2 * Math.PI * Math.round((twist - yaw) / (2 * Math.PI));
    const place = vec3.transformMat4([], position, toModel);
    const kept = [start[0], vertical ? start[1] : place[1], start[2]];
    stays.values.set(vec3.transformMat4([], kept, toParent), key * 3);
    faces.values.set(quat.multiply([], quat.setAxisAngle([], up, -yaw), rotation), key * 4);
    travel.values.set([...vec3.subtract([], place, vec3.rotateY([], kept, ORIGIN, yaw)), yaw], key * 4);
  }
  const variant = repertoire.bind(clip.clip, [...tracks, stays, ...(turn ? [faces] : [])]);
  variant.travel = travel;
  return variant;
}

function varies(track: Track): boolean {
  const { values, size } = track;
  const first = isTangent(track, 0) ? size : 0;
  return values.some((value, i) => Math.abs(isTangent(track, i) ? value : value - values[first + (i % size)]) > 1e-5);
}

/** The nodes from the top down to the hips that hold most of the skeleton; in a model without one, most of the nodes. */
function trunkOf({ rig: { blueprint } }: Repertoire): number[] {
  const { nodes, skeleton } = blueprint;
  const counted = skeleton.length > 0 ? [...skeleton] : [...nodes.keys()];
  const held = nodes.map(() => 0);
  for (const node of counted) for (let at = node; at >= 0; at = nodes[at].parent) held[at]++;
  const heavy = counted.filter((node) => held[node] * 2 >= counted.length);
  // With its fingers a spine holds most joints too, but leaves two limbs behind.
  const limbs = [...skeleton].filter((node) => held[node] > 1 && !heavy.includes(node));
  const hips = heavy.findIndex((node) => limbs.filter((limb) => nodes[limb].parent === node).length >= 2);
  return hips < 0 ? heavy : heavy.slice(0, hips + 1);
}

// A motion is four numbers: a move, and then a turn about Y.
const [from, to, own, below, blend] = Array.from({ length: 5 }, () => new Float32Array(4));

/** Follows `motion` by a move and a turn in the space that it has led to. */
function append(motion: Float32Array, x: number, y: number, z: number, turn: number): void {
  const [sine, cosine] = [Math.sin(motion[3]), Math.cos(motion[3])];
  motion[0] += x * cosine + z * sine;
  motion[1] += y;
  motion[2] += z * cosine - x * sine;
  motion[3] += turn;
}

/** Appends to `own` the way along a track between two times. */
function walk(travel: Track, start: number, end: number): void {
  sampleTrack(travel, start, from);
  sampleTrack(travel, end, to);
  own[3] -= from[3];
  append(own, to[0] - from[0], to[1] - from[1], to[2] - from[2], to[3]);
}

function walkLaps(travel: Track, duration: number, { time, step }: Source): void {
  const laps = duration > 0 ? Math.floor((time - step) / duration) : 0;
  const [start, end] = laps < 0 ? [0, duration] : [duration, 0];
  let at = time - step - laps * duration;
  for (let lap = Math.min(Math.abs(laps), MOST_LAPS); lap > 0; lap--, at = start) walk(travel, at, end);
  walk(travel, at, time);
}

function motionOf({ sources, count }: Mix): Float32Array {
  blend.fill(0);
  for (let i = 0; i < count; i++) {
    const source = sources[i];
    const { clip, style } = source;
    if (source.startsLayer) below.set(blend);
    const travel = clip?.travel;
    const weight = travel ? source.weight * (style.mask?.weights[travel.at / NODE_FLOATS] ?? 1) : 0;
    own.fill(0);
    if (travel) walkLaps(travel, clip.clip.duration, source);
    for (let k = 0; k < 4; k++) blend[k] += (below[k] + (own[k] - below[k]) * weight - blend[k]) * source.share;
  }
  return blend;
}

function accumulate({ x, y, z, turn }: RootMotion, root: number, motion: Float32Array): void {
  own[0] = x[root];
  own[1] = y[root];
  own[2] = z[root];
  own[3] = turn[root];
  append(own, motion[0], motion[1], motion[2], motion[3]);
  x[root] = own[0];
  y[root] = own[1];
  z[root] = own[2];
  turn[root] = own[3];
}

function move({ components }: Scene, root: number, motion: Float32Array): void {
  const { x, y, z, qx, qy, qz, qw, sx, sy, sz } = components.Transform;
  const rotation = quat.normalize(from, quat.set(from, qx[root], qy[root], qz[root], qw[root]));
  const moved = vec3.set(to, motion[0] * sx[root], motion[1] * sy[root], motion[2] * sz[root]);
  vec3.transformQuat(moved, moved, rotation);
  x[root] += moved[0];
  y[root] += moved[1];
  z[root] += moved[2];
  if (motion[3] === 0) return;
  // A mirrored copy turns the other way.
  quat.rotateY(rotation, rotation, motion[3] * Math.sign(sx[root] * sz[root]));
  qx[root] = rotation[0];
  qy[root] = rotation[1];
  qz[root] = rotation[2];
  qw[root] = rotation[3];
}
