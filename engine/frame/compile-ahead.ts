import type { Batching } from '../core/draw/batching.ts';
import { Checks } from '../core/gpu/checks.ts';
import type { MaterialHandle, MeshHandle, PipelineHandle } from '../core/resources/handles.ts';
import { type DrawKey, overridden, resolveState } from '../core/shading/draw-state.ts';
import { filtersPremultiplied } from '../core/shading/maps.ts';
import type { Frame } from './frame.ts';

/** An entity that is yet to come, by what it will be made of. */
export interface CompileRequest {
  mesh: MeshHandle;
  material?: MaterialHandle;
  pipeline?: PipelineHandle;
}

/** The requests to repeat after a wait: the code of their materials' layers may have arrived meanwhile. */
export const withLayers = ({ scene }: Batching, requests: CompileRequest[]): CompileRequest[] =>
  requests.filter(({ mesh, material = 0, pipeline }) => {
    const { meshes, materials, pipelines } = scene.resources;
    const lives = meshes.registry.get(mesh) && (!pipeline || pipelines.registry.get(pipeline));
    return lives && materials.registry.get(material)?.values.layers;
  });

/** Rehearses a frame, and builds each request's draw packet in each of its views. */
export function compileAhead(frame: Frame, requests: CompileRequest[]): void {
  const { scene, packetBuilder } = frame.batching;
  const check = new Checks('compile');
  const { meshes, materials, pipelines } = scene.resources;
  if (!Array.isArray(requests)) check.reject('upcoming', requests, 'an array of { mesh, material, pipeline }');
  const keys = requests.map((request): DrawKey => {
    const { mesh, material, pipeline } = check.options(request, ['mesh', 'material', 'pipeline'], 'a request');
    return {
      mesh: meshes.registry.require(check, 'mesh', mesh).batchKey,
      material: (material ? materials.registry.require(check, 'material', material) : materials.standard).batchKey,
      pipeline: pipeline ? pipelines.registry.require(check, 'pipeline', pipeline) : pipelines.standard,
      mirrored: false,
      dynamic: undefined,
    };
  });

  frame.rehearse(() => {
    for (const { context } of frame.views.active) {
      for (const key of keys) packetBuilder.build(overridden(key, context), context, 1);
    }
  });
}

/** Does what a first frame does only once, such as uploading textures and making their mipmaps. */
export function uploadAhead(frame: Frame): void {
  frame.prepare(false);
  frame.submit(false);
  for (const batch of frame.batching.bins.sorted) {
    if (filtersPremultiplied(batch, resolveState(batch))) batch.material.premultipliedBindings?.group();
  }
}
