// Image-based light, the sky and fog. Reads: their settings, and the sun. Writes: their uniforms, and the
// prefiltered cube map.

import { type Binding, FRAGMENT, samplerBinding, textureBinding, uniformBinding } from '../../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { smoothSampler } from '../../../core/gpu/own-texture.ts';
import { viewOf } from '../../../core/gpu/texture-views.ts';
import type { Texture } from '../../../core/resources/texture.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { COLOR_TECHNIQUE } from '../../../core/shading/draw-state.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View, ViewChunk } from '../../../frame/view.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import type { LightList, Sun } from '../light-list.ts';
import { Background } from './background.ts';
import { daylightAt } from './daylight.ts';
import fogCode from './fog.wgsl?raw';
import imageBasedLightCode from './image-based-light.wgsl?raw';
import type { EnvironmentSettings, FogSettings, SkySettings } from './options.ts';
import { PrefilteredCube, type RadianceSource, roughestMipOf, SKY_CUBE_SIZE } from './prefiltered-cube.ts';
import sourcesCode from './sources.wgsl?raw';
import { EnvironmentStruct } from './structs.ts';
import surfaceCode from './surface.wgsl?raw';

const CODE = sourcesCode + imageBasedLightCode + fogCode + EnvironmentStruct.wgsl;

const STUDIO: RadianceSource = { kind: 'STUDIO', size: 64, version: '', resources: () => [] };
/** It is read with an intensity of 0. */
const UNLIT: RadianceSource = { ...STUDIO, size: 32 };
const MAX_CUBE_SIZE = 256;
/** The sun's direction for the sky's colours in a scene without a directional light. */
const OVERHEAD = [0, 1, 0];
/** The sun disc's radiance for each lux: enough to bloom, though far below the physical value. */
const DISC_SCALE = 12;
/** Even a clear sky is baked partly overcast: real skylight is far less blue than the zenith looks. */
const CLEAR_SKY_OVERCAST = 0.3;
/** The sky's inputs are quantised to this step, so that a moving sun does not cause a bake in every frame. */
const SKY_STEP = 1 / 128;

export class Environment implements Feature {
  readonly name = 'environment';
  /** Its `light` hook applies the fog, so it must run after those that add light. */
  readonly after = ['lighting', 'shadows'];
  readonly passes: Pass[] = [
    // Early, and so in `compile` too, unless the game may fill the map in this frame's 'simulate' slot.
    {
      slot: 'upload',
      encode: ({ encoder }) => this.boundMap?.isGpuOnly || this.boundMap?.isExposed || this.bake(encoder),
    },
    { slot: 'cull', encode: ({ encoder }) => this.bake(encoder) },
  ];
  environment: EnvironmentSettings | undefined;
  sky: SkySettings | undefined;
  fog: FogSettings | undefined;
  /** Reflection probes stand in for an environment, so there must be one, if only a black one. */
  hasProbes = false;
  readonly frame: Frame;
  private readonly gpu: Gpu;
  private readonly scene: Scene;
  private readonly uniforms: MirroredBuffer;
  private readonly cube: PrefilteredCube;
  private readonly lights: LightList;
  private readonly background: Background;
  private readonly chunks = new Map<string, ViewChunk>();
  private source: RadianceSource | undefined;
  private boundMap: Texture | undefined;

  constructor(frame: Frame, lights: LightList) {
    const { gpu, scene } = frame;
    this.frame = frame;
    this.lights = lights;
    this.background = new Background(gpu);
    this.gpu = gpu;
    this.scene = scene;
    this.uniforms = new MirroredBuffer(gpu, 'environment', GPUBufferUsage.UNIFORM, EnvironmentStruct.words);
    this.cube = new PrefilteredCube(gpu);
  }

