// Reads: the Light components. Writes: the light uniforms that every colour view binds.

import { createMatrix } from '../../core/geometry/projection.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { removeScale, worldMatrix } from '../../core/scene/transforms.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View, ViewChunk } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import { LIGHT } from './components.ts';
import code from './lights.wgsl?raw';
import { fullLighting, LIGHT_TYPE, NEEDS_LIGHTING, UNUSABLE_LIGHT } from './spawn-light.ts';

const MAX_DIRECTIONAL_LIGHTS = 8;

const LightsStruct = defineStruct('Lights', {
  ambient: 'vec3f',
  directionalCount: 'u32',
  /** For each, the direction towards it and then its colour. */
  directional: `array<vec4f, ${MAX_DIRECTIONAL_LIGHTS * 2}>`,
});

export class Lights implements Feature {
  readonly name = 'lights';
  readonly components = [LIGHT];
  private readonly scene: Scene;
  private readonly words = new Uint32Array(LightsStruct.words);
  private readonly floats = new Float32Array(this.words.buffer);
  private readonly chunk: ViewChunk = {
    key: 'lights',
    code: code + LightsStruct.wgsl,
    uniforms: { name: 'lights', type: 'Lights', words: (view: View) => this.wordsFor(view) },
    hooks: { light: 'addLights' },
  };
  private readonly pose = createMatrix();
  private hadNoLights = false;
  /** How many directional lights there are, without the sun that casts shadows and with it. That one comes last. */
  private counts = [0, 0];

  constructor({ scene }: Frame) {
    this.scene = scene;
  }

  shader({ technique }: ViewSetup): ViewChunk | undefined {
    return technique === COLOR_TECHNIQUE ? this.chunk : undefined;
  }

  prepare(): void {
    const { scene } = this;
    const full = fullLighting.get(scene);
    const members = scene.membersOf(LIGHT.name);
    const sun = full?.sun();
    if (members.size === 0 && this.hadNoLights) return;
    this.hadNoLights = members.size === 0;

    const { at } = LightsStruct;
    const { floats, pose } = this;
    const { type, r, g, b, intensity, shadows } = scene.get(LIGHT);
    floats.fill(0);
    this.counts.fill(0);
    for (const eid of sun ? [...members].filter((eid) => eid !== sun).concat(sun) : members) {
      const isLocal = type[eid] >= LIGHT_TYPE.point;
      if (!full && (isLocal || shadows[eid])) scene.problems.entity(eid, 'light', `is a light: ${NEEDS_LIGHTING}`);
      if (isLocal || scene.drawnAs(eid) === 'hidden') continue;
      const color = [r[eid] * intensity[eid], g[eid] * intensity[eid], b[eid] * intensity[eid]];
      const [, count] = this.counts;
      const isAmbient = type[eid] === LIGHT_TYPE.ambient;
      if (!isAmbient) worldMatrix(pose, scene.table, eid);
      if (!Number.isFinite(color[0] + color[1] + color[2] + (isAmbient ? 0 : removeScale(pose)[10]))) {
        scene.problems.entity(eid, 'light', UNUSABLE_LIGHT);
      } else if (isAmbient) {
        for (let i = 0; i < 3; i++) floats[at.ambient + i] += color[i];
      } else if (count < MAX_DIRECTIONAL_LIGHTS) {
        floats.set([pose[8], pose[9], pose[10], 0, ...color], at.directional + count * 8);
        this.counts = [eid === sun ? count : count + 1, count + 1];
      } else if (eid !== sun) {
        const message = `is a directional light past the limit of ${MAX_DIRECTIONAL_LIGHTS}, and is left out. Use fewer.`;
        scene.problems.entity(eid, 'room', message, 'limit-exceeded');
      }
    }
  }

  /** A view whose shadows are still compiling has its sun as a plain light. */
  private wordsFor({ context, isHeld }: View): Uint32Array {
    const lacksSun = isHeld && !context.chunks.some(({ defines }) => defines?.includes('SUN_SHADOWS'));
    this.words[LightsStruct.at.directionalCount] = this.counts[Number(lacksSun)];
    return this.words;
  }
}
