// The sun's cascades. Views that look from one pose at the same layers share a set, so a plain lens costs none.

import { mat4, vec3 } from 'gl-matrix';
import { createMatrix } from '../../../core/geometry/projection.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import type { Sun } from '../light-list.ts';
import { ViewLightsStruct } from '../view-lights.ts';
import { Atlas, type Tiles } from './atlas.ts';
import { type Cascade, fitCascades, MARGIN, MAX_CASCADES, shadowEnd, windowSize } from './cascades.ts';
import { footprintPlanes } from './footprint.ts';
import type { AddMap, LitView, MapSet } from './map-set.ts';
import { lookAlong, tileCentre } from './map-set.ts';
import { ReceiverBounds } from './receiver-bounds.ts';
import { MAP_SIZES, readShadowSettings } from './settings.ts';

/** Past this many sets of cascades, a view borrows those of its camera, or else the first set. */
const MAX_SUN_SETS = 8;
/** Casters count up to this many shadow distances towards the sun. Reversed float depth loses nothing by it. */
const CASTER_RANGE = 1000;
/** The sun's shadows fade out over this last fraction of their distance. */
const FADE = 0.1;
const ORIGIN = [0, 0, 0];

interface SunSet extends MapSet {
  views: LitView[];
  /** Whether a view with another pose uses it too, so that it cannot be culled to one frustum. */
  isBorrowed?: boolean;
}

export class SunMaps {
  readonly atlas: Atlas;
  private readonly scene: Scene;
  private readonly addMap: AddMap;
  private readonly receivers: ReceiverBounds;
  private readonly isCached: boolean;
  private readonly footprint = new Float32Array(24);
  private readonly spaces = { fromSun: createMatrix(), cameraToSun: createMatrix() };
  private readonly pose = createMatrix();

  constructor({ gpu, scene, batching, views }: Frame, addMap: AddMap) {
    this.atlas = new Atlas(gpu);
    this.scene = scene;
    this.addMap = addMap;
    this.receivers = new ReceiverBounds(batching, views);
    this.isCached = gpu.features.shadowCache;
  }

  /** Adds the maps that these views need, and tells each where to find them. */
  plan(sun: Sun | undefined, litViews: LitView[], onOverflow: (side: number) => void): void {
    const sets = sun?.castsShadows ? this.requestCascades(sun, litViews) : [];
    this.atlas.pack(sets, onOverflow);
    for (const set of sets) this.addCascades(sun as Sun, set);
  }

  private requestCascades(sun: Sun, litViews: LitView[]): SunSet[] {
    const sets: SunSet[] = [];
    // Cameras first, so that portals cannot use up the sets.
    for (const [view, viewLights] of litViews.toSorted(([a], [b]) => a.setup.portals - b.setup.portals)) {
      const { setup } = view;
      const settings = readShadowSettings(this.scene, sun.eid, setup.layers);
      const seen = setup.shadowed ? { ...setup, ...setup.shadowed } : widened(setup);
      let set = sets.find(
        (other) =>
          other.setup.pose === seen.pose &&
          other.settings.layers === settings.layers &&
          other.setup.frustum.halfHeight >= seen.frustum.halfHeight,
      );
      if (!set && sets.length === MAX_SUN_SETS) {
        set = sets.find((other) => other.setup.camera === setup.camera) ?? sets[0];
        set.isBorrowed = true;
        const message = `More than ${MAX_SUN_SETS} cameras, portals and mirrors need the sun's shadows, and the last have them only near another camera. Use fewer, or a lower recursion.`;
        this.scene.problems.once('cascade sets', 'limit-exceeded', message);
      }
      if (!set) {
        const size = Math.max(setup.portals > 0 || setup.shadowed ? settings.size / 2 : settings.size, MAP_SIZES[0]);
        set = { setup: seen, settings, size, count: settings.cascades, corners: [], views: [] };
        sets.push(set);
      }
      set.views.push([view, viewLights]);
    }
    return sets;
  }

