// Finds the entities that have a triangle in a volume.
import { mat4, quat } from 'gl-matrix';
import type { Vector3 } from '../../core/geometry/bounds.ts';
import { createMatrix, intersect, isEmpty, type Rect } from '../../core/geometry/projection.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { worldSphere } from '../../core/scene/world-sphere.ts';
import type { Renderer } from '../../renderer.ts';
import { readCamera } from '../picking/rays.ts';
import { QUERY_FIELDS, Query, type QueryOptions } from './query.ts';
import type { Viewer } from './shapes/flat-vertices.ts';
import type { Shape } from './shapes/shape.ts';
import { Ball, Convex, planesOfBox, type Volume } from './volumes.ts';

/** The entities that a sphere touches or holds, as last drawn, by rising id. */
export function overlapSphere(
  renderer: Renderer,
  sphere: { center: Vector3; radius: number },
  options: QueryOptions = {},
): number[] {
  const check = new Checks('overlapSphere');
  const { center, radius } = check.options(sphere, ['center', 'radius'], 'sphere');
  const ball = new Ball(Array.from(check.vector('center', center, 3)), check.number('radius', radius, 0));
  return overlap(new Query(check, renderer, check.options(options, QUERY_FIELDS)), ball);
}

/** The entities that a box touches or holds, as last drawn, by rising id. `size` is its whole extent. */
export function overlapBox(
  renderer: Renderer,
  box: { center: Vector3; size: Vector3; rotation?: ArrayLike<number> },
  options: QueryOptions = {},
): number[] {
  const check = new Checks('overlapBox');
  const { center, size, rotation = [0, 0, 0, 1] } = check.options(box, ['center', 'size', 'rotation'], 'box');
  const halfSize = Array.from(check.vector('size', size, 3), (side, i) => check.number(`size[${i}]`, side, 0) / 2);
  const turn = Array.from(check.rotation('rotation', rotation));
  const axes = mat4.fromQuat(createMatrix(), quat.normalize(turn, turn));
  const planes = planesOfBox(check.vector('center', center, 3), axes, halfSize);
  return overlap(new Query(check, renderer, check.options(options, QUERY_FIELDS)), new Convex(planes));
}

/**
 * The entities that reach into a rectangle of a camera's target, hidden behind others or not, by rising id.
 * @param rect In pixels from the top left. The width and height may be negative, as a drag makes them.
 * @param options `layers` defaults to the camera's.
 */
export function overlapScreenRect(
  renderer: Renderer,
  camera: number,
  rect: Rect,
  options: Omit<QueryOptions, 'camera'> = {},
): number[] {
  const check = new Checks('overlapScreenRect');
  const viewer = readCamera(check, renderer, camera);
  const { layers = renderer.components.Camera.layers[camera], ignore } = check.options(options, ['layers', 'ignore']);
  const [[x, width], [y, height]] = (
    [
      ['x', 'width'],
      ['y', 'height'],
    ] as const
  ).map(([start, side]) => {
    const length = check.number(`rect.${side}`, rect?.[side]);
    // A click is a drag of no length, and covers one pixel.
    return [check.number(`rect.${start}`, rect[start]) + Math.min(length, 0), Math.abs(length) || 1];
  });
  const query = new Query(check, renderer, { layers, ignore, camera });
  const shown = intersect({ x, y, width, height }, viewer.viewport);
  return isEmpty(shown) ? [] : overlap(query, new Convex(planesOfRect(viewer, shown)));
}

function planesOfRect({ pose, frustum, viewport }: Viewer, { x, y, width, height }: Rect): Float64Array {
  const { orthographic, halfHeight, aspect, near, far } = frustum;
  const across = (pixel: number) => ((2 * (pixel - viewport.x)) / viewport.width - 1) * halfHeight * aspect;
  const up = (pixel: number) => (1 - (2 * (pixel - viewport.y)) / viewport.height) * halfHeight;
  const side = (nx: number, ny: number, from: number) => {
    const length = orthographic ? 1 : Math.hypot(1, from);
    return orthographic ? [nx, ny, 0, -from] : [nx / length, ny / length, from / length, 0];
  };
  const inView = Float64Array.from([
    ...side(1, 0, across(x)),
    ...side(-1, 0, -across(x + width)),
    ...side(0, 1, up(y + height)),
    ...side(0, -1, -up(y)),
    ...[0, 0, -1, -near],
    ...[0, 0, 1, Math.min(far, 1e30)],
  ]);
  return pullBack(new Float64Array(24), inView, mat4.invert(createMatrix(), pose) ?? pose);
}

/** The same planes, in the space that `matrix` maps from. */
function pullBack(out: Float64Array, planes: Float64Array, matrix: mat4): Float64Array {
  out.fill(0);
  for (let i = 0; i < 24; i++) for (let k = 0; k < 4; k++) out[i] += planes[(i & ~3) + k] * matrix[(i & 3) * 4 + k];
  return out;
}

const inShape = new Float64Array(24);

function overlap(query: Query, volume: Volume): number[] {
  const { index, viewer } = query;
  const { shapes, scene } = index;
  const { toWorld } = shapes;
  const found = new Set<number>();
  const isInVolume = (corners: Float64Array) => {
    for (let at = 0; at < 9; at += 3) {
      const [x, y, z] = [corners[at], corners[at + 1], corners[at + 2]];
      for (let k = 0; k < 3; k++)
        corners[at + k] = toWorld[k] * x + toWorld[4 + k] * y + toWorld[8 + k] * z + toWorld[12 + k];
    }
    return volume.touchesTriangle(corners);
  };
  const touches = (shape: Shape | undefined) =>
    shape?.someTriangle(pullBack(inShape, volume.planes, toWorld), isInVolume);
  const tryEntity = (eid: number) => {
    const owner = query.ownerOf(eid);
    if (found.has(owner) || !query.admits(eid) || !shapes.hasShape(eid)) return;
    // What lies wholly inside needs no triangles, which spares posing most of a crowd.
    if (volume.holdsSphere(worldSphere(scene, eid)) || touches(shapes.ofEntity(eid, viewer))) found.add(owner);
  };
  index.tree.within(volume.planes, tryEntity);
  for (const eid of index.unbounded) tryEntity(eid);
  for (const terrain of index.terrains) {
    if (query.admits(terrain.eid) && touches(shapes.ofTerrain(terrain))) found.add(terrain.eid);
  }
  return [...found].sort((a, b) => a - b);
}
