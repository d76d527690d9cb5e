import { untilAborted } from '../../core/files/abort.ts';
import { OnDemand } from '../../core/files/decoders/on-demand.ts';
import { Downloads, type LoadProgress } from '../../core/files/download.ts';
import { isObject } from '../../core/files/json.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { Renderer } from '../../renderer.ts';
import type { GenerateDetailOptions } from '../visibility/detail/options.ts';
import { Holdings } from './convert/holdings.ts';
import { type ModelSource, openSource, type SourceOptions } from './files/source.ts';
import type { Model } from './model.ts';
import { modelsOf } from './models.ts';

/** Options of `loadGltf`. */
export interface LoadGltfOptions extends SourceOptions {
  /** Gives every mesh detail levels. An object has `generateDetailLevels`'s options, by default 8 levels and no `lockSeams`. */
  detail?: boolean | GenerateDetailOptions;
  /** With `'skip'`, an image that cannot be fetched gets a warning, and materials do without it. Default `'fail'`. */
  missingImages?: 'fail' | 'skip';
  /** Stops the load, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?(progress: LoadProgress): void;
  /** Called once for each of the model's `warnings`. Default: `console.warn`. */
  onWarning?(message: string): void;
}

const reader = new OnDemand('glTF reader', async () => (await import('./read-model.ts')).readModel);

/** Loads a `.gltf` or `.glb`. If it fails, nothing of the model is left behind. */
export async function loadGltf(renderer: Renderer, source: ModelSource, options: LoadGltfOptions = {}): Promise<Model> {
  const check = new Checks('loadGltf');
  const models = modelsOf(check, renderer);
  const { signal, onProgress, onWarning, detail, skipsMissingImages } = readOptions(check, options);
  signal?.throwIfAborted();

  // One file's failure ends the downloads of the others.
  const ended = new AbortController();
  const downloads = new Downloads(AbortSignal.any(signal ? [signal, ended.signal] : [ended.signal]), onProgress);
  const holdings = new Holdings();
  try {
    const opening = Promise.all([openSource(check, downloads, source, options), reader.load(check)]);
    const [opened, readModel] = await untilAborted(opening, signal);
    const supply = { source: opened, downloads, holdings, skipsMissingImages };
    const { model, blueprint, enableLighting } = await readModel(renderer, models, supply, detail);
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

function readOptions(check: Checks, options: LoadGltfOptions) {
  check.options(options, ['baseUrl', 'main', 'detail', 'missingImages', 'signal', 'onProgress', 'onWarning']);
  const { signal, onProgress, onWarning = console.warn, detail = false, missingImages = 'fail' } = options;
  if (signal !== undefined && !(signal instanceof AbortSignal)) check.reject('signal', signal, 'an AbortSignal');
  for (const [field, callback] of Object.entries({ onProgress, onWarning })) {
    if (callback !== undefined && typeof callback !== 'function') check.reject(field, callback, 'a function');
  }
  if (typeof detail !== 'boolean' && !isObject(detail))
    check.reject('detail', detail, 'true, false or an object of options');
  const skipsMissingImages = check.oneOf('missingImages', missingImages, ['fail', 'skip']) === 'skip';
  return { signal, onProgress, onWarning, detail, skipsMissingImages };
}

/** Removes every copy of a model, and frees its meshes, materials and textures. */
export function unloadModel(renderer: Renderer, model: Model): void {
  const check = new Checks('unloadModel');
  const models = modelsOf(check, renderer);
  models.unload(models.requireModel(check, model));
}
