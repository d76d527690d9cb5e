// Reads: the Light components. Writes: the light uniforms that every colour view binds.
import { FRAGMENT, uniformBinding } from '../../gpu/bindings.ts';
import { MirroredBuffer } from '../../gpu/buffers.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import { defineStruct } from '../../gpu/struct.ts';
import type { Scene } from '../../scene/scene.ts';
import { LIGHT_TYPES } from '../../scene/spawn-light.ts';
import { COLOR_TECHNIQUE } from '../../shading/draw-state.ts';
import { readPose } from '../read-camera.ts';
import type { ViewLighting } from '../view.ts';
import type { ViewSetup } from '../view-setup.ts';
import code from './lighting.wgsl?raw';

const MAX_DIRECTIONAL_LIGHTS = 8;

const LightsStruct = defineStruct('Lights', {
  ambient: 'vec3f',
  directionalCount: 'u32',
  /** For each, the direction towards it and then its colour. */
  directional: `array<vec4f, ${MAX_DIRECTIONAL_LIGHTS * 2}>`,
});

/** For views that draw no colours. */
const UNLIT: ViewLighting = { key: '', code: '', defines: [], bindings: () => [] };

export class Lighting {
  private readonly scene: Scene;
  private readonly uniforms: MirroredBuffer;
  private readonly lit: ViewLighting;
  private wasDark = false;

  constructor(gpu: Gpu, scene: Scene) {
    this.scene = scene;
    this.uniforms = new MirroredBuffer(gpu, 'lights', GPUBufferUsage.UNIFORM, LightsStruct.words);
    const bindings = [uniformBinding('lights', 'Lights', FRAGMENT, () => this.uniforms.flush())];
    this.lit = { key: 'lights', code: code + LightsStruct.wgsl, defines: [], bindings: () => bindings };
  }

  readonly forView = ({ technique }: ViewSetup): ViewLighting => (technique === COLOR_TECHNIQUE ? this.lit : UNLIT);

  update(): void {
    const { scene, uniforms } = this;
    const members = scene.membersOf('Light');
    if (members.size === 0 && this.wasDark) return;
    this.wasDark = members.size === 0;

    const { at } = LightsStruct;
    const { floats, words } = uniforms;
    uniforms.edit(0, LightsStruct.words);
    floats.fill(0);
    for (const eid of members) {
      if (scene.standing(eid) === 'hidden') continue;
      const { type, r, g, b, intensity } = scene.components.Light;
      const color = [r[eid], g[eid], b[eid]].map((channel) => channel * intensity[eid]);
      const count = words[at.directionalCount];
      if (LIGHT_TYPES[type[eid]] === 'ambient') {
        for (let i = 0; i < 3; i++) floats[at.ambient + i] += color[i];
      } else if (count < MAX_DIRECTIONAL_LIGHTS) {
        const pose = readPose(scene.table, eid);
        floats.set([pose[8], pose[9], pose[10], 0, ...color], at.directional + count * 8);
        words[at.directionalCount]++;
      } else {
        const message = `is a directional light past the limit of ${MAX_DIRECTIONAL_LIGHTS}, and is left out. Use fewer.`;
        scene.problems.entity(eid, 'room', message, 'limit-exceeded');
      }
    }
    uniforms.flush();
  }
}
