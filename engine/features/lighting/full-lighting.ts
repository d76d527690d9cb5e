// Joins the frame, and gives each colour view the shader code and bindings for just what the scene uses.
//
//   lights ─ read ─▶ table ─ assign (compute) ─▶ clusters ─┐
//   colour views ─ ask ─▶ shadow views ─ draw ─▶ atlas ────┼─▶ surfaces, background ─ bloom ─▶ canvas
//   sky or map ─ bake ─▶ filtered cube ────────────────────┘

import { type Binding, FRAGMENT, storageBinding, uniformBinding } from '../../core/gpu/bindings.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import type { Display } from '../../frame/cameras.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View, ViewLighting } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import { IDLE_FRAMES } from '../../frame/views.ts';
import type { FullLighting } from '../lights/lights.ts';
import { Bloom } from './bloom/bloom.ts';
import completeCode from './complete-light.wgsl?raw';
import { Background } from './environment/background.ts';
import { SURROUNDINGS_CODE, Surroundings } from './environment/environment.ts';
import { LightList, LocalLightStruct } from './light-list.ts';
import { Clusters } from './local/clusters.ts';
import localCode from './local/local-light.wgsl?raw';
import { CASTER_LIGHTING } from './shadows/casting.ts';
import shadowCode from './shadows/shadow-light.wgsl?raw';
import { ShadowMapStruct, Shadows } from './shadows/shadows.ts';
import { ViewLights, ViewLightsStruct } from './view-lights.ts';

const STRUCTS = ViewLightsStruct.wgsl + LocalLightStruct.wgsl + ShadowMapStruct.wgsl;
const CODE = completeCode + localCode + shadowCode + SURROUNDINGS_CODE + STRUCTS;

export class SceneLighting implements FullLighting {
  readonly surroundings: Surroundings;
  readonly bloom: Bloom;
  private readonly frame: Frame;
  private readonly lights: LightList;
  private readonly clusters: Clusters;
  private readonly shadows: Shadows;
  private readonly background: Background;
  private readonly variants = new Map<string, ViewLighting>();
  private readonly ofViews = new Map<View, ViewLights>();
  /** This frame's. */
  private readonly lightDefines: string[] = [];
  private colorViews: View[] = [];
  private lit: [View, ViewLights][] = [];
  private isBlooming = false;

  constructor(frame: Frame) {
    const { gpu, scene, batching, views, canvas } = frame;
    this.frame = frame;
    this.lights = new LightList(gpu, scene);
    this.clusters = new Clusters(gpu, this.lights);
    this.shadows = new Shadows(batching, views, this.lights);
    this.surroundings = new Surroundings(gpu, scene);
    this.background = new Background(gpu);
    this.bloom = new Bloom(gpu, canvas);
  }

  update(): number {
    const { lights, lightDefines } = this;
    const { uses } = lights;
    lights.update(this.frame.settings.exposure);
    this.surroundings.update(lights.sun);
    lightDefines.length = 0;
    if (uses.sunShadows) lightDefines.push('SUN_SHADOWS');
    if (uses.local) lightDefines.push('LOCAL_LIGHTS');
    if (uses.localShadows) lightDefines.push('LOCAL_SHADOWS');
    return lights.sun?.castsShadows ? lights.sun.eid : 0;
  }

  redirect(display: Display): Display {
    const { bloom } = this;
    const wasBlooming = this.isBlooming;
    this.isBlooming = bloom.settings !== undefined && display.target !== undefined;
    if (!this.isBlooming) {
      if (wasBlooming) bloom.release();
      return display;
    }
    bloom.prepare();
    return { ...display, target: bloom.target, toneMapping: 'none' };
  }

  forView(setup: ViewSetup, basic: ViewLighting): ViewLighting {
    if (setup.technique !== COLOR_TECHNIQUE)
      return setup.technique.defines.includes('SHADOW') ? CASTER_LIGHTING : basic;
    const used = [...this.lightDefines, ...this.surroundings.definesFor(setup)];
    if (used.length === 0) return basic;
    const key = used.join();
    let variant = this.variants.get(key);
    if (!variant) {
      const bindings = (view: View) => [...basic.bindings(view), ...this.bindingsFor(view, used)];
      variant = { key, code: basic.code + CODE, defines: ['FULL_LIGHTING', ...used], bindings };
      this.variants.set(key, variant);
    }
    return variant;
  }

  openViews(): void {
    const { frame, surroundings } = this;
    this.colorViews = frame.views.active.filter(({ setup }) => setup.technique === COLOR_TECHNIQUE);
    for (const view of this.colorViews) {
      const defines = surroundings.backgroundDefinesFor(view.setup);
      if (defines) this.background.add(view, defines, () => surroundings.bindingsFor(defines));
    }
    const hasLights = this.lightDefines.length > 0;
    for (const [view, own] of this.ofViews) {
      if (hasLights && frame.views.frame - view.lastFrame <= IDLE_FRAMES) continue;
      own.destroy();
      this.ofViews.delete(view);
    }
    this.lit = hasLights ? this.colorViews.map((view) => [view, this.ownOf(view)]) : [];
    for (const [view, own] of this.lit) {
      own.uniforms.edit(0, ViewLightsStruct.words);
      own.uniforms.words.fill(0);
      if (this.lights.uses.local) this.clusters.layOut(view, own);
    }
    this.shadows.open(this.lit, frame.clipPlanes.clipping);
  }

  beforeViews(encoder: GPUCommandEncoder): void {
    if (this.lights.count > 0) this.lights.table.flush();
    for (const [, { uniforms }] of this.lit) uniforms.flush();
    this.surroundings.bake(encoder);
    if (this.lights.count > 0) this.clusters.assign(encoder, this.lit);
    this.shadows.encode(encoder);
  }

  afterViews(encoder: GPUCommandEncoder): void {
    if (!this.isBlooming) return;
    const { bloom, frame } = this;
    const cameras = this.colorViews
      .filter(({ setup }) => setup.target === bloom.target && setup.lenses.length === 0)
      .map(({ setup }) => ({
        rect: setup.scissor,
        clears: frame.scene.components.Camera.clearColor[setup.camera] !== 0,
      }));
    bloom.encode(encoder, cameras, frame.toneMapping);
  }

  private ownOf(view: View): ViewLights {
    const own = this.ofViews.get(view) ?? new ViewLights(this.frame.gpu, view.setup.name);
    this.ofViews.set(view, own);
    return own;
  }

  private bindingsFor(view: View, defines: string[]): Binding[] {
    const { lights, shadows } = this;
    const [sun, local, localShadows] = ['SUN_SHADOWS', 'LOCAL_LIGHTS', 'LOCAL_SHADOWS'].map((name) =>
      defines.includes(name),
    );
    const bindings: Binding[] = [];
    // Ahead of the surroundings: Mesa 22's lavapipe crashes on a branch that reads a stage's fourth uniform buffer.
    if (sun || local) {
      bindings.push(uniformBinding('viewLights', 'ViewLights', FRAGMENT, () => this.ownOf(view).uniforms.flush()));
    }
    bindings.push(...this.surroundings.bindingsFor(defines));
    if (local) {
      bindings.push(
        storageBinding('localLights', 'array<LocalLight>', FRAGMENT, () => lights.table.flush()),
        storageBinding('clusters', 'array<u32>', FRAGMENT, () => this.ownOf(view).clusters.buffer),
      );
    }
    if (sun || localShadows) bindings.push(...shadows.atlasBindings);
    if (localShadows) bindings.push(shadows.mapsBinding);
    return bindings;
  }
}
