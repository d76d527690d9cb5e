// Plans a frame's shadow maps. `cache/` draws them, each as a view like any other.
//
//   colour views ─ request ─▶ sets of maps ─ pack ─▶ tiles of an atlas ─ place ─▶ the cache, and the shaders' tables
//
// Views that look from one pose at the same layers share cascades, so a plain lens costs none. All views of the same
// layers share the maps of point and spot lights.

import { mat4, vec3 } from 'gl-matrix';
import type { Batching } from '../../../core/draw/batching.ts';
import { touchesPlanes } from '../../../core/geometry/bounds.ts';
import { createMatrix, type Frustum } from '../../../core/geometry/projection.ts';
import { FRAGMENT, samplerBinding, storageBinding, textureBinding } from '../../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import { defineStruct } from '../../../core/gpu/struct.ts';
import { translationOf } from '../../../core/scene/transforms.ts';
import type { ShaderChunk } from '../../../core/shading/chunk.ts';
import { COLOR_TECHNIQUE } from '../../../core/shading/draw-state.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import { readPose } from '../../../frame/read-camera.ts';
import type { View } from '../../../frame/view.ts';
import type { Clipping, ViewSetup } from '../../../frame/view-setup.ts';
import { type LightList, LocalLightStruct, type ShadowedLight, type Sun } from '../light-list.ts';
import type { Lighting } from '../lighting.ts';
import { type ViewLights, ViewLightsStruct } from '../view-lights.ts';
import { Atlas, type Tiles } from './atlas.ts';
import type { CachedMap } from './cache/cached-map.ts';
import { MapCache } from './cache/map-cache.ts';
import { type Cascade, fitCascades, MARGIN, MAX_CASCADES, shadowEnd, windowSize } from './cascades.ts';
import { CLIPPED_SHADOW_TECHNIQUE, SHADOW_TECHNIQUE } from './casting.ts';
import { footprintPlanes } from './footprint.ts';
import { MERGED_CASTERS } from './merged-casters.ts';
import { ReceiverBounds } from './receiver-bounds.ts';
import { MAP_SIZES, readShadowSettings, type ShadowSettings } from './settings.ts';
import code from './shadow-light.wgsl?raw';

/** Past this many sets of cascades, a view borrows those of its camera, or else the first set. */
const MAX_SUN_SETS = 8;
export const MAX_LOCAL_MAPS = 64;
/** Casters count up to this many shadow distances towards the sun. Reversed float depth loses nothing by it. */
const CASTER_RANGE = 1000;
/** The sun's shadows fade out over this last fraction of their distance. */
const FADE = 0.1;
const NO_COLOR = [0, 0, 0, 0];

export const ShadowMapStruct = defineStruct('ShadowMap', {
  /** From a world-space position relative to the light. */
  lightToClip: 'mat4x4f',
  /** The centre of its tile and half its side, in texels. 0 for a map that is not drawn. */
  tile: 'vec2f',
  tileHalfSize: 'f32',
  /** The normal offset bias, for each unit of distance from the light. */
  normalOffset: 'f32',
});

/** The +Z axes of the maps that face +X, -X, +Y, -Y, +Z and -Z. */
// biome-ignore format: a list
const CUBE_BACKS = [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]];
const ORIGIN = [0, 0, 0];

interface MapSet extends Tiles {
  /** That of the view which the maps are fitted to. */
  setup: ViewSetup;
  settings: ShadowSettings;
}

interface SunSet extends MapSet {
  views: [View, ViewLights][];
  /** Whether a view with another pose uses it too, so that it cannot be culled to one frustum. */
  isBorrowed?: boolean;
}

interface LocalSet extends MapSet {
  light: ShadowedLight;
  /** Its place in the table of maps. */
  firstMap: number;
  distance: number;
}

export class Shadows implements Feature {
  readonly name = 'shadows';
  readonly after = ['lighting'];
  readonly passes: Pass[] = [{ slot: 'shadow', encode: ({ encoder }) => this.encode(encoder) }];
  private readonly lighting: Lighting;
  /** For the sun's shadows, for those of point and spot lights, and for both. */
  private readonly chunks: ShaderChunk[];
  private readonly batching: Batching;
  private readonly lights: LightList;
  /** The sun has its own, so that lights which come into sight leave its maps alone. */
  private readonly sunAtlas: Atlas;
  private readonly localAtlas: Atlas;
  private readonly cache: MapCache;
  private readonly maps: MirroredBuffer;
  private readonly footprint = new Float32Array(24);
  private readonly poses: mat4[] = [];
  private readonly spaces = { fromSun: createMatrix(), cameraToSun: createMatrix() };
  private readonly lightToClip = createMatrix();
  private readonly receivers: ReceiverBounds;
  private clipping: readonly Clipping[] = [];