  prepare(): void {
    const { sun } = this.lights;
    this.dropLostMap();
    const { environment, sky, fog, uniforms } = this;
    if (this.boundMap !== environment?.map) this.gpu.epoch++;
    this.boundMap = environment?.map;
    if (sky) this.writeSky(sky, sun);
    this.source = environment ? this.sourceOf(environment.map) : sky?.ambient ? this.skySource(sky) : undefined;
    if (this.hasProbes) this.source ??= UNLIT;
    if (!this.source) this.cube.release();
    else if (this.gpu.isRehearsing) this.cube.rehearse(this.source);
    if (!this.source && !sky && !fog) return;

    const { at, words } = EnvironmentStruct;
    const { floats } = uniforms;
    const rotation = environment?.rotation ?? 0;
    uniforms.edit(0, words);
    floats[at.environmentIntensity] = environment?.intensity ?? sky?.ambient ?? 0;
    floats.set([Math.cos(rotation), Math.sin(rotation)], at.rotation);
    floats[at.roughestMip] = this.source ? roughestMipOf(this.source) : 0;
    floats[at.backgroundBlur] = environment?.blur ?? 0;
    if (fog) {
      floats.set(fog.color ?? [], at.fogColor);
      floats[at.fogDensity] = fog.density;
      floats[at.fogStart] = fog.start;
      floats[at.fogHeight] = fog.height;
      floats[at.fogFalloff] = fog.heightFalloff;
    }
    uniforms.flush();
  }

  shader(setup: ViewSetup): ViewChunk | undefined {
    const defines = setup.technique === COLOR_TECHNIQUE ? this.definesFor(setup) : [];
    if (defines.length === 0) return undefined;
    const key = `environment ${defines}`;
    if (!this.chunks.has(key)) {
      this.chunks.set(key, {
        key,
        code: CODE + surfaceCode,
        defines,
        uniforms: { name: 'environment', type: 'Environment', words: () => this.uniforms.words },
        bindings: this.texturesFor(defines),
        hooks: { light: 'addEnvironment' },
      });
    }
    return this.chunks.get(key);
  }

  prepareView(view: View): void {
    const defines = view.setup.technique === COLOR_TECHNIQUE && this.backgroundDefinesFor(view.setup);
    if (!defines) return;
    this.background.add(view, defines, CODE, () => [
      uniformBinding('environment', 'Environment', FRAGMENT, () => this.uniforms.flush()),
      ...this.texturesFor(defines),
    ]);
  }

  private bake(encoder: GPUCommandEncoder): void {
    if (!this.source) return;
    const { active } = this.frame.views;
    // Views that are held to shaders without it do not need it, and its own pipelines are still compiling.
    const isLit = ({ context }: View) => context.chunks.some(({ defines }) => defines?.includes('ENVIRONMENT'));
    if (active.length === 0 || active.some(isLit)) this.cube.bake(encoder, this.source);
  }

  /** The defines of a view's surface shaders. None if it has neither image-based light nor fog. */
  private definesFor(setup: ViewSetup): string[] {
    const { fog } = this;
    const defines = this.source ? ['ENVIRONMENT'] : [];
    if (!fog || (fog.layers & setup.layers) === 0) return defines;
    defines.push('FOG', 'NEEDS_POSITION', ...(fog.color ? ['FOG_COLOR'] : this.backdropOf(setup)));
    if (fog.heightFalloff > 0) defines.push('HEIGHT_FOG');
    return defines;
  }

  /** The defines of a view's background shader. Undefined if the view shows its clear colour. */
  private backgroundDefinesFor(setup: ViewSetup): string[] | undefined {
    // A reflection probe must capture the very light that it stands in for, whatever the cameras show behind the scene.
    if (setup.role === 'helper') return ['ENVIRONMENT', 'CAPTURED'];
    if (!this.sky && !this.fog && !this.environment?.background) return undefined;
    if ((!setup.clearsColor && setup.lenses.length === 0) || setup.keepsClearColor) return undefined;
    const defines = this.definesFor(setup);
    const [backdrop] = this.backdropOf(setup);
    if (!backdrop) return defines.includes('FOG') ? defines : undefined;
    if (backdrop === 'SKY') return [...defines, backdrop, ...(this.sky?.clouds ? ['CLOUDS'] : [])];
    const reading = this.environment?.blur ? 'BLURRED' : (this.source as RadianceSource).kind;
    return [...defines, backdrop, ...reading.split(' ')];
  }

