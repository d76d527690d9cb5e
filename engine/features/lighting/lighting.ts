// Clustered forward shading of point and spot lights, and each colour view's uniforms for them and for shadows.
//
//   Light components ─ read ─▶ light table ─ assign (compute) ─▶ light clusters ─▶ fragments

import { FRAGMENT, storageBinding } from '../../core/gpu/bindings.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import type { Feature, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View, ViewChunk } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import { IDLE_FRAMES } from '../../frame/views.ts';
import { fullLighting } from '../lights/spawn-light.ts';
import { LightList, LocalLightStruct } from './light-list.ts';
import { readLightOptions } from './light-options.ts';
import { LightClusters } from './local/light-clusters.ts';
import localCode from './local/local-light.wgsl?raw';
import { ViewLights, ViewLightsStruct } from './view-lights.ts';

export class Lighting implements Feature {
  readonly name = 'lighting';
  /** Probes open views that it must light. */
  readonly after = ['lights', 'reflection probes'];
  readonly passes: Pass[] = [{ slot: 'cull', encode: ({ encoder }) => this.encode(encoder) }];
  readonly lights: LightList;
  /** This frame's colour views. Empty unless the scene has point lights, spot lights or shadows. */
  litViews: [View, ViewLights][] = [];
  private readonly frame: Frame;
  private readonly clusters: LightClusters;
  private readonly ofViews = new Map<View, ViewLights>();
  private readonly chunks: Record<'sunOnly' | 'local', ViewChunk>;

  constructor(frame: Frame) {
    const { gpu, scene } = frame;
    const lights = new LightList(gpu, scene);
    this.frame = frame;
    this.lights = lights;
    this.clusters = new LightClusters(gpu, lights);
    fullLighting.set(scene, {
      readOptions: readLightOptions,
      sun: () => (lights.sun?.castsShadows ? lights.sun.eid : 0),
    });

    const uniforms = {
      name: 'viewLights',
      type: 'ViewLights',
      words: (view: View) => this.lightsOf(view).uniforms.words,
    };
    this.chunks = {
      sunOnly: { key: 'view lights', code: ViewLightsStruct.wgsl, uniforms },
      local: {
        key: 'local lights',
        code: localCode + ViewLightsStruct.wgsl + LocalLightStruct.wgsl,
        hooks: { light: 'addLocalLights' },
        uniforms,
        bindingsFor: (view) => [
          storageBinding('localLights', 'array<LocalLight>', FRAGMENT, () => lights.table.flush()),
          storageBinding('clusters', 'array<u32>', FRAGMENT, () => this.lightsOf(view).clusters.buffer),
        ],
      },
    };
  }

  prepareCameras(): void {
    this.lights.update(this.frame.settings.exposure);
  }

  shader({ technique }: ViewSetup): ViewChunk | undefined {
    const { local, sunShadows } = this.lights.uses;
    if (technique !== COLOR_TECHNIQUE || !(local || sunShadows)) return undefined;
    return local ? this.chunks.local : this.chunks.sunOnly;
  }

  openViews(draws: boolean): void {
    if (!draws) return;
    const { views } = this.frame;
    const { local, sunShadows } = this.lights.uses;
    for (const [view, viewLights] of this.ofViews) {
      if ((local || sunShadows) && views.frame - view.lastFrame <= IDLE_FRAMES) continue;
      viewLights.destroy();
      this.ofViews.delete(view);
    }
    const isLit = ({ context }: View) => context.chunks.some(({ uniforms }) => uniforms === this.chunks.local.uniforms);
    this.litViews = views.active.filter(isLit).map((view) => [view, this.lightsOf(view)]);
    for (const [view, viewLights] of this.litViews) {
      viewLights.uniforms.edit(0, ViewLightsStruct.words);
      viewLights.uniforms.words.fill(0);
      if (view.context.chunks.includes(this.chunks.local)) this.clusters.layOut(view, viewLights);
    }
  }

  private encode(encoder: GPUCommandEncoder): void {
    if (this.lights.count === 0) return;
    this.lights.table.flush();
    this.clusters.assign(encoder, this.litViews);
  }

  private lightsOf(view: View): ViewLights {
    const viewLights = this.ofViews.get(view) ?? new ViewLights(this.frame.gpu, view.setup.name);
    this.ofViews.set(view, viewLights);
    return viewLights;
  }
}
