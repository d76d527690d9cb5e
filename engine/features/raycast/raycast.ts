import { vec3 } from 'gl-matrix';
import type { Vector3 } from '../../core/geometry/bounds.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { Renderer } from '../../renderer.ts';
import { cutoutOf } from './cutouts/cutouts.ts';
import { QUERY_FIELDS, Query, type QueryOptions } from './query.ts';
import { BOTH_SIDES, type Crossing, type Shape } from './shapes/shape.ts';
import { TreeRay } from './trees/bvh.ts';

/** Options of `raycast` and `raycastAll`. */
export interface RaycastOptions extends QueryOptions {
  /** Default: no limit. */
  maxDistance?: number;
  /** Whether faces that are culled stop the ray too. Default false. */
  backFaces?: boolean;
  /** Whether it passes where clear texels or clip planes take a surface away, as a pointer should. Default false. */
  cutouts?: boolean;
}

/** Where a ray meets an entity. */
export interface RaycastHit {
  /** As `renderer.pick` answers: for a part of a model, its root. */
  entity: number;
  /** The entity that draws the triangle. */
  part: number;
  distance: number;
  point: [number, number, number];
  /** The triangle's, in the world: of unit length, and on the side that the ray comes from. */
  normal: [number, number, number];
}

type GivenRay = { origin: Vector3; direction: Vector3 };

const FIELDS = [...QUERY_FIELDS, 'maxDistance', 'backFaces', 'cutouts'] as const;
const nearestCheck = new Checks('raycast');
const allCheck = new Checks('raycastAll');
const inWorld = new TreeRay();
const inShape = new TreeRay();
const crossing: Crossing = { distance: 0, normal: new Float64Array(3) };

/** The nearest hit among the entities as they were last drawn. The direction may have any length. */
export function raycast(renderer: Renderer, ray: GivenRay, options: RaycastOptions = {}): RaycastHit | undefined {
  let nearest: RaycastHit | undefined;
  cast(nearestCheck, renderer, ray, options, (hit) => {
    if (!nearest || byDistance(hit, nearest) < 0) nearest = hit;
    return hit.distance;
  });
  return nearest;
}

/** The nearest hit on each entity along a ray, the nearest first. */
export function raycastAll(renderer: Renderer, ray: GivenRay, options: RaycastOptions = {}): RaycastHit[] {
  const hits = new Map<number, RaycastHit>();
  cast(allCheck, renderer, ray, options, (hit, limit) => {
    const other = hits.get(hit.entity);
    if (!other || byDistance(hit, other) < 0) hits.set(hit.entity, hit);
    return limit;
  });
  return [...hits.values()].sort(byDistance);
}

/** Ties go by id, so that the answer does not depend on how the tree came to be. */
const byDistance = (a: RaycastHit, b: RaycastHit) => a.distance - b.distance || a.part - b.part;

/** `found` gives the distance up to which more hits are wanted. */
function cast(
  check: Checks,
  renderer: Renderer,
  ray: GivenRay,
  options: RaycastOptions,
  found: (hit: RaycastHit, limit: number) => number,
): void {
  const { maxDistance = Infinity, backFaces = false, cutouts = false } = check.options(options, FIELDS);
  let limit = maxDistance === Infinity ? maxDistance : check.number('maxDistance', maxDistance, 0);
  check.boolean('backFaces', backFaces);
  check.boolean('cutouts', cutouts);
  readRay(check, ray);
  const query = new Query(check, renderer, options);
  const { index, viewer } = query;
  const { shapes } = index;

  const tryShape = (part: number, shape: Shape | undefined) => {
    const isCutAway = cutouts ? cutoutOf(renderer.frame, part, inWorld) : undefined;
    if (shape?.cross(intoShape(shapes.fromWorld), limit, backFaces ? BOTH_SIDES : shapes.sides, crossing, isCutAway))
      limit = found(describeHit(query.ownerOf(part), part, shapes.fromWorld), limit);
  };
  const tryEntity = (eid: number) => {
    if (query.admits(eid)) tryShape(eid, shapes.ofEntity(eid, viewer));
    return limit;
  };
  index.tree.alongRay(inWorld, limit, tryEntity);
  for (const eid of index.unbounded) tryEntity(eid);
  for (const terrain of index.terrains) if (query.admits(terrain.eid)) tryShape(terrain.eid, shapes.ofTerrain(terrain));
}

function readRay(check: Checks, ray: GivenRay): void {
  const origin = check.vector('ray.origin', ray?.origin, 3);
  const direction = check.vector('ray.direction', ray.direction, 3);
  const length = Math.sqrt(direction[0] ** 2 + direction[1] ** 2 + direction[2] ** 2);
  if (length === 0) check.reject('ray.direction', direction, 'a vector that is not zero');
  for (let axis = 0; axis < 3; axis++) {
    inWorld.origin[axis] = origin[axis];
    inWorld.direction[axis] = direction[axis] / length;
  }
  inWorld.aim();
}

/** The direction keeps the length that the matrix gives it, so distances stay the world's. */
function intoShape(matrix: ArrayLike<number>): TreeRay {
  const { origin, direction } = inWorld;
  for (let k = 0; k < 3; k++) {
    inShape.origin[k] = matrix[k] * origin[0] + matrix[4 + k] * origin[1] + matrix[8 + k] * origin[2] + matrix[12 + k];
    inShape.direction[k] = matrix[k] * direction[0] + matrix[4 + k] * direction[1] + matrix[8 + k] * direction[2];
  }
  return inShape.aim();
}

function describeHit(entity: number, part: number, fromWorld: ArrayLike<number>): RaycastHit {
  const { origin, direction } = inWorld;
  const { distance, normal: own } = crossing;
  const point: RaycastHit['point'] = [0, 0, 0];
  const normal: RaycastHit['normal'] = [0, 0, 0];
  for (let k = 0; k < 3; k++) {
    point[k] = origin[k] + distance * direction[k];
    normal[k] = fromWorld[k * 4] * own[0] + fromWorld[k * 4 + 1] * own[1] + fromWorld[k * 4 + 2] * own[2];
  }
  const length = (vec3.dot(normal, direction) > 0 ? -1 : 1) * Math.sqrt(vec3.squaredLength(normal));
  // Adding 0 turns -0 into 0.
  for (let k = 0; k < 3; k++) normal[k] = normal[k] / length + 0;
  return { entity, part, distance: distance + 0, point, normal };
}
