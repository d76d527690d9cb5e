// Questions about the finest surface, in the world's space, by the components as they are now.
import { vec3, vec4 } from 'gl-matrix';
import type { Vector3 } from '../../core/geometry/bounds.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { Renderer } from '../../renderer.ts';
import { castRay } from './raycast.ts';
import type { Terrain } from './terrain.ts';
import { requirePlacedTerrain } from './terrains.ts';

type Triple = [number, number, number];

/** Where a ray meets a terrain. */
export interface TerrainHit {
  point: Triple;
  /** The smooth normal there. */
  normal: Triple;
  distance: number;
}

const heightCheck = new Checks('heightAt');
const normalCheck = new Checks('normalAt');
const inGrid = new Float64Array(3);

/** The ground's y under a point. Beyond the terrain's border it is the border's. */
export function heightAt(renderer: Renderer, terrain: number, x: number, z: number): number {
  return heightOf(requirePlacedTerrain(heightCheck, renderer, terrain), x, z);
}

/** @internal For a terrain whose placement is current. */
export function heightOf(terrain: Terrain, x: number, z: number): number {
  findGround(heightCheck, terrain, x, z);
  const matrix = terrain.placement.gridToWorld;
  return matrix[1] * inGrid[0] + matrix[5] * inGrid[1] + matrix[9] * inGrid[2] + matrix[13];
}

/** The smooth unit normal that the ground under a point is lit with. */
export function normalAt(renderer: Renderer, terrain: number, x: number, z: number): Triple {
  const found = requirePlacedTerrain(normalCheck, renderer, terrain);
  findGround(normalCheck, found, x, z);
  return worldNormal(found, inGrid[0], inGrid[2]);
}

/** The nearest point where a ray, such as `screenToRay` gives, meets the ground from above or below. */
export function raycastTerrain(
  renderer: Renderer,
  terrain: number,
  ray: { origin: Vector3; direction: Vector3 },
  maxDistance = Infinity,
): TerrainHit | undefined {
  const check = new Checks('raycastTerrain');
  const found = requirePlacedTerrain(check, renderer, terrain);
  const origin = Array.from(check.vector('ray.origin', ray?.origin, 3));
  const direction = Array.from(check.vector('ray.direction', ray.direction, 3));
  const length = Math.hypot(...direction);
  if (length === 0) check.reject('ray.direction', direction, 'a vector that is not zero');
  if (maxDistance !== Infinity) check.number('maxDistance', maxDistance, 0);
  vec3.scale(direction, direction, 1 / length);

  const distance = castInWorld(found, origin, direction, maxDistance);
  if (distance === Infinity) return undefined;
  const point = vec3.scaleAndAdd([0, 0, 0], origin, direction, distance) as Triple;
  return { point, normal: worldNormal(found, inGrid[0], inGrid[2]), distance };
}

/** Leaves the hit in `inGrid`. */
function castInWorld({ tree, placement }: Terrain, origin: vec3, direction: vec3, limit: number): number {
  const from = vec3.transformMat4([0, 0, 0], origin, placement.worldToGrid);
  const [x, y, z] = vec4.transformMat4(
    [0, 0, 0, 0],
    [direction[0], direction[1], direction[2], 0],
    placement.worldToGrid,
  );
  const distance = castRay(tree, from, [x, y, z], limit);
  vec3.scaleAndAdd(inGrid, from, [x, y, z], distance);
  return distance;
}

/** Leaves in `inGrid` the point of the surface that lies under a point of the world. */
function findGround(check: Checks, terrain: Terrain, x: number, z: number): void {
  const { grid, tree, placement } = terrain;
  const { worldToGrid: matrix, gridToWorld, stretch } = placement;
  check.number('x', x);
  check.number('z', z);
  if (!placement.isUpright) {
    const [, low, , , high] = tree.box(new Float64Array(6), tree.top, 0, 0);
    const reach = grid.lastX * stretch[0] + Math.max(-low, high) * stretch[1] + grid.lastZ * stretch[2];
    if (castInWorld(terrain, [x, gridToWorld[13] + reach, z], [0, -1, 0], Infinity) < Infinity) return;
  }
  const y = gridToWorld[13];
  inGrid[0] = Math.min(Math.max(matrix[0] * x + matrix[4] * y + matrix[8] * z + matrix[12], 0), grid.lastX);
  inGrid[2] = Math.min(Math.max(matrix[2] * x + matrix[6] * y + matrix[10] * z + matrix[14], 0), grid.lastZ);
  inGrid[1] = grid.surfaceAt(inGrid[0], inGrid[2]);
}

function worldNormal({ grid, placement }: Terrain, x: number, z: number): Triple {
  const normal = grid.normalAt(x, z);
  vec3.normalize(normal, vec3.transformMat3(normal, normal, placement.normalToWorld));
  return normal;
}
