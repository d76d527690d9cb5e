import type { Gpu } from '../gpu/gpu.ts';
import { GameBuffers } from './game-buffers.ts';
import { Materials } from './materials.ts';
import { Meshes } from './meshes.ts';
import { Pipelines } from './pipelines.ts';
import { RenderTargets } from './render-targets.ts';
import { Shaders } from './shaders.ts';
import { Textures } from './textures.ts';

/** Everything that a game makes with `renderer.createX`. */
export interface Resources {
  buffers: GameBuffers;
  textures: Textures;
  targets: RenderTargets;
  shaders: Shaders;
  meshes: Meshes;
  materials: Materials;
  pipelines: Pipelines;
}

export function createResources(gpu: Gpu): Resources {
  const buffers = new GameBuffers(gpu);
  const textures = new Textures(gpu);
  const shaders = new Shaders(gpu, textures, buffers);
  return {
    buffers,
    textures,
    shaders,
    targets: new RenderTargets(gpu, textures),
    meshes: new Meshes(gpu, shaders),
    materials: new Materials(gpu, textures, shaders),
    pipelines: new Pipelines(shaders),
  };
}