  private addCascades(sun: Sun, set: SunSet): void {
    const { setup, size } = set;
    const { fromSun, cameraToSun } = this.spaces;
    // An orthographic camera may stand any way back, so a distance from it says nothing of where the scene is.
    const fitted = setup.frustum.orthographic && set.settings.fitsView ? this.receivers.fit(setup) : undefined;
    const seen = fitted ?? setup.frustum;
    const settings = fitted
      ? { ...set.settings, distance: Math.abs(fitted.near) + Math.abs(fitted.far) }
      : set.settings;
    lookAlong(fromSun, sun.towards, ORIGIN);
    mat4.multiply(cameraToSun, mat4.transpose(cameraToSun, fromSun), setup.pose);
    const cascades = fitCascades(seen, cameraToSun, { ...settings, size });
    const end = shadowEnd(seen, settings.distance);
    const depthRange = CASTER_RANGE * Math.max(set.settings.distance, cascades[cascades.length - 1].halfExtent);
    for (const [index, { anchor, texel }] of cascades.entries()) {
      const frustum = { orthographic: true, halfHeight: (texel * size) / 2, aspect: 1, near: -depthRange, far: 0 };
      const map = this.addMap(this.atlas, set, index, mat4.translate(this.pose, fromSun, anchor), frustum);
      if (set.isBorrowed || !this.isCached) continue;
      const margin = (2 * MARGIN + Math.abs(settings.bias)) * texel + map.matrices.rounding;
      footprintPlanes(this.footprint, seen, end, this.spaces, margin);
      map.confineTo(this.footprint);
    }

    const { at } = ViewLightsStruct;
    const fadeScale = end < seen.far ? 1 / (FADE * settings.distance) : 0;
    for (const [{ matrices }, { uniforms }] of set.views) {
      const { floats } = uniforms;
      const origin = [0, 4, 8].map((axis) =>
        vec3.dot(matrices.origin, [fromSun[axis], fromSun[axis + 1], fromSun[axis + 2]]),
      );
      for (let i = 0; i < 12; i++) floats[at.toSun + i] = fromSun[i];
      floats.set(sun.color, at.sunColor);
      floats.set([-fadeScale, fadeScale === 0 ? 1 : end * fadeScale], at.shadowFade);
      floats[at.sunBias] = settings.bias;
      floats[at.tileHalfSize] = windowSize(size) / 2;
      floats[at.depthScale] = 1 / depthRange;
      for (let index = 0; index < MAX_CASCADES; index++) writeCascade(floats, index, cascades[index], origin, set);
    }
  }
}

/** A lens that makes things smaller sees past the edges of its camera's frustum. */
function widened(setup: ViewSetup): ViewSetup {
  const scale = setup.zoom?.[0] ?? 1;
  if (scale >= 1) return setup;
  return { ...setup, frustum: { ...setup.frustum, halfHeight: setup.frustum.halfHeight * (2 / scale - 1) } };
}

/** `origin` is the view's camera-relative origin, in light space. */
function writeCascade(
  floats: Float32Array,
  index: number,
  cascade: Cascade | undefined,
  origin: number[],
  tiles: Tiles,
): void {
  const { at } = ViewLightsStruct;
  // An unused cascade is put so far away that no point falls in it.
  floats[at.cascadeX + index] = cascade ? cascade.centre[0] - origin[0] : 1e30;
  floats[at.cascadeScale + index] = 1 / (cascade?.halfExtent ?? 1);
  if (!cascade) return;
  const tile = tileCentre(tiles, index);
  floats[at.cascadeY + index] = cascade.centre[1] - origin[1];
  floats[at.cascadeZ + index] = cascade.centre[2] - origin[2];
  const { centre, anchor, texel } = cascade;
  floats[at.cascadeDepth + index] = centre[2] - anchor[2];
  floats[at.tileX + index] = tile[0] + Math.round((centre[0] - anchor[0]) / texel);
  floats[at.tileY + index] = tile[1] - Math.round((centre[1] - anchor[1]) / texel);
}
