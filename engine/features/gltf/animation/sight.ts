// Whether any view of the frame can draw a copy's skin. It is the test that culling makes, but made on the CPU, where
// it spares a copy out of sight its job as well as its pose.
import { touchesPlanes } from '../../../core/geometry/bounds.ts';
import { SLOT_MASK } from '../../../core/resources/handles.ts';
import { MaterialStruct } from '../../../core/resources/materials.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import type { View } from '../../../frame/view.ts';
import type { Copy } from '../copy.ts';

/** For what the GPU rounds in another way, and for an outline that reaches into the picture. */
const MARGIN = 1.1;

export function isInSight(scene: Scene, views: readonly View[], { deformed }: Copy): boolean {
  for (let i = 0; i < deformed.length; i++) if (isDrawn(scene, views, deformed[i].eid)) return true;
  return false;
}

export function isDrawn(scene: Scene, views: readonly View[], eid: number): boolean {
  const { table, components, resources } = scene;
  // An entity in a batch has a chain of parents that ends.
  if (table.word(COLUMN.batch, eid) === 0) return false;
  if (scene.optional.IndirectDraw?.has(eid)) return true;
  const { floats, capacity } = table;
  const { Bounds } = components;
  const material = (table.word(COLUMN.material, eid) & SLOT_MASK) * MaterialStruct.words;
  let radius = Bounds.radius[eid] + resources.materials.table.floats[material + MaterialStruct.at.maxDisplacement];
  let x = Bounds.x[eid];
  let y = Bounds.y[eid];
  let z = Bounds.z[eid];
  for (let at = eid; at !== 0; at = table.word(COLUMN.parent, at)) {
    table.settle?.(at);
    const scale = COLUMN.scale * capacity + at;
    const sx = floats[scale];
    const sy = floats[scale + capacity];
    const sz = floats[scale + 2 * capacity];
    radius *= Math.max(Math.abs(sx), Math.abs(sy), Math.abs(sz));
    x *= sx;
    y *= sy;
    z *= sz;
    const rotation = COLUMN.rotation * capacity + at;
    const qx = floats[rotation];
    const qy = floats[rotation + capacity];
    const qz = floats[rotation + 2 * capacity];
    const qw = floats[rotation + 3 * capacity];
    const twice = 2 / (qx * qx + qy * qy + qz * qz + qw * qw || 1);
    const tx = (qy * z - qz * y) * twice;
    const ty = (qz * x - qx * z) * twice;
    const tz = (qx * y - qy * x) * twice;
    x += qw * tx + qy * tz - qz * ty + floats[at];
    y += qw * ty + qz * tx - qx * tz + floats[capacity + at];
    z += qw * tz + qx * ty - qy * tx + floats[2 * capacity + at];
  }
  const layers = table.word(COLUMN.layers, eid);
  for (let i = 0; i < views.length; i++) {
    const { setup, frustum } = views[i];
    if ((layers & setup.layers) !== 0 && touchesPlanes(frustum, 6, x, y, z, radius * MARGIN)) return true;
  }
  return false;
}
