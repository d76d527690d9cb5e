// Where a clip plane or a material's alpha takes a surface away, as shading/fragment.wgsl decides it on the GPU.
import type { Mesh } from '../../../core/resources/meshes.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import type { Frame } from '../../../frame/frame.ts';
import { clippingIn } from '../other-features.ts';
import type { Barycentric, Cutout } from '../shapes/shape.ts';
import type { TreeRay } from '../trees/bvh.ts';
import { sampleAlpha } from './texture-alpha.ts';

/** Below this a blended surface is not picked either. */
const FAINTEST = 0.01;
const ALPHA = 3;

/** For one entity, and a ray in the world. */
export function cutoutOf(frame: Frame, eid: number, { origin, direction }: TreeRay): Cutout {
  const { scene } = frame;
  const layers = scene.table.word(COLUMN.layers, eid);
  const isClipped = (distance: number) =>
    clippingIn(frame).some(({ plane, layers: cut }) => {
      let height = plane[3];
      for (let axis = 0; axis < 3; axis++) height += plane[axis] * (origin[axis] + distance * direction[axis]);
      return (cut & layers) !== 0 && height < 0;
    });
  return (distance, point) => isClipped(distance) || (point !== undefined && isClear(scene, eid, point));
}

function isClear(scene: Scene, eid: number, point: Barycentric): boolean {
  const { table, optional, resources } = scene;
  const { materials, meshes } = resources;
  const { values, batchKey } = materials.registry.get(table.word(COLUMN.material, eid)) ?? materials.standard;
  if (batchKey.alphaMode === 'opaque') return false;

  const { batchKey: geometry, vertices } = meshes.registry.get(table.word(COLUMN.mesh, eid)) as Mesh;
  const { stride, attributes } = geometry.layout;
  const interpolate = (attribute: string, component: number): number | undefined => {
    const found = attributes.find(({ name }) => name === attribute);
    if (!found) return undefined;
    const { floats } = meshes.geometry.store;
    const first = vertices.start + found.offset + component;
    return point.weights.reduce((sum, weight, i) => sum + weight * floats[first + point.vertices[i] * stride], 0);
  };
  const tint = optional.Tint?.has(eid) ? optional.Tint.table.float(ALPHA, eid) : 1;
  let alpha = values.color[ALPHA] * tint * (interpolate('colors', ALPHA) ?? 1);
  const [colorMap] = values.maps;
  if (colorMap) {
    const [a, b, c, d, offsetU, offsetV, set] = colorMap.transform;
    const [u, v] = [0, 1].map((component) => interpolate(set ? 'uvs1' : 'uvs', component) ?? 0);
    alpha *= sampleAlpha(colorMap, a * u + c * v + offsetU, b * u + d * v + offsetV);
  }
  return alpha < (batchKey.alphaMode === 'mask' ? (values.alphaCutoff ?? 0.5) : FAINTEST);
}
