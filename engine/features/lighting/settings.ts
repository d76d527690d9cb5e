// The public calls that switch local lights, shadows, the environment, the sky and fog on and off.

import { Checks } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { noteSetting } from '../saving/settings/given.ts';
import { Environment } from './environment/environment.ts';
import {
  type EnvironmentOptions,
  type FogOptions,
  readEnvironment,
  readFog,
  readSky,
  type SkyOptions,
} from './environment/options.ts';
import { Lighting } from './lighting.ts';
import { Shadows } from './shadows/shadows.ts';

const ofRenderer = onePer(({ frame }: Renderer) => {
  const lighting = frame.features.add(new Lighting(frame));
  frame.features.add(new Shadows(frame, lighting));
  return frame.features.add(new Environment(frame, lighting.lights));
});

export function environmentOf(check: Checks, renderer: Renderer): Environment {
  sceneOf(check, renderer);
  return ofRenderer(renderer);
}

/**
 * Lets `spawnLight` make point lights, spot lights and shadows. Frames cost no more until one of them is used.
 * Each of the other calls here implies it.
 */
export function enableLighting(renderer: Renderer): void {
  environmentOf(new Checks('enableLighting'), renderer);
}

/** Lights the scene with a picture of all that lies around it. Replaces the last call's options; `null` ends it. */
export function setEnvironment(renderer: Renderer, options: EnvironmentOptions | null = {}): void {
  const check = new Checks('setEnvironment');
  const feature = environmentOf(check, renderer);
  const { textures } = renderer.scene.resources;
  const environment = options === null ? undefined : readEnvironment(check, textures, options);
  if (environment?.background && environment.layers & (feature.sky?.layers ?? 0)) {
    check.fail('unsupported-combination', 'the sky is the background already. Call setSky with null first.');
  }
  feature.environment = environment;
  noteSetting(renderer, 'environment', setEnvironment, options);
}

/** Draws a sky that follows the sun, and lights the scene with it. Replaces the last call's options; `null` ends it. */
export function setSky(renderer: Renderer, options: SkyOptions | null = {}): void {
  const check = new Checks('setSky');
  const feature = environmentOf(check, renderer);
  const { environment } = feature;
  const sky = options === null ? undefined : readSky(check, options);
  if (environment?.background && environment.layers & (sky?.layers ?? 0)) {
    check.fail('unsupported-combination', 'the environment is the background already. Set it without one first.');
  }
  feature.sky = sky;
  noteSetting(renderer, 'sky', setSky, options);
}

/** Fades everything with distance. Replaces the last call's options; `null` ends it. */
export function setFog(renderer: Renderer, options: FogOptions | null = {}): void {
  const check = new Checks('setFog');
  environmentOf(check, renderer).fog = options === null ? undefined : readFog(check, options);
  noteSetting(renderer, 'fog', setFog, options);
}
