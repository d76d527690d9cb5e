// What was uploaded, by the label of the buffer or texture that it went to.
import type { Mesh, Meshes } from '../../../core/resources/meshes.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { sum } from '../statistics.ts';
import { sizeOf } from './device-calls.ts';
import type { UploadEvidence } from './evidence.ts';
import { entryOf, largest, Totals } from './ranking.ts';

/** The feature that is given the time inside the queue's writes, whoever makes them. */
export const UPLOADS = 'uploads';
/** The label of the buffer that holds all meshes. */
const GEOMETRY = 'geometry';
const NEW_MESHES = 'new meshes';
/** Less than this in a frame is not worth keeping a note of. */
const LEAST_BYTES = 16_384;

/** Loading writes each texel once, and mip levels add a third. */
const LOADED_ONCE = 1.5;

/** One label's share of one frame. */
export interface Upload {
  name: string;
  isTexture: boolean;
  bytes: number;
  /** It replaced what was sent before, where streaming sends everything once. */
  isRepeat: boolean;
  meshes: string[];
}

/** The most that an edit can send of a mesh. */
const bytesOf = ({ vertices, batchKey }: Mesh) => 4 * (vertices.length + batchKey.pattern.count);

export class UploadLog {
  readonly #inFrame = new Totals<GPUBuffer | GPUTexture>();
  readonly #ever = new WeakMap<GPUBuffer | GPUTexture, number>();
  #edited: Mesh[] = [];

  add(target: GPUBuffer | GPUTexture, bytes: number): void {
    this.#inFrame.add(target, bytes);
  }

  /** Call before the frame's uploads, which empty the list of them. A label's mesh is not the game's to edit. */
  noteEdits({ edited, registry }: Meshes): void {
    this.#edited = [...edited]
      .flatMap((handle) => registry.get(handle) ?? [])
      .filter((mesh) => mesh.wasEdited && !mesh.batchKey.shader?.trusted);
  }

  /** The uploads since the last call. */
  take(): Upload[] {
    const uploads = new Map<string, Upload>();
    for (const [target, bytes] of this.#inFrame) {
      if (bytes < LEAST_BYTES) continue;
      const [name, isTexture] = [target.label, 'format' in target];
      const ever = (this.#ever.get(target) ?? 0) + bytes;
      this.#ever.set(target, ever);
      const upload = entryOf(uploads, `${isTexture} ${name}`, () => ({
        name,
        isTexture,
        bytes: 0,
        isRepeat: false,
        meshes: [],
      }));
      upload.bytes += bytes;
      upload.isRepeat ||= ever > sizeOf(target) * LOADED_ONCE;
    }
    this.#inFrame.clear();
    return [...uploads.values()].flatMap((upload) =>
      upload.name === GEOMETRY && !upload.isTexture ? this.#byMeshes(upload) : upload,
    );
  }

  /** Edited meshes and new ones go to one buffer. */
  #byMeshes(upload: Upload): Upload[] {
    const bytes = Math.min(upload.bytes, sum(this.#edited.map(bytesOf)));
    const meshes = largest(this.#edited, bytesOf).map(({ name }) => name);
    return [
      { ...upload, bytes, isRepeat: true, meshes },
      { ...upload, name: NEW_MESHES, bytes: upload.bytes - bytes, isRepeat: false },
    ].filter((part) => part.bytes >= LEAST_BYTES);
  }
}

function kindOf({ resources }: Scene, uploads: readonly Upload[]): string {
  const [{ name, isTexture }] = uploads;
  const owned = isTexture ? resources.textures.registry.all() : resources.buffers.registry.all();
  if (!owned.some((each) => each.name === name))
    return name === GEOMETRY ? 'meshes' : name === NEW_MESHES ? 'new' : 'renderer';
  if (!uploads.some(({ isRepeat }) => isRepeat)) return 'new';
  return isTexture ? 'texture' : 'buffer';
}

export function sumUpUploads(scene: Scene, all: readonly Upload[]): UploadEvidence[] {
  const byName = new Map<string, Upload[]>();
  for (const upload of all) entryOf(byName, `${upload.isTexture} ${upload.name}`, () => []).push(upload);
  const totals = Array.from(byName.values(), (uploads) => ({ uploads, bytes: sum(uploads.map(({ bytes }) => bytes)) }));
  return largest(totals, ({ bytes }) => bytes, 32).map(({ uploads, bytes }) => {
    const meshes = new Totals<string>();
    for (const upload of uploads) for (const mesh of upload.meshes) meshes.add(mesh);
    return {
      name: uploads[0].name,
      kind: kindOf(scene, uploads),
      frames: uploads.length,
      bytes: Math.round(bytes / uploads.length),
      meshes: meshes.leaders(),
    };
  });
}
