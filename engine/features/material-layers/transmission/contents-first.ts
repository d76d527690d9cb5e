// Sorting goes by centres, so what a vessel holds may come after it, and would then be hidden by its depth. This moves
// each glass entity after the smaller sorted ones whose centres lie in its box.

import { mat4, vec3 } from 'gl-matrix';
import { createMatrix } from '../../../core/geometry/projection.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { worldMatrix } from '../../../core/scene/transforms.ts';
import type { View } from '../../../frame/view.ts';
import { packetOf } from './layers-of-glass.ts';

/** Bounds a view's work, as the search is quadratic where much glass stands at one depth. The nearest go first. */
const MAX_TESTS = 4096;

const toMesh = createMatrix();
const point = new Float64Array(3);

export function putContentsFirst(view: View): void {
  const { ids, length } = view.sorted.entities;
  const { scene } = view.batching;
  const { forward } = view.matrices;
  let tests = 0;
  for (let index = length - 2; index >= 0 && tests < MAX_TESTS; index--) {
    const vessel = ids[index];
    const { state, rank } = packetOf(view, vessel);
    const box = state.refracts && scene.resources.meshes.registry.get(scene.table.word(COLUMN.mesh, vessel))?.box;
    if (!box) continue;
    worldMatrix(toMesh, scene.table, vessel);
    if (!mat4.invert(toMesh, toMesh)) continue;
    const bounds = view.batching.sorter.measure(vessel);
    const radius = bounds[3];
    const front = vec3.dot(bounds, forward) - radius;

    let last = index;
    for (
      let next = index + 1;
      next < length && packetOf(view, ids[next]).rank === rank && tests++ < MAX_TESTS;
      next++
    ) {
      const sphere = view.batching.sorter.measure(ids[next]);
      if (vec3.dot(sphere, forward) < front) break;
      vec3.transformMat4(point, sphere, toMesh);
      if (sphere[3] < radius && point.every((part, axis) => part > box.min[axis] && part < box.max[axis])) last = next;
    }
    ids.copyWithin(index, index + 1, last + 1);
    ids[last] = vessel;
  }
}
