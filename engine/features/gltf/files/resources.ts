// Reads the buffers and images that a model needs.
import type { GLTF } from '@gltf-transform/core';
import { decodeDataUri } from '../../../core/files/data-uri.ts';
import type { Bytes, Downloads } from '../../../core/files/download.ts';
import { DrawbridgeError, show } from '../../../core/gpu/errors.ts';
import type { Holdings } from '../convert/holdings.ts';
import { COPY_AGAIN, refuseImpostor } from './container.ts';
import type { FileChecks } from './file-checks.ts';
import type { SharedDownloads } from './shared-downloads.ts';
import type { OpenedSource } from './source.ts';
import { IMAGE_EXTENSIONS, MESHOPT, meshoptOf, select, TEXTURE_SLOTS } from './structure.ts';

/** Where one load gets its files. */
export interface Supply {
  source: OpenedSource;
  downloads: Downloads;
  shared: SharedDownloads;
  holdings: Holdings;
  skipsMissingImages: boolean;
}

export class ModelResources {
  /** By new URIs, which are also what messages call them. An image that is not read has no bytes. */
  readonly byUri: Record<string, Bytes> = {};
  readonly skippedImages: number[] = [];
  /** Of all files read so far. */
  fileBytes: number;
  private readonly check: FileChecks;
  private readonly json: GLTF.IGLTF;
  private readonly supply: Supply;
  private readonly files = new Map<string, Promise<Bytes>>();

  constructor(check: FileChecks, json: GLTF.IGLTF, supply: Supply) {
    this.check = check;
    this.json = json;
    this.supply = supply;
    this.fileBytes = supply.source.bytes.length;
  }

  /** Gives the length of each. A fallback for compressed data is not read, and has none. */
  readBuffers(binary: Bytes | undefined): Promise<(number | undefined)[]> {
    const { check, json } = this;
    const isPacked = MESHOPT.some((name) => json.extensionsUsed?.includes(name));
    const lengths = select<GLTF.IBuffer>(check, json, 'buffers[]').map(async ([place, buffer]) => {
      const isPlaceholder = buffer.uri === undefined && (!binary || place !== 'buffers[0]');
      const isNeeded = !isPacked || !(isPlaceholder || meshoptOf<{ fallback?: boolean }>(buffer)?.fallback);
      const length = check.integer(`${place}.byteLength`, buffer.byteLength, 0);
      const uri = this.rename(place, buffer, isNeeded);
      if (!isNeeded) return undefined;
      const name = buffer.uri as string;
      const bytes = uri === undefined ? binary : await this.read(name, uri, length);
      if (!bytes) return check.invalid(`${place} has no uri, and the file has no binary chunk`);
      if (bytes.length < length)
        check.invalid(`${name} is truncated: it has ${bytes.length} of ${length} bytes`, COPY_AGAIN);
      this.byUri[name] = bytes;
      return bytes.length;
    });
    return Promise.all(lengths);
  }

  async readImages(): Promise<void> {
    const { check, json, supply } = this;
    const shown = chooseImages(check, json);
    const reads = select<GLTF.IImage>(check, json, 'images[]').map(async ([place, image], index) => {
      if (image.bufferView !== undefined) return void delete image.uri;
      if (shown.has(index) && image.uri === undefined) check.invalid(`${place} has neither a uri nor a bufferView`);
      const uri = this.rename(place, image, shown.has(index));
      if (uri === undefined) return;
      try {
        this.byUri[image.uri as string] = await this.read(image.uri as string, uri);
      } catch (error) {
        if (!(error instanceof DrawbridgeError) || /^data:/i.test(uri)) throw error;
        if (!supply.skipsMissingImages) {
          const message = `${error.message} To load the model without it, give missingImages: "skip".`;
          throw new DrawbridgeError(error.code, message, { cause: error.cause });
        }
        check.warnings.add(`${error.message} It is skipped.`);
        this.skippedImages.push(index);
      }
    });
    await Promise.all(reads);
  }

  /** Returns the URI that it had, if it is to be read from there. */
  private rename(place: string, holder: { uri?: string }, isNeeded: boolean): string | undefined {
    const uri = isNeeded && holder.uri !== undefined ? this.check.text(`${place}.uri`, holder.uri) : undefined;
    holder.uri = uri === undefined || /^data:/i.test(uri) ? place : `${place} (${show(uri)})`;
    this.byUri[holder.uri] = new Uint8Array();
    return uri;
  }

  private read(name: string, uri: string, bufferLength?: number): Promise<Bytes> {
    if (!this.files.has(uri)) this.files.set(uri, this.readOnce(name, uri, bufferLength));
    return this.files.get(uri) as Promise<Bytes>;
  }

  private async readOnce(name: string, uri: string, bufferLength?: number): Promise<Bytes> {
    const { check } = this;
    const { source, downloads, shared, holdings } = this.supply;
    if (/^data:/i.test(uri)) return check.within(name, () => decodeDataUri(uri));
    const subject = `${check.call}: ${name}`;
    const found = source.locate(subject, uri);
    const vet = (bytes: Bytes) => {
      refuseImpostor(check, name, bytes);
      this.fileBytes += bytes.length;
      return bytes;
    };
    if (found instanceof File) return vet(await downloads.read(subject, found));
    if (bufferLength === undefined) return shared.fetch(subject, found, downloads, holdings, vet);
    return vet((await downloads.fetch(subject, found, bufferLength)).bytes);
  }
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
