// From a source to a glTF Transform document: reads the files that the model needs, checks them, and brings in the
// decoders that they ask for.
import { type Document, type GLTF, Logger, type Root, type Texture, WebIO } from '@gltf-transform/core';
import { show } from '../../../core/gpu/errors.ts';
import { decompress } from '../decoders/decompress.ts';
import { readContainer } from './container.ts';
import { extensionReaders } from './extension-readers.ts';
import type { FileChecks } from './file-checks.ts';
import { POINTERS, resolvePointers } from './pointers.ts';
import { ModelResources, type Supply } from './resources.ts';
import { type Claim, checkSizes } from './sizes.ts';
import { COMPRESSIONS, checkStructure, select } from './structure.ts';

export async function readDocument(check: FileChecks, supply: Supply): Promise<[Document, Claim]> {
  const { json, binary } = readContainer(check, supply.source.bytes);
  const readers = usesExtensions(check, json) ? await extensionReaders.load(check) : [];
  checkExtensions(check, json, readers);
  checkStructure(check, json);
  resolvePointers(check, json);

  const resources = new ModelResources(check, json, supply);
  const [lengths] = await Promise.all([resources.readBuffers(binary), resources.readImages()]);
  const claim = checkSizes(check, json, lengths, resources.fileBytes);
  await decompress(check, json, resources.byUri).catch((cause) => check.blame('the compressed data', cause));

  // Without a far plane the projection is infinite, where glTF Transform would put one at 100.
  for (const [, lens] of select<GLTF.ICameraPerspective>(check, json, 'cameras[].perspective')) lens.zfar ??= Infinity;
  const reader = new WebIO().setLogger(new Logger(Logger.Verbosity.SILENT)).registerExtensions(readers);
  const document = await reader.readJSON({ json, resources: resources.byUri });
  removeImages(document.getRoot(), resources.skippedImages);
  return [document, claim];
}

/** Takes them out of the materials that show them. */
function removeImages(root: Root, indices: number[]): void {
  const images = root.listTextures().filter((_, index) => indices.includes(index));
  // An emissive map is mostly black. Without it, its factor would make the whole surface glow.
  for (const material of root.listMaterials())
    if (images.includes(material.getEmissiveTexture() as Texture)) material.setEmissiveFactor([0, 0, 0]);
  for (const image of images) image.dispose();
}

const usesExtensions = (check: FileChecks, json: GLTF.IGLTF) =>
  ['extensionsRequired[]', 'extensionsUsed[]'].some((path) => select(check, json, path).length > 0);

function checkExtensions(check: FileChecks, json: GLTF.IGLTF, readers: { EXTENSION_NAME: string }[]): void {
  const names = (list: string) => select(check, json, `${list}[]`).map(([place, name]) => check.text(place, name));
  const required = names('extensionsRequired');
  const used = new Set([...required, ...names('extensionsUsed')]);
  for (const name of used) {
    if ([...COMPRESSIONS, POINTERS].includes(name) || readers.some(({ EXTENSION_NAME }) => EXTENSION_NAME === name))
      continue;
    if (required.includes(name)) {
      check.invalid(`it requires the extension ${show(name)}, which is not supported`, 'Export the model without it.');
    }
    check.warn(`the optional extension ${show(name)} is not supported, and is ignored.`);
  }
  json.extensionsUsed = [...used];
  // glTF Transform would refuse those that are dealt with before it reads the file.
  json.extensionsRequired = [];
}
