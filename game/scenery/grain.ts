import type { Renderer } from 'drawbridge-gpu';
import code from './grain.wgsl?raw';

/** A terrain's material. `size` is that of the coarsest grain, which varies colour by `mottle` and slope by `bump`. */
export const createGrain = (renderer: Renderer, parameters: { size: number; mottle: number; bump: number }) =>
  renderer.createMaterial({ label: 'ground', roughness: 1, shader: { code, parameters } });
