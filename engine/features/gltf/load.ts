// source ─ read, check, decompress ─▶ glTF Transform document ─ images, tangents ─ convert ─▶ resources and a blueprint

import { untilAborted } from '../../core/files/abort.ts';
import { OnDemand } from '../../core/files/decoders/on-demand.ts';
import { Downloads, type LoadProgress } from '../../core/files/download.ts';
import { isObject } from '../../core/files/json.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import { pacerOf } from '../images/upload-pacer.ts';
import { fullLighting } from '../lights/spawn-light.ts';
import type { GenerateDetailOptions } from '../visibility/detail/options.ts';
import { convert } from './convert/convert.ts';
import { Holdings } from './convert/holdings.ts';
import { decodeImages } from './convert/images.ts';
import { isLocal, lightsOf, warnOfGlare } from './convert/lights.ts';
import { prepareMaterials } from './convert/materials.ts';
import { SharedImages } from './convert/shared-images.ts';
import { provideTangents } from './convert/tangents.ts';
import * as decoders from './decoders/decoders.ts';
import { readDocument } from './files/document.ts';
import { FileChecks } from './files/file-checks.ts';
import { SharedDownloads } from './files/shared-downloads.ts';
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

const lighting = new OnDemand('code for point and spot lights', async () => {
  const { enableLighting } = await import('./lighting.ts');
  return enableLighting;
});

const detailCode = new OnDemand('code for detail levels', () => import('./detail.ts'));

const sharedBy = onePer((frame: Frame) => ({ downloads: new SharedDownloads(), images: new SharedImages(frame) }));

/** Loads a `.gltf` or `.glb`. If it fails, nothing of the model is left behind. */
export async function loadGltf(renderer: Renderer, source: ModelSource, options: LoadGltfOptions = {}): Promise<Model> {
  const check = new Checks('loadGltf');
  const models = modelsOf(check, renderer);
  const { frame } = models;
  const { gpu, scene } = frame;
  const { signal, onProgress, onWarning, detail, skipsMissingImages } = readOptions(check, options);
  signal?.throwIfAborted();

  /** Waits for a step, unless the load is stopped or the renderer destroyed meanwhile. */
  const step = async <T>(work: Promise<T>) => {
    const result = await untilAborted(work, signal);
    modelsOf(check, renderer);
    return result;
  };
  // One file's failure ends the downloads of the others.
  const ended = new AbortController();
  const downloads = new Downloads(AbortSignal.any(signal ? [signal, ended.signal] : [ended.signal]), onProgress);
  const holdings = new Holdings();
  const shared = sharedBy(frame);
  try {
    // The code downloads beside the model.
    const [opened, simplify] = await step(
      Promise.all([
        openSource(check, downloads, source, options),
        detail && openDetail(check, detail),
        decoders.parser.load(check),
      ]),
    );
    const file = new FileChecks(opened.name);
    const blame = (cause: unknown) => file.blame('the file', cause);
    const supply = { source: opened, downloads, shared: shared.downloads, holdings, skipsMissingImages };
    const [document, claim] = await step(readDocument(file, supply).catch(blame));
    const lights = lightsOf(document);
    const [enableLighting, { images, uploads }] = await step(
      Promise.all([
        lights.some(isLocal) && !fullLighting.has(scene) ? lighting.load(file) : undefined,
        decodeImages(file, gpu, shared.images, document, holdings),
        provideTangents(file, claim, document),
        prepareMaterials(file, frame, document),
      ]),
    );

    const conversion = { check: file, claim, holdings, resources: scene.resources, poses: models.poses };
    const pace = (bytes: number) => step(pacerOf(frame).admit(bytes));
    const [contents, blueprint, meshes] = await convert(conversion, document, images, pace).catch(blame);
    await step(Promise.all([simplify?.(file, renderer, meshes), ...uploads]));
    warnOfGlare(file, lights, renderer.exposure);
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
  return { signal, onProgress, onWarning, detail: detail || undefined, skipsMissingImages };
}

async function openDetail(check: Checks, options: GenerateDetailOptions | true) {
  return (await detailCode.load(check)).simplifierFor(check, options);
}

/** Removes every copy of a model, and frees its meshes, materials and textures. */
export function unloadModel(renderer: Renderer, model: Model): void {
  const check = new Checks('unloadModel');
  const models = modelsOf(check, renderer);
  models.unload(models.requireModel(check, model));
}
