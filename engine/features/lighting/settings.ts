// The calls that switch the parts of full lighting on and off.
import { Checks } from '../../core/gpu/checks.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { lightReaders } from '../lights/spawn-light.ts';
import { type BloomOptions, readBloom } from './bloom/bloom.ts';
import {
  type EnvironmentOptions,
  type FogOptions,
  readEnvironment,
  readFog,
  readSky,
  type SkyOptions,
} from './environment/options.ts';
import { SceneLighting } from './full-lighting.ts';
import { readLightOptions } from './light-options.ts';

function lightingOf(check: Checks, renderer: Renderer): SceneLighting {
  lightReaders.set(sceneOf(check, renderer), readLightOptions);
  const { frame } = renderer;
  frame.lighting.full ??= new SceneLighting(frame);
  return frame.lighting.full as SceneLighting;
}

/**
 * Lets `spawnLight` make point lights, spot lights and shadows. Frames cost no more until one of them is used.
 * Each of the other calls here implies it.
 */
export function enableLighting(renderer: Renderer): void {
  lightingOf(new Checks('enableLighting'), renderer);
}

/** Lights the scene with a picture of all that lies around it. Replaces the last call's options; `null` ends it. */
export function setEnvironment(renderer: Renderer, options: EnvironmentOptions | null = {}): void {
  const check = new Checks('setEnvironment');
  const { surroundings } = lightingOf(check, renderer);
  const { textures } = renderer.scene.resources;
  const environment = options === null ? undefined : readEnvironment(check, textures, options);
  if (environment?.background && environment.layers & (surroundings.sky?.layers ?? 0)) {
    check.fail('unsupported-combination', 'the sky is the background already. Call setSky with null first.');
  }
  surroundings.environment = environment;
}

/** Draws a sky that follows the sun, and lights the scene with it. Replaces the last call's options; `null` ends it. */
export function setSky(renderer: Renderer, options: SkyOptions | null = {}): void {
  const check = new Checks('setSky');
  const { surroundings } = lightingOf(check, renderer);
  const { environment } = surroundings;
  const sky = options === null ? undefined : readSky(check, options);
  if (environment?.background && environment.layers & (sky?.layers ?? 0)) {
    check.fail('unsupported-combination', 'the environment is the background already. Set it without one first.');
  }
  surroundings.sky = sky;
}

/** Fades everything with distance. Replaces the last call's options; `null` ends it. */
export function setFog(renderer: Renderer, options: FogOptions | null = {}): void {
  const check = new Checks('setFog');
  lightingOf(check, renderer).surroundings.fog = options === null ? undefined : readFog(check, options);
}

/** Makes what is bright on the canvas glow. Replaces the last call's options; `null` ends it. */
export function setBloom(renderer: Renderer, options: BloomOptions | null = {}): void {
  const check = new Checks('setBloom');
  lightingOf(check, renderer).bloom.settings = options === null ? undefined : readBloom(check, options);
}
