// Decides when a view copies its picture. Glass is sorted among the blended entities, back to front. One copy serves
// until some glass stands before a thing that was drawn since, so panes side by side share it, and a draw.

import type { ReadonlyMat4 } from 'gl-matrix';
import type { DrawPacket } from '../../../core/draw/draw-packet.ts';
import { intersect, isEmpty, type Rect } from '../../../core/geometry/projection.ts';
import type { Material } from '../../../core/resources/materials.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import type { View } from '../../../frame/view.ts';

/** Each copy breaks the render pass. Past this many layers, the farthest share one, and do not show each other. */
export const MAX_GLASS_LAYERS = 6;
/** With more sorted entities than this, a blended one is taken to cover the view, and is not measured. */
const MAX_MEASURED = 2048;
/** Past this many rectangles, those drawn since a copy are joined into one. */
const MAX_RECTS = 64;

/** The sorted entities from `start` up to the next layer's. The first of them is glass. */
export interface GlassLayer {
  start: number;
  /** The pixels that its glass can read, and the highest mip level that it reads them at. */
  area: Rect;
  blur: number;
}

export function planGlassLayers(view: View): GlassLayer[] {
  const { ids, length } = view.sorted.entities;
  const { batching, setup } = view;
  const { table, resources } = batching.scene;
  const layers: GlassLayer[] = [];
  let drawn: Rect[] = [];
  let rank = 0;
  for (let index = 0; index < length; index++) {
    const eid = ids[index];
    const packet = packetOf(view, eid);
    if (!packet.state.refracts) {
      if (layers.length === 0 || drawn[0] === setup.scissor) continue;
      if (length > MAX_MEASURED) drawn = [setup.scissor];
      else drawn.push(rectAround(view, packet, batching.sorter.measure(eid), 1));
    } else {
      const sphere = batching.sorter.measure(eid);
      const material =
        setup.material ??
        resources.materials.registry.get(table.word(COLUMN.material, eid)) ??
        resources.materials.plain;
      const covered = rectAround(view, packet, sphere, 1);
      const area = rectAround(view, packet, sphere, 1 + relativeThickness(view, eid, material));
      const layer = { start: index, area, blur: blurLevel(view, packet, material) };
      if (layers.length > 0 && packet.rank === rank && drawn.every((rect) => isEmpty(intersect(rect, covered)))) {
        absorb(layers[layers.length - 1], layer);
      } else {
        layers.push(layer);
        drawn = [];
        rank = packet.rank;
      }
      drawn.push(covered);
    }
    if (drawn.length > MAX_RECTS) drawn = [drawn.reduce(union)];
  }
  for (const layer of layers.splice(1, layers.length - MAX_GLASS_LAYERS)) absorb(layers[0], layer);
  return layers;
}

export const packetOf = ({ binned, batching }: View, eid: number): DrawPacket =>
  binned.packetOfSlot[batching.scene.table.word(COLUMN.batch, eid)] as DrawPacket;

function absorb(layer: GlassLayer, { area, blur }: GlassLayer): void {
  layer.area = union(layer.area, area);
  layer.blur = Math.max(layer.blur, blur);
}

/** An upper bound of what transmission.wgsl works out. A `surface` hook may give any roughness. */
function blurLevel({ matrices }: View, { key }: DrawPacket, { values }: Material): number {
  const roughness = key.material.hasSurface || values.layers?.glossinessMap ? 1 : values.roughness;
  const bending = Math.min(Math.max(2 * (values.layers?.ior ?? 1.5) - 2, 0), 1);
  return Math.log2(matrices.viewport.width) * roughness * bending * 1.001;
}

/** How far a refracted ray can leave the entity's bounding sphere, in radii. */
function relativeThickness({ batching: { scene } }: View, eid: number, { values }: Material): number {
  const thickness = values.layers?.thickness ?? 0;
  const box = scene.resources.meshes.registry.get(scene.table.word(COLUMN.mesh, eid))?.box;
  if (thickness === 0 || !box) return 0;
  // With bounds of its own, as a skin has, the sphere says nothing of the entity's scale.
  if (scene.optional.Bounds?.has(eid)) return Infinity;
  return (2 * thickness) / Math.max(box.max[0] - box.min[0], box.max[1] - box.min[1], box.max[2] - box.min[2]);
}

/** The pixels that a sphere can cover, grown by `factor`: all of the view if it reaches the eye. */
function rectAround({ matrices, setup }: View, packet: DrawPacket, sphere: Float64Array, factor: number): Rect {
  const { viewProjection, viewport } = matrices;
  const radius = sphere[3] * factor;
  const across = spanAlong(viewProjection, 0, sphere, radius);
  const up = spanAlong(viewProjection, 1, sphere, radius);
  if (!across || !up || packet.state.indirect || packet.state.vertexEntry) return setup.scissor;
  const margin = packet.form.hasFaces ? 0 : packet.form.size / 2;
  return intersect(setup.scissor, {
    x: viewport.x + (0.5 + across[0] / 2) * viewport.width - margin,
    y: viewport.y + (0.5 - up[1] / 2) * viewport.height - margin,
    width: ((across[1] - across[0]) / 2) * viewport.width + 2 * margin,
    height: ((up[1] - up[0]) / 2) * viewport.height + 2 * margin,
  });
}

/** The two device coordinates along an axis whose planes touch the sphere: the roots of a quadratic. */
function spanAlong(m: ReadonlyMat4, axis: number, centre: Float64Array, radius: number): number[] | undefined {
  const rowAt = (row: number) => m[row] * centre[0] + m[4 + row] * centre[1] + m[8 + row] * centre[2] + m[12 + row];
  const form = (i: number, j: number) =>
    rowAt(i) * rowAt(j) - radius * radius * (m[i] * m[j] + m[4 + i] * m[4 + j] + m[8 + i] * m[8 + j]);
  const [a, b, c] = [form(3, 3), form(axis, 3), form(axis, axis)];
  if (!(a > 0 && rowAt(3) > 0)) return undefined;
  const root = Math.sqrt(Math.max(b * b - a * c, 0));
  return [(b - root) / a, (b + root) / a];
}

function union(a: Rect, b: Rect): Rect {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  const width = Math.max(a.x + a.width, b.x + b.width) - x;
  return { x, y, width, height: Math.max(a.y + a.height, b.y + b.height) - y };
}