  constructor(frame: Frame, lighting: Lighting) {
    const { gpu, batching, views } = frame;
    this.batching = batching;
    this.lighting = lighting;
    this.lights = lighting.lights;
    this.sunAtlas = new Atlas(gpu);
    this.localAtlas = new Atlas(gpu);
    this.cache = new MapCache(frame, [this.sunAtlas, this.localAtlas]);
    frame.features.add(MERGED_CASTERS);
    this.receivers = new ReceiverBounds(batching, views);
    this.maps = new MirroredBuffer(gpu, 'shadow maps', GPUBufferUsage.STORAGE, ShadowMapStruct.words * 8);
    const maps = storageBinding('shadowMaps', 'array<ShadowMap>', FRAGMENT, () => this.maps.flush());
    const atlas = (name: 'sunAtlas' | 'localAtlas') =>
      textureBinding(name, FRAGMENT, { sampleType: 'depth' }, () => this[name].depth.view);
    const sampler = samplerBinding('shadowSampler', FRAGMENT, 'comparison', () =>
      gpu.sampler({ compare: 'greater-equal', minFilter: 'linear', magFilter: 'linear' }),
    );
    this.chunks = [['SUN_SHADOWS'], ['LOCAL_SHADOWS'], ['SUN_SHADOWS', 'LOCAL_SHADOWS']].map((defines) => ({
      key: `${defines}`,
      code: code + ShadowMapStruct.wgsl,
      defines,
      bindings: [
        sampler,
        ...defines.flatMap((kind) => (kind === 'SUN_SHADOWS' ? atlas('sunAtlas') : [atlas('localAtlas'), maps])),
      ],
      hooks: { light: 'addSun' },
    }));
  }

  shader({ technique }: ViewSetup): ShaderChunk | undefined {
    const { sunShadows, localShadows } = this.lights.uses;
    if (technique !== COLOR_TECHNIQUE || !(sunShadows || localShadows)) return undefined;
    return this.chunks[Number(localShadows) + Number(sunShadows && localShadows)];
  }

  openViews(draws: boolean): void {
    if (draws) this.plan();
    this.cache.openViews(draws);
  }

  afterPlacing(pass: GPUComputePassEncoder): void {
    this.cache.findCells(pass);
  }

  /** Places the maps that the colour views need, and tells each view where to find them. */
  private plan(): void {
    const { litViews } = this.lighting;
    const { sunAtlas, localAtlas, lights } = this;
    const { sun, uses } = lights;
    this.cache.begin();
    this.clipping = litViews[0]?.[0].setup.clipping ?? [];
    // A view that is held to its old shaders may not have the new kind of shadow yet.
    const viewsWith = (kind: string) =>
      litViews.filter(([{ context }]) => context.chunks.some(({ defines }) => defines?.includes(kind)));
    const sunSets = sun?.castsShadows ? this.requestCascades(sun, viewsWith('SUN_SHADOWS')) : [];
    const localSets = lights.mapCount > 0 ? this.requestLocalMaps(viewsWith('LOCAL_SHADOWS')) : [];
    if (uses.sunShadows) sunAtlas.pack(sunSets, this.reportOverflow);
    else sunAtlas.empty();
    if (uses.localShadows) localAtlas.pack(localSets, this.reportOverflow);
    else localAtlas.empty();
    for (const set of sunSets) this.addCascades(sun as Sun, set);
    for (const set of localSets) this.addLocalMaps(set);
    const texels = [1 / sunAtlas.width, 1 / sunAtlas.height, 1 / localAtlas.width, 1 / localAtlas.height];
    for (const [, { uniforms }] of litViews) uniforms.floats.set(texels, ViewLightsStruct.at.sunAtlasTexel);
  }

  private readonly reportOverflow = (side: number): void => {
    const message = `The shadow maps do not fit in ${side} × ${side} texels together, so the largest are drawn smaller. Give a smaller shadows.size.`;
    this.batching.scene.problems.once('shadow atlas', 'limit-exceeded', message);
  };

  private encode(encoder: GPUCommandEncoder): void {
    if (this.lights.mapCount > 0) this.maps.flush();
    this.cache.encode(encoder);
  }

