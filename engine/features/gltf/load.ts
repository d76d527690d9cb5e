// source ─ read, check ─▶ glTF Transform document ─ decode images ─ convert ─▶ resources and a blueprint

import type { Document } from '@gltf-transform/core';
import type { Light } from '@gltf-transform/extensions';
import { OnDemand } from '../../core/files/decoders/on-demand.ts';
import { Downloads, type LoadProgress } from '../../core/files/download.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { Renderer } from '../../renderer.ts';
import { fullLighting } from '../lights/spawn-light.ts';
import { convert } from './convert/convert.ts';
import { Holdings } from './convert/holdings.ts';
import { decodeImages } from './convert/images.ts';
import * as decoders from './decoders/decoders.ts';
import { readDocument } from './files/document.ts';
import { FileChecks } from './files/file-checks.ts';
import { type ModelSource, openSource, type SourceOptions } from './files/source.ts';
import type { Model } from './model.ts';
import { modelsOf } from './models.ts';

/** Options of `loadGltf`. */
export interface LoadGltfOptions extends SourceOptions {
  /** Stops the load, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?(progress: LoadProgress): void;
  /** Called once for each of the model's `warnings`. Default: `console.warn`. */
  onWarning?(message: string): void;
}

const lighting = new OnDemand('code for point and spot lights', async () => {
  const { enableLighting } = await import('./lighting.ts');
  return enableLighting;
});

function hasLocalLights(document: Document): boolean {
  const lights = document
    .getRoot()
    .listNodes()
    .map((node) => node.getExtension<Light>('KHR_lights_punctual'));
  return lights.some((light) => light && light.getType() !== 'directional');
}

/** Loads a `.gltf` or `.glb`. If it fails, nothing of the model is left behind. */
export async function loadGltf(renderer: Renderer, source: ModelSource, options: LoadGltfOptions = {}): Promise<Model> {
  const check = new Checks('loadGltf');
  const { gpu, scene } = modelsOf(check, renderer).frame;
  check.options(options, ['baseUrl', 'main', 'signal', 'onProgress', 'onWarning']);
  const { signal, onProgress, onWarning = console.warn } = options;
  if (signal !== undefined && !(signal instanceof AbortSignal)) check.reject('signal', signal, 'an AbortSignal');
  for (const [field, callback] of Object.entries({ onProgress, onWarning })) {
    if (callback !== undefined && typeof callback !== 'function') check.reject(field, callback, 'a function');
  }
  signal?.throwIfAborted();

  // One file's failure ends the downloads of the others.
  const ended = new AbortController();
  const downloads = new Downloads(AbortSignal.any(signal ? [signal, ended.signal] : [ended.signal]), onProgress);
  const holdings = new Holdings();
  try {
    // The parser's code downloads beside the model.
    const [opened] = await Promise.all([openSource(check, downloads, source, options), decoders.parser.load(check)]);
    const file = new FileChecks(opened.name);
    const [document, claim] = await readDocument(file, opened).catch((cause) => file.blame('the file', cause));
    signal?.throwIfAborted();
    const needsLighting = hasLocalLights(document) && !fullLighting.has(scene);
    const enableLighting = needsLighting ? await lighting.load(file) : undefined;
    const images = await decodeImages(file, gpu, document, holdings);
    signal?.throwIfAborted();

    const models = modelsOf(check, renderer);
    const conversion = { check: file, claim, holdings, resources: models.frame.scene.resources, poses: models.poses };
    const [contents, blueprint] = file.within('the file', () => convert(conversion, document, images));
    const model: Model = { name: opened.name, ...contents, warnings: [...file.warnings] };
    for (const warning of model.warnings) onWarning(warning);
    models.enableLighting ??= enableLighting;
    models.loaded.set(model, { model, blueprint, holdings });
    return model;
  } catch (error) {
    holdings.release();
    throw signal?.aborted ? signal.reason : error;
  } finally {
    ended.abort();
  }
}

/** Removes every copy of a model, and frees its meshes, materials and textures. */
export function unloadModel(renderer: Renderer, model: Model): void {
  const check = new Checks('unloadModel');
  const models = modelsOf(check, renderer);
  models.unload(models.requireModel(check, model));
}
