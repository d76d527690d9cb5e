// Estimates from a sample of entities how many pixels they cover, which WebGPU has no counter for.
import { vec3 } from 'gl-matrix';
import type { Batch } from '../../../core/draw/bins.ts';
import type { DrawPacket } from '../../../core/draw/draw-packet.ts';
import { touchesPlanes } from '../../../core/geometry/bounds.ts';
import { clamp } from '../../../core/geometry/clamp.ts';
import { createMatrix, intersect } from '../../../core/geometry/projection.ts';
import type { Mesh } from '../../../core/resources/meshes.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { worldMatrix } from '../../../core/scene/transforms.ts';
import { worldSphere } from '../../../core/scene/world-sphere.ts';
import type { Culling } from '../../../features/visibility/culling.ts';
import type { Feature } from '../../../frame/feature.ts';
import type { View } from '../../../frame/view.ts';
import type { DrawRecord } from '../report.ts';
import { sum } from '../statistics.ts';
import type { Evidence } from './evidence.ts';
import { entryOf, largest, samplePlaces, Totals } from './ranking.ts';

/** Of each kind of batch, and the entities looked at in all of them together. */
const MAX_BATCHES = 48;
const SAMPLE_SIZE = 1024;
const LEAST_SAMPLE = 16;
/** A simplifier gains little on fewer. */
const LEAST_TRIANGLES = 64;

interface Shown {
  view: View;
  batch: Batch;
  packet: DrawPacket;
}

/** An entity in sight, which stands for `weight` of its batch. */
interface Sighting extends Shown {
  eid: number;
  mesh: Mesh;
  weight: number;
  centre: vec3;
  radius: number;
}

function shownIn(views: readonly View[]): Shown[] {
  return views.flatMap((view) =>
    view.batching.bins.sorted.flatMap((batch) => {
      const packet = view.binned.packetOfSlot[batch.slot];
      return packet?.triangles && !packet.solo ? { view, batch, packet } : [];
    }),
  );
}

/** Samples the batches that have most of `sizeOf`, each in proportion. */
function sightings(all: Shown[], sizeOf: (shown: Shown) => number): Sighting[] {
  const chosen = largest(all, sizeOf, MAX_BATCHES);
  const total = sum(chosen.map(sizeOf));
  return chosen.flatMap((shown) => {
    const { view, batch } = shown;
    const { scene, bins } = view.batching;
    const { table } = scene;
    const places = samplePlaces(batch.listed, LEAST_SAMPLE + Math.floor((SAMPLE_SIZE * sizeOf(shown)) / (total || 1)));
    return places.flatMap((place) => {
      const eid = bins.members.store.words[batch.list.start + place];
      const mesh = scene.resources.meshes.registry.get(table.word(COLUMN.mesh, eid));
      const isDrawn =
        table.word(COLUMN.batch, eid) === batch.slot && table.word(COLUMN.layers, eid) & view.setup.layers;
      if (!mesh || !isDrawn || scene.placedOnGpu.has(eid)) return [];
      const [x, y, z, radius] = worldSphere(scene, eid);
      if (!touchesPlanes(view.frustum, 6, x, y, z, radius)) return [];
      return { ...shown, eid, mesh, weight: batch.listed / places.length, centre: [x, y, z] as vec3, radius };
    });
  });
}

/** The pixels for one unit at a point, or `nearer` in front of it. Infinite at the eye and behind it. */
function pixelsPerUnit({ matrices, setup }: View, point: vec3, nearer = 0): number {
  const { eye, forward, projection, viewport } = matrices;
  const depth = setup.frustum.orthographic ? 1 : vec3.dot(vec3.subtract([0, 0, 0], point, eye), forward) - nearer;
  return (projection[5] * viewport.height) / 2 / Math.max(0, depth);
}

/** The least of three bounds: the outline of the mesh's box, that of its sphere, and the part of that on screen. */
function pixelsCovered({ view, eid, mesh: { box }, centre, radius }: Sighting): number {
  const { eye, forward, viewProjection, viewport } = view.matrices;
  const scale = pixelsPerUnit(view, centre);
  if (!Number.isFinite(scale)) return 0;
  const matrix = createMatrix();
  worldMatrix(matrix, view.batching.scene.table, eid);
  const edges = [0, 1, 2].map((i) =>
    vec3.scale([0, 0, 0], [matrix[4 * i], matrix[4 * i + 1], matrix[4 * i + 2]], box.max[i] - box.min[i]),
  );
  const sight = view.setup.frustum.orthographic ? forward : vec3.subtract([0, 0, 0], centre, eye);
  const faces = edges.map((edge, i) => Math.abs(vec3.dot(vec3.cross([0, 0, 0], edge, edges[(i + 1) % 3]), sight)));
  const outline = Math.min(sum(faces) / vec3.dot(sight, forward), Math.PI * radius ** 2) * scale ** 2;

  const [across, up] = vec3.transformMat4([0, 0, 0], centre, viewProjection);
  const side = 2 * radius * scale;
  const x = viewport.x + ((1 + across) * viewport.width - side) / 2;
  const y = viewport.y + ((1 - up) * viewport.height - side) / 2;
  const { width, height } = intersect({ x, y, width: side, height: side }, view.setup.scissor);
  return Math.min(outline, Math.max(0, width) * Math.max(0, height));
}

