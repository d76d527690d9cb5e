// From a source to a glTF Transform document: reads the files that the model needs, checks them, and brings in the
// decoders that they ask for.
import type { Document, GLTF } from '@gltf-transform/core';
import { decodeDataUri } from '../../../core/files/data-uri.ts';
import type { Bytes } from '../../../core/files/download.ts';
import { show } from '../../../core/gpu/errors.ts';
import * as decoders from '../decoders/decoders.ts';
import { COPY_AGAIN, readContainer, refuseImpostor } from './container.ts';
import type { FileChecks } from './file-checks.ts';
import { type Claim, checkSizes } from './sizes.ts';
import type { OpenedSource } from './source.ts';
import { checkStructure, DRACO, IMAGE_EXTENSIONS, MESHOPT, select, TEXTURE_SLOTS } from './structure.ts';

export async function readDocument(check: FileChecks, source: OpenedSource): Promise<[Document, Claim]> {
  const { json, binary } = readContainer(check, source.bytes);
  const readers = usesExtensions(check, json) ? await decoders.extensions.load(check) : [];
  const used = checkExtensions(check, json, readers);
  checkStructure(check, json);

  const resources: Record<string, Bytes> = {};
  const files = new Map<string, Promise<Bytes>>();
  let fileBytes = source.bytes.length;
  const readUri = async (part: string, uri: string, expectedBytes?: number) => {
    if (/^data:/i.test(uri)) return check.within(part, () => decodeDataUri(uri));
    const bytes = await source.read(`${check.call}: ${part}`, uri, expectedBytes);
    refuseImpostor(check, part, bytes);
    fileBytes += bytes.length;
    return bytes;
  };
  /** Stores the bytes under a new URI, which is also what later messages call them. */
  const provide = async (place: string, holder: { uri?: string }, isNeeded: boolean, expectedBytes?: number) => {
    const uri = isNeeded && holder.uri !== undefined ? check.text(`${place}.uri`, holder.uri) : undefined;
    const part = uri === undefined || /^data:/i.test(uri) ? place : `${place} (${show(uri)})`;
    if (uri !== undefined && !files.has(uri)) files.set(uri, readUri(part, uri, expectedBytes));
    const bytes = uri === undefined ? (isNeeded ? binary : undefined) : await files.get(uri);
    holder.uri = part;
    resources[part] = bytes ?? new Uint8Array();
    return bytes;
  };

  const buffers = select<GLTF.IBuffer>(check, json, 'buffers[]').map(async ([place, buffer]) => {
    const isFallback = used.has(MESHOPT) && (buffer.extensions?.[MESHOPT] as { fallback?: boolean })?.fallback;
    const isPlaceholder = used.has(MESHOPT) && buffer.uri === undefined && (!binary || place !== 'buffers[0]');
    const length = check.integer(`${place}.byteLength`, buffer.byteLength, 0);
    const isNeeded = !isFallback && !isPlaceholder;
    const bytes = await provide(place, buffer, isNeeded, length);
    if (isNeeded && !bytes) check.invalid(`${place} has no uri, and the file has no binary chunk`);
    if (bytes && bytes.length < length) {
      check.invalid(`${buffer.uri} is truncated: it has ${bytes.length} of ${length} bytes`, COPY_AGAIN);
    }
    return bytes?.length;
  });
  const shown = chooseImages(check, json);
  const images = select<GLTF.IImage>(check, json, 'images[]').map(async ([place, image], index) => {
    if (image.bufferView !== undefined) return void delete image.uri;
    if (shown.has(index) && image.uri === undefined) check.invalid(`${place} has neither a uri nor a bufferView`);
    await provide(place, image, shown.has(index));
  });
  const [lengths, draco, meshopt] = await Promise.all([
    Promise.all(buffers),
    used.has(DRACO) ? decoders.draco.load(check) : undefined,
    used.has(MESHOPT) ? decoders.meshopt.load(check) : undefined,
    Promise.all(images),
  ]);
  const claim = checkSizes(check, json, lengths, fileBytes);

  // Without a far plane the projection is infinite, where glTF Transform would put one at 100.
  for (const [, lens] of select<GLTF.ICameraPerspective>(check, json, 'cameras[].perspective')) lens.zfar ??= Infinity;
  const { Logger, WebIO } = await decoders.parser.load(check);
  const reader = new WebIO()
    .setLogger(new Logger(Logger.Verbosity.SILENT))
    .registerExtensions(readers)
    .registerDependencies({ 'draco3d.decoder': draco, 'meshopt.decoder': meshopt });
  try {
    return [await reader.readJSON({ json, resources }), claim];
  } catch (cause) {
    if (draco) decoders.draco.forget();
    check.blame(draco || meshopt ? 'the compressed data' : 'the file', cause);
  }
}

const usesExtensions = (check: FileChecks, json: GLTF.IGLTF) =>
  ['extensionsRequired[]', 'extensionsUsed[]'].some((path) => select(check, json, path).length > 0);

function checkExtensions(check: FileChecks, json: GLTF.IGLTF, readers: { EXTENSION_NAME: string }[]): Set<string> {
  const names = (list: string) => select(check, json, `${list}[]`).map(([place, name]) => check.text(place, name));
  const required = names('extensionsRequired');
  const used = new Set([...required, ...names('extensionsUsed')]);
  for (const name of used) {
    if (readers.some(({ EXTENSION_NAME }) => EXTENSION_NAME === name)) continue;
    if (required.includes(name)) {
      check.invalid(`it requires the extension ${show(name)}, which is not supported`, 'Export the model without it.');
    }
    check.warn(`the optional extension ${show(name)} is not supported, and is ignored.`);
  }
  json.extensionsUsed = [...used];
  return used;
}

/** Points each texture at its best image, and returns those that a material shows. No other is read. */
function chooseImages(check: FileChecks, json: GLTF.IGLTF): Set<number | undefined> {
  const { textures = [] } = json;
  for (const texture of textures) {
    const better = IMAGE_EXTENSIONS.map((name) => texture.extensions?.[name]).find(Boolean) as { source: number };
    texture.source = better?.source ?? texture.source;
    texture.extensions = undefined;
  }
  const shown = TEXTURE_SLOTS.flatMap((slot) => select<number>(check, json, `${slot}.index`));
  return new Set(shown.map(([, texture]) => textures[texture].source));
}
