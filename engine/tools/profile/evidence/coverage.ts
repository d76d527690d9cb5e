// Estimates from a sample of entities how many pixels they cover, which WebGPU has no counter for.
import type { vec3 } from 'gl-matrix';
import type { Batch } from '../../../core/draw/bins.ts';
import type { DrawPacket } from '../../../core/draw/draw-packet.ts';
import { touchesPlanes } from '../../../core/geometry/bounds.ts';
import { clamp } from '../../../core/geometry/clamp.ts';
import type { Mesh } from '../../../core/resources/meshes.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { worldSphere } from '../../../core/scene/world-sphere.ts';
import type { Culling } from '../../../features/visibility/culling.ts';
import type { Feature } from '../../../frame/feature.ts';
import type { View } from '../../../frame/view.ts';
import type { DrawRecord } from '../report.ts';
import { sum } from '../statistics.ts';
import type { Evidence } from './evidence.ts';
import { entryOf, largest, samplePlaces, Totals } from './ranking.ts';
import { type InSight, mostPixels, pixelsCovered } from './screen-area.ts';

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
interface Sighting extends Shown, InSight {
  weight: number;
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

function blendedBatches(views: readonly View[], shown: Shown[], features: readonly Feature[]): Evidence['blended'] {
  const blends = ({ ordered, solo, state }: DrawPacket) =>
    ordered && !solo && state.targets[0].blend && !state.refracts;
  const [sorted, pixels] = [new Totals<Batch>(), new Totals<Batch>()];
  for (const { draws, sortedCount } of views.map((view) => view.sorted))
    for (const { batch, packet, count } of draws.slice(0, sortedCount))
      if (batch && blends(packet)) sorted.add(batch, count);
  const blended = shown.filter(({ packet }) => blends(packet));
  for (const each of sightings(blended, ({ batch }) => batch.count))
    pixels.add(each.batch, each.weight * pixelsCovered(each, features) || 0);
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
  return { denseMeshes: denseMeshes(shown, features, draws), blended: blendedBatches(cameras, shown, features) };
}
