// Plans a frame's shadow maps. `cache/` draws them, each as a view like any other.
//
//   colour views ─ request ─▶ sets of maps ─ pack ─▶ tiles of an atlas ─ place ─▶ the cache, and the shaders' tables

import { mat4 } from 'gl-matrix';
import { createMatrix } from '../../../core/geometry/projection.ts';
import { FRAGMENT, samplerBinding, storageBinding, textureBinding } from '../../../core/gpu/bindings.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import type { ShaderChunk } from '../../../core/shading/chunk.ts';
import { COLOR_TECHNIQUE } from '../../../core/shading/draw-state.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { Clipping, ViewSetup } from '../../../frame/view-setup.ts';
import type { LightList } from '../light-list.ts';
import type { Lighting } from '../lighting.ts';
import { ViewLightsStruct } from '../view-lights.ts';
import { MapCache } from './cache/map-cache.ts';
import { CLIPPED_SHADOW_TECHNIQUE, SHADOW_TECHNIQUE } from './casting.ts';
import { LocalMaps, ShadowMapStruct } from './local-maps.ts';
import type { AddMap } from './map-set.ts';
import { MERGED_CASTERS } from './merged-casters.ts';
import code from './shadow-light.wgsl?raw';
import { SunMaps } from './sun-maps.ts';

const NO_COLOR = [0, 0, 0, 0];

export class Shadows implements Feature {
  readonly name = 'shadows';
  readonly after = ['lighting'];
  readonly passes: Pass[] = [{ slot: 'shadow', encode: ({ encoder }) => this.encode(encoder) }];
  private readonly lighting: Lighting;
  /** For the sun's shadows, for those of point and spot lights, and for both. */
  private readonly chunks: ShaderChunk[];
  private readonly scene: Scene;
  private readonly lights: LightList;
  /** Each has an atlas of its own, so that lights which come into sight leave the sun's maps alone. */
  private readonly sun: SunMaps;
  private readonly local: LocalMaps;
  private readonly cache: MapCache;
  private readonly poses: mat4[] = [];
  private clipping: readonly Clipping[] = [];

  constructor(frame: Frame, lighting: Lighting) {
    const { gpu } = frame;
    this.scene = frame.scene;
    this.lighting = lighting;
    this.lights = lighting.lights;
    this.sun = new SunMaps(frame, this.addMap);
    this.local = new LocalMaps(frame, this.lights, this.addMap);
    this.cache = new MapCache(frame, [this.sun.atlas, this.local.atlas]);
    frame.features.add(MERGED_CASTERS);
    const maps = storageBinding('shadowMaps', 'array<ShadowMap>', FRAGMENT, () => this.local.table.flush());
    const atlas = (kind: 'sun' | 'local') =>
      textureBinding(`${kind}Atlas`, FRAGMENT, { sampleType: 'depth' }, () => this[kind].atlas.depth.view);
    const sampler = samplerBinding('shadowSampler', FRAGMENT, 'comparison', () =>
      gpu.sampler({ compare: 'greater-equal', minFilter: 'linear', magFilter: 'linear' }),
    );
    this.chunks = [['SUN_SHADOWS'], ['LOCAL_SHADOWS'], ['SUN_SHADOWS', 'LOCAL_SHADOWS']].map((defines) => ({
      key: `${defines}`,
      code: code + ShadowMapStruct.wgsl,
      defines,
      bindings: [
        sampler,
        ...defines.flatMap((kind) => (kind === 'SUN_SHADOWS' ? atlas('sun') : [atlas('local'), maps])),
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
    const { sun, local, lights } = this;
    this.cache.begin();
    this.clipping = litViews[0]?.[0].setup.clipping ?? [];
    // A view that is held to its old shaders may not have the new kind of shadow yet.
    const viewsWith = (kind: string) =>
      litViews.filter(([{ context }]) => context.chunks.some(({ defines }) => defines?.includes(kind)));
    if (lights.uses.sunShadows) sun.plan(lights.sun, viewsWith('SUN_SHADOWS'), this.reportOverflow);
    else sun.atlas.empty();
    if (lights.uses.localShadows) local.plan(viewsWith('LOCAL_SHADOWS'), this.reportOverflow);
    else local.atlas.empty();
    const texels = [1 / sun.atlas.width, 1 / sun.atlas.height, 1 / local.atlas.width, 1 / local.atlas.height];
    for (const [, { uniforms }] of litViews) uniforms.floats.set(texels, ViewLightsStruct.at.sunAtlasTexel);
  }

  private encode(encoder: GPUCommandEncoder): void {
    if (this.lights.mapCount > 0) this.local.table.flush();
    this.cache.encode(encoder);
  }

  private readonly reportOverflow = (side: number): void => {
    const message = `The shadow maps do not fit in ${side} × ${side} texels together, so the largest are drawn smaller. Give a smaller shadows.size.`;
    this.scene.problems.once('shadow atlas', 'limit-exceeded', message);
  };

  private readonly addMap: AddMap = (atlas, { setup, settings, size, corners }, index, pose, frustum) => {
    const { clipping } = this;
    this.poses[this.cache.count] ??= createMatrix();
    const [x, y] = corners[index];
    const tile = { x, y, width: size, height: size };
    return this.cache.add({
      // Named by number, so that lights which come and go take over each other's views and bundles.
      name: `shadow ${this.cache.count}`,
      role: 'helper',
      camera: setup.camera,
      light: settings.light,
      target: atlas,
      technique: clipping.length > 0 ? CLIPPED_SHADOW_TECHNIQUE : SHADOW_TECHNIQUE,
      toneMapping: 'none',
      exposed: false,
      pose: mat4.copy(this.poses[this.cache.count], pose),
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
  };
}
