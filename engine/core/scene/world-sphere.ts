import { vec3 } from 'gl-matrix';
import { createMatrix } from '../geometry/projection.ts';
import { SLOT_MASK } from '../resources/handles.ts';
import { MaterialStruct } from '../resources/materials.ts';
import { MeshStruct } from '../resources/meshes.ts';
import { COLUMN } from './entity-columns.ts';
import type { Scene } from './scene.ts';
import { worldMatrix } from './transforms.ts';

const matrix = createMatrix();
const sphere = new Float64Array(4);

/**
 * An entity's bounding sphere in the world, as the GPU has it. Good until the next call. `recentre` may move the
 * entity's own Bounds first.
 */
export function worldSphere(
  scene: Scene,
  eid: number,
  recentre?: (eid: number, sphere: Float64Array) => void,
): Float64Array {
  const { table, resources } = scene;
  const { words, floats, capacity } = table;
  const meshes = resources.meshes.table.floats;
  const mesh = (words[COLUMN.mesh * capacity + eid] & SLOT_MASK) * MeshStruct.words;
  const material = (words[COLUMN.material * capacity + eid] & SLOT_MASK) * MaterialStruct.words;
  const bounds = scene.optional.Bounds;
  const own = bounds?.has(eid) && bounds.table.float(3, eid) > 0 ? bounds.table : undefined;
  for (let i = 0; i < 4; i++) sphere[i] = own ? own.float(i, eid) : meshes[mesh + i];
  if (own) recentre?.(eid, sphere);
  sphere[3] += resources.materials.table.floats[material + MaterialStruct.at.maxDisplacement];

  if (words[COLUMN.parent * capacity + eid] !== 0 || sphere[0] !== 0 || sphere[1] !== 0 || sphere[2] !== 0) {
    sphere[3] *= worldMatrix(matrix, table, eid);
    vec3.transformMat4(sphere, sphere, matrix);
    return sphere;
  }
  // The usual entity has no parent and bounds centred on its origin, and so needs no matrix.
  const scale = COLUMN.scale * capacity + eid;
  sphere[0] = floats[eid];
  sphere[1] = floats[capacity + eid];
  sphere[2] = floats[2 * capacity + eid];
  sphere[3] *= Math.max(
    Math.abs(floats[scale]),
    Math.abs(floats[scale + capacity]),
    Math.abs(floats[scale + 2 * capacity]),
  );
  return sphere;
}