/** At its nearest, so that a mesh is never called too fine for the part of it that is close by. */
const mostPixels = ({ view, centre, radius }: Sighting) =>
  Math.PI * (radius * pixelsPerUnit(view, centre, radius)) ** 2;

/** Gives the share of a batch's small entities that are drawn, if all that occlusion culling left out were small. */
function unhiddenShare(seen: Sighting[], small: Sighting[], draws: readonly DrawRecord[]): (shown: Shown) => number {
  const keyOf = ({ view, batch }: Shown) => `${view.setup.name} ${batch.meshName}`;
  const [hidden, ofSmall] = [new Totals<string>(), new Totals<string>()];
  for (const each of seen) hidden.add(keyOf(each), each.weight);
  for (const each of small) ofSmall.add(keyOf(each), each.weight);
  for (const { view, mesh, visibleInstances } of draws) hidden.add(`${view} ${mesh}`, -(visibleInstances ?? 0));
  return (shown) => clamp(1 - (hidden.get(keyOf(shown)) ?? 0) / (ofSmall.get(keyOf(shown)) ?? 1), 0, 1);
}

function denseMeshes(
  shown: Shown[],
  features: readonly Feature[],
  draws: readonly DrawRecord[],
): Evidence['denseMeshes'] {
  const culling = features.find(({ name }) => name === 'visibility') as Culling | undefined;
  // Sorted entities are always drawn in full, and what a shader or a stage makes has no triangles to simplify.
  const couldHaveLevels = ({ batch, packet }: Shown) =>
    !packet.ordered &&
    packet.triangles >= LEAST_TRIANGLES &&
    batch.mesh.layout.stride > 0 &&
    !culling?.parts.get(batch.mesh)?.levels.length;
  const found = new Map<Mesh, Evidence['denseMeshes'][number]>();
  const seen = sightings(shown.filter(couldHaveLevels), ({ batch, packet }) => batch.count * packet.triangles);
  const small = seen.filter((each) => !each.mesh.generator && mostPixels(each) < each.packet.triangles);
  const shareOf = culling?.occlusion ? unhiddenShare(seen, small, draws) : () => 1;
  for (const each of small) {
    const entities = each.weight * shareOf(each);
    const entry = entryOf(found, each.mesh, () => ({ mesh: each.mesh.name, entities: 0, triangles: 0, pixels: 0 }));
    entry.entities += entities;
    entry.triangles += entities * each.packet.triangles;
    entry.pixels += entities * mostPixels(each);
  }
  return largest(found.values(), ({ triangles }) => triangles).map(({ mesh, entities, triangles, pixels }) => ({
    mesh,
    entities: Math.round(entities),
    triangles: Math.round(triangles),
    pixels: Math.round(pixels),
  }));
}

function blendedBatches(views: readonly View[], shown: Shown[]): Evidence['blended'] {
  const blends = ({ ordered, solo, state }: DrawPacket) =>
    ordered && !solo && state.targets[0].blend && !state.refracts;
  const [sorted, pixels] = [new Totals<Batch>(), new Totals<Batch>()];
  for (const { draws, sortedCount } of views.map((view) => view.sorted))
    for (const { batch, packet, count } of draws.slice(0, sortedCount))
      if (batch && blends(packet)) sorted.add(batch, count);
  // Only the GPU knows where a shader puts the corners of a sprite or a particle.
  const measurable = shown.filter(({ batch, packet }) => blends(packet) && !batch.mesh.shader);
  for (const each of sightings(measurable, ({ batch }) => batch.count))
    pixels.add(each.batch, each.weight * pixelsCovered(each) || 0);
  return [...new Set([...sorted.leaders(MAX_BATCHES), ...pixels.leaders(MAX_BATCHES)])].map((batch) => ({
    material: batch.materialName,
    sorted: sorted.get(batch) ?? 0,
    pixels: Math.round(pixels.get(batch) ?? 0),
  }));
}

/** `draws` have their views' plain names. */
export function surveyCoverage(
  cameras: readonly View[],
  features: readonly Feature[],
  draws: readonly DrawRecord[],
): Pick<Evidence, 'denseMeshes' | 'blended'> {
  const shown = shownIn(cameras);
  return { denseMeshes: denseMeshes(shown, features, draws), blended: blendedBatches(cameras, shown) };
}
