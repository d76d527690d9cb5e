// The bulk of `loadGltf`, whose code downloads beside the first model.
//
//   bytes ─ read, check, decompress ─▶ glTF Transform document ─ images, tangents ─ convert ─▶ resources and a blueprint

import type { Document, Mesh } from '@gltf-transform/core';
import { untilAborted } from '../../core/files/abort.ts';
import { OnDemand } from '../../core/files/decoders/on-demand.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import { pacerOf } from '../images/upload-pacer.ts';
import { fullLighting } from '../lights/spawn-light.ts';
import type { GenerateDetailOptions } from '../visibility/detail/options.ts';
import { convert } from './convert/convert.ts';
import { decodeImages } from './convert/images.ts';
import { isLocal, lightsOf, warnOfGlare } from './convert/lights.ts';
import { prepareMaterials } from './convert/materials.ts';
import { SharedImages } from './convert/shared-images.ts';
import { provideTangents } from './convert/tangents.ts';
import { readDocument } from './files/document.ts';
import { FileChecks } from './files/file-checks.ts';
import type { Supply } from './files/resources.ts';
import { SharedDownloads } from './files/shared-downloads.ts';
import type { Model } from './model.ts';
import type { Models } from './models.ts';

const lighting = new OnDemand('code for point and spot lights', async () => {
  const { enableLighting } = await import('./lighting.ts');
  return enableLighting;
});

const animation = new OnDemand('code for animation', () => import('./animation/on-demand.ts'));

const detailCode = new OnDemand('code for detail levels', () => import('./detail.ts'));

const sharedBy = onePer((frame: Frame) => ({ downloads: new SharedDownloads(), images: new SharedImages(frame) }));

function canMove(document: Document): boolean {
  const root = document.getRoot();
  const morphs = (mesh: Mesh) => mesh.listPrimitives().some((primitive) => primitive.listTargets().length > 0);
  return root.listAnimations().length + root.listSkins().length > 0 || root.listMeshes().some(morphs);
}

/** All that it takes goes into the supply's `holdings`. */
export async function readModel(
  renderer: Renderer,
  models: Models,
  supply: Omit<Supply, 'shared'>,
  detail: boolean | GenerateDetailOptions,
) {
  const { frame, poses } = models;
  const { gpu, scene } = frame;
  const { source, holdings, downloads } = supply;
  const call = new Checks('loadGltf');
  const check = new FileChecks(source.name);
  const shared = sharedBy(frame);
  const blame = (cause: unknown) => check.blame('the file', cause);
  /** Waits for a step, unless the load is stopped or the renderer destroyed meanwhile. */
  const step = async <T>(work: Promise<T>) => {
    const result = await untilAborted(work, downloads.signal);
    sceneOf(call, renderer);
    return result;
  };

  const [[document, claim], simplify] = await step(
    Promise.all([
      readDocument(check, { ...supply, shared: shared.downloads }).catch(blame),
      detail ? detailCode.load(check).then(({ simplifierFor }) => simplifierFor(call, detail)) : undefined,
    ]),
  );
  const lights = lightsOf(document);
  const [animating, enableLighting, { images, uploads }] = await step(
    Promise.all([
      canMove(document) ? animation.load(check) : undefined,
      lights.some(isLocal) && !fullLighting.has(scene) ? lighting.load(check) : undefined,
      decodeImages(check, gpu, shared.images, document, holdings),
      provideTangents(check, claim, document),
      prepareMaterials(check, frame, document),
    ]),
  );

  const conversion = { check, claim, holdings, resources: scene.resources, poses };
  const pace = (bytes: number) => step(pacerOf(frame).admit(bytes));
  const [contents, blueprint, meshes] = await convert(conversion, document, images, pace).catch(blame);
  await step(Promise.all([simplify?.(check, renderer, meshes), ...uploads]));
  // Detail levels have had the meshes measured again. A box that differs from now on shows an edit by the game.
  for (const { part } of meshes) part.box = scene.resources.meshes.registry.get(part.mesh)?.box ?? part.box;
  animating?.animatorOf(models);
  warnOfGlare(check, lights, renderer.exposure);
  const model: Model = { name: source.name, ...contents, warnings: [...check.warnings] };
  return { model, blueprint, enableLighting };
}