  private texturesFor(defines: readonly string[]): Binding[] {
    const has = (name: string) => defines.includes(name);
    const viewDimension = has('CUBE') ? 'cube' : '2d';
    const map = [
      textureBinding('sourceMap', FRAGMENT, { viewDimension }, () => mapView(this.boundMap as Texture)),
      samplerBinding('sourceSampler', FRAGMENT, 'filtering', () => smoothSampler(this.gpu, 'repeat')),
    ];
    return [...(has('ENVIRONMENT') ? this.cube.bindings : []), ...(has('CUBE') || has('PANORAMA') ? map : [])];
  }

  private backdropOf({ layers, keepsClearColor }: ViewSetup): string[] {
    const { environment, sky } = this;
    if (keepsClearColor) return [];
    if (sky && sky.layers & layers) return ['SKY'];
    return environment?.background && environment.layers & layers ? ['BACKGROUND_MAP'] : [];
  }

  private dropLostMap(): void {
    const { scene } = this;
    const map = this.environment?.map;
    if (!map || (scene.resources.textures.registry.get(map.handle) === map && !map.failed)) return;
    this.environment = undefined;
    const message = `${map.name} is gone but was still the environment, which is now off. Call setEnvironment with another map, or null, before destroying one.`;
    scene.problems.once(`environment ${map.handle}`, 'unknown-handle', message);
  }

  private sourceOf(map: Texture | undefined): RadianceSource {
    if (!map) return STUDIO;
    const { width, viewDimension } = map.shape;
    const side = 2 ** Math.round(Math.log2(viewDimension === 'cube' ? width : width / 4));
    return {
      kind: viewDimension !== 'cube' ? 'PANORAMA' : map.isSkyBox ? 'CUBE SKY_BOX' : 'CUBE',
      size: Math.min(Math.max(side, SKY_CUBE_SIZE), MAX_CUBE_SIZE),
      version: `${map.handle} ${map.version}`,
      resources: () => [mapView(map), smoothSampler(this.gpu, 'repeat')],
    };
  }

  private skySource({ intensity }: SkySettings): RadianceSource {
    const { floats } = this.uniforms;
    const { at } = EnvironmentStruct;
    // Colours are quantised by their square roots, so that the steps are finer in a dark sky.
    const colors = floats.slice(0, at.towardsSun).map((value) => Math.sqrt(Math.abs(value) / (intensity || 1)));
    const steps = [...colors, ...floats.subarray(at.towardsSun, at.overcast + 1)].map((value) =>
      Math.round(value / SKY_STEP),
    );
    return {
      kind: 'SKY',
      size: SKY_CUBE_SIZE,
      version: `${intensity} ${steps}`,
      resources: () => [{ buffer: this.uniforms.flush() }],
    };
  }

  private writeSky(sky: SkySettings, sun: Sun | undefined): void {
    const { at } = EnvironmentStruct;
    const { floats } = this.uniforms;
    const towardsSun = sky.towardsSun ?? sun?.towards;
    const daylight = daylightAt((towardsSun ?? OVERHEAD)[1]);
    const write = (field: keyof typeof at, color: number[], scale = sky.intensity) =>
      floats.set(
        color.map((channel) => channel * scale),
        at[field],
      );
    for (const field of ['zenith', 'horizon', 'ground'] as const) write(field, sky[field] ?? daylight[field]);
    write('glow', daylight.glow, towardsSun ? sky.intensity : 0);
    write('cloudColor', daylight.cloud);
    write('sunDisc', sun && !sky.towardsSun ? sun.color : [Math.PI, Math.PI, Math.PI], towardsSun ? DISC_SCALE : 0);
    floats.set(towardsSun ?? OVERHEAD, at.towardsSun);
    floats[at.cloudCover] = sky.clouds;
    floats[at.overcast] = Math.max(0.8 * sky.clouds, sky.zenith ? 0 : CLEAR_SKY_OVERCAST);
  }
}

const mapView = ({ texture, shape }: Texture) => viewOf(texture, { dimension: shape.viewDimension });
