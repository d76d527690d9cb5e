// How many pixels an entity covers, from its bounds and without a look at the picture.
import { vec3 } from 'gl-matrix';
import { createMatrix, intersect } from '../../../core/geometry/projection.ts';
import type { Mesh, MeshBatchKey } from '../../../core/resources/meshes.ts';
import { worldMatrix } from '../../../core/scene/transforms.ts';
import { EMITTER } from '../../../features/particles/components.ts';
import type { Emitter } from '../../../features/particles/emitter.ts';
import type { Particles } from '../../../features/particles/particles.ts';
import { SPRITE } from '../../../features/sprites/components.ts';
import type { Feature } from '../../../frame/feature.ts';
import type { View } from '../../../frame/view.ts';
import { sum } from '../statistics.ts';

/** An entity with its bounding sphere in the world. */
export interface InSight {
  view: View;
  eid: number;
  mesh: Mesh;
  centre: vec3;
  radius: number;
}

/** The number of `facing: 'fixed'`. */
const FIXED = 2;
/** An emitter's bounds hold its fastest particle with room to spare. Most stay within this share of them. */
const CORE_OF_EMITTER = 0.5;

/** The pixels for one unit at a point, or `nearer` in front of it. Infinite at the eye and behind it. */
function pixelsPerUnit({ matrices, setup }: View, point: vec3, nearer = 0): number {
  const { eye, forward, projection, viewport } = matrices;
  const depth = setup.frustum.orthographic ? 1 : vec3.dot(vec3.subtract([0, 0, 0], point, eye), forward) - nearer;
  return (projection[5] * viewport.height) / 2 / Math.max(0, depth);
}

/** Of a rectangle of pixels around a point. */
function areaOnScreen({ matrices, setup }: View, point: vec3, width: number, height = width): number {
  const { viewProjection, viewport } = matrices;
  const [across, up] = vec3.transformMat4([0, 0, 0], point, viewProjection);
  const x = viewport.x + ((1 + across) * viewport.width - width) / 2;
  const y = viewport.y + ((1 - up) * viewport.height - height) / 2;
  const part = intersect({ x, y, width, height }, setup.scissor);
  return Math.max(0, part.width) * Math.max(0, part.height);
}

/** The entity's axes in the world, each times a size. */
function edgesOf({ view, eid }: InSight, sizes: number[]): vec3[] {
  const matrix = createMatrix();
  worldMatrix(matrix, view.batching.scene.table, eid);
  return sizes.map((size, i) => vec3.scale([0, 0, 0], [matrix[4 * i], matrix[4 * i + 1], matrix[4 * i + 2]], size));
}

const sidesOf = ({ box }: Mesh) => [0, 1, 2].map((i) => box.max[i] - box.min[i]);

/** The least of three bounds: the outline of the mesh's box, that of its sphere, and the part of that on screen. */
function meshPixels(seen: InSight, scale: number): number {
  const { view, mesh, centre, radius } = seen;
  const { eye, forward } = view.matrices;
  const edges = edgesOf(seen, sidesOf(mesh));
  const sight = view.setup.frustum.orthographic ? forward : vec3.subtract([0, 0, 0], centre, eye);
  const faces = edges.map((edge, i) => Math.abs(vec3.dot(vec3.cross([0, 0, 0], edge, edges[(i + 1) % 3]), sight)));
  const outline = Math.min(sum(faces) / vec3.dot(sight, forward), Math.PI * radius ** 2) * scale ** 2;
  return Math.min(outline, areaOnScreen(view, centre, 2 * radius * scale));
}

/** A billboard shows its whole face, if it is not `fixed` and so a mesh like any other. */
function spritePixels(seen: InSight, scale: number): number {
  const { view, eid, mesh, centre } = seen;
  const { facing, inPixels } = view.batching.scene.get(SPRITE);
  const unit = inPixels[eid] ? (view.setup.pixelScale ?? 1) : scale;
  if (facing[eid] === FIXED) return meshPixels(seen, unit);
  const [width, height] = edgesOf(seen, sidesOf(mesh)).map((edge) => vec3.length(edge) * unit);
  return areaOnScreen(view, centre, width, height);
}

/** Of the particles that its rate and its repeating bursts keep alive, taken to be spread evenly around it. */
function particlePixels(seen: InSight, { effect }: Emitter): number {
  const { view, eid, centre, radius } = seen;
  const { emitting, rate, time, sizeScale } = view.batching.scene.get(EMITTER);
  const { lifetime, capacity, size, sizes, isTrail } = effect.values;
  if (isTrail || !emitting[eid] || time[eid] > effect.duration) return 0;
  const endless = effect.bursts.filter(({ cycles }) => cycles === Infinity);
  const flow = rate[eid] + sum(endless.map(({ count, interval }) => count / interval));
  const alive = Math.min(capacity, flow * Math.min(time[eid], sum(lifetime) / 2));
  const meanSquare =
    (((size[0] ** 2 + size[0] * size[1] + size[1] ** 2) / 3) * sum(sizes.map((key) => key ** 2))) / sizes.length;
  const side =
    Math.sqrt(meanSquare) * Math.abs(sizeScale[eid]) * Math.max(...edgesOf(seen, [1, 1, 1]).map(vec3.length));
  const cloud = Math.max(side, 2 * radius * CORE_OF_EMITTER);
  // Snow around the camera is mostly as far off as its cloud is wide, however near the emitter is.
  const farthest = pixelsPerUnit(view, view.matrices.eye, -(cloud - side) / 2);
  const scale = Math.min(pixelsPerUnit(view, centre), farthest);
  return alive * (side / cloud) ** 2 * areaOnScreen(view, centre, cloud * scale);
}

const isSprite = ({ shader, pattern }: MeshBatchKey) =>
  shader?.entityData?.name === SPRITE.name && pattern.primitives === 2;

/** 0 where only the GPU knows, because a shader puts the corners. */
export function pixelsCovered(seen: InSight, features: readonly Feature[]): number {
  const scale = pixelsPerUnit(seen.view, seen.centre);
  if (!Number.isFinite(scale)) return 0;
  const { batchKey } = seen.mesh;
  if (!batchKey.shader) return meshPixels(seen, scale);
  if (isSprite(batchKey)) return spritePixels(seen, scale);
  const particles = features.find(({ name }) => name === 'particles') as Particles | undefined;
  const emitter = particles?.emitters.get(seen.eid);
  return emitter ? particlePixels(seen, emitter) : 0;
}

/** At its nearest, so that a mesh is never called too fine for the part of it that is close by. */
export const mostPixels = ({ view, centre, radius }: InSight): number =>
  Math.PI * (radius * pixelsPerUnit(view, centre, radius)) ** 2;