  private requestCascades(sun: Sun, litViews: [View, ViewLights][]): SunSet[] {
    const sets: SunSet[] = [];
    // Cameras first, so that portals cannot use up the sets.
    for (const [view, viewLights] of litViews.toSorted(([a], [b]) => a.setup.portals - b.setup.portals)) {
      const { setup } = view;
      const settings = readShadowSettings(this.batching.scene, sun.eid, setup.layers);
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
        this.batching.scene.problems.once('cascade sets', 'limit-exceeded', message);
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

  private requestLocalMaps(litViews: [View, ViewLights][]): LocalSet[] {
    const { lights, maps } = this;
    const { scene } = this.batching;
    const { floats } = lights.table;
    const layerSets = [...new Set(litViews.map(([view]) => view.setup.layers))];
    const wanted = new Map<number, LocalSet>();
    for (const [{ setup, frustum, matrices }, { uniforms }] of litViews) {
      const base = layerSets.indexOf(setup.layers) * lights.mapCount;
      uniforms.words[ViewLightsStruct.at.firstMap] = base;
      for (const light of lights.shadowed) {
        const [x, y, z, radius] = floats.subarray(light.start + LocalLightStruct.at.bounds);
        if (!touchesPlanes(frustum, 6, x, y, z, radius)) continue;
        const firstMap = base + light.firstMap;
        const distance = vec3.distance(matrices.eye, [x, y, z]) - radius;
        if (distance >= (wanted.get(firstMap)?.distance ?? Infinity)) continue;
        const settings = readShadowSettings(scene, light.eid, setup.layers);
        const tiles = { size: settings.size, count: light.mapCount, corners: [] };
        wanted.set(firstMap, { ...tiles, setup, settings, light, firstMap, distance });
      }
    }
    const words = layerSets.length * lights.mapCount * ShadowMapStruct.words;
    maps.edit(0, words);
    maps.words.fill(0, 0, words);

    let room = MAX_LOCAL_MAPS;
    const granted = [...wanted.values()]
      .sort((a, b) => a.distance - b.distance)
      .filter(({ count }) => {
        room -= count;
        return room >= 0;
      });
    if (room < 0) {
      const message = `The point and spot lights in sight need more than ${MAX_LOCAL_MAPS} shadow maps (six for a point light), so the farthest shine without shadows. Give fewer of them shadows, or a shorter range.`;
      scene.problems.once('shadow maps', 'limit-exceeded', message);
    }
    // In a steady order, so that a tile stays where it is while the camera moves.
    return granted.sort((a, b) => a.firstMap - b.firstMap);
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
      const map = this.addMap(this.sunAtlas, set, index, mat4.translate(this.nextPose(), fromSun, anchor), frustum);
      if (set.isBorrowed || !this.batching.gpu.features.shadowCache) continue;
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

  private addLocalMaps(set: LocalSet): void {
    const { light, size, settings } = set;
    const { at, words } = ShadowMapStruct;
    const pose = readPose(this.batching.scene.table, light.eid);
    const isCube = light.mapCount === 6;
    const halfHeight = ((isCube ? 1 : Math.tan(light.outerAngle)) * size) / (size - 2 * MARGIN);
    const near = Math.min(0.05, light.range / 100);
    const frustum = { orthographic: false, halfHeight, aspect: 1, near, far: light.range * 1.05 };
    const backs = isCube ? CUBE_BACKS : [[pose[8], pose[9], pose[10]]];
    for (const [index, back] of backs.entries()) {
      const { matrices } = this.addMap(
        this.localAtlas,
        set,
        index,
        lookAlong(this.nextPose(), back, translationOf(pose)),
        frustum,
      );
      const start = (set.firstMap + index) * words;
      const { floats } = this.maps;
      const toClip = mat4.translate(this.lightToClip, matrices.viewProjection, matrices.eye);
      floats.set(toClip as Float64Array, start + at.lightToClip);
      floats.set(tileCentre(set, index), start + at.tile);
      floats[start + at.tileHalfSize] = size / 2;
      floats[start + at.normalOffset] = (settings.bias * 2 * halfHeight) / size;
    }
  }

  /** A pooled matrix for the pose of the next shadow view. */
  private nextPose(): mat4 {
    this.poses[this.cache.count] ??= createMatrix();
    return this.poses[this.cache.count];
  }

  private addMap(
    atlas: Atlas,
    { setup, settings, size, corners }: MapSet,
    index: number,
    pose: mat4,
    frustum: Frustum,
  ): CachedMap {
    const { clipping } = this;
    const [x, y] = corners[index];
    const tile = { x, y, width: size, height: size };
    return this.cache.add({
      // Named by number, so that lights which come and go take over each other's views and bundles.
      name: `shadow ${this.cache.count}`,
      role: 'helper',
      camera: setup.camera,
      target: atlas,
      technique: clipping.length > 0 ? CLIPPED_SHADOW_TECHNIQUE : SHADOW_TECHNIQUE,
      toneMapping: 'none',
      exposed: false,
      pose,
      frustum,
      viewport: tile,
      scissor: tile,
      minDepth: 0,
      maxDepth: 1,
      layers: settings.layers,
      clearColor: NO_COLOR,
      clipping,
      lenses: [],
      portals: 0,
    });
  }
}

const tileCentre = ({ corners, size }: Tiles, index: number) => corners[index].map((edge) => edge + size / 2);

/** A pose with the unit vector `back` as its +Z, free of any roll, shear or mirroring that the light has. */
function lookAlong(out: mat4, back: number[], position: ArrayLike<number>): mat4 {
  const [x, y, z] = back;
  const level = Math.hypot(x, z);
  const [rightX, rightZ] = level > 1e-6 ? [z / level, -x / level] : [1, 0];
  // biome-ignore format: by columns
  return mat4.set(out,
    rightX, 0, rightZ, 0,
    y * rightZ, z * rightX - x * rightZ, -y * rightX, 0,
    x, y, z, 0,
    position[0], position[1], position[2], 1,
  );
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
