// What was uploaded, by the label of the buffer or texture that it went to.
import type { Scene } from '../../../core/scene/scene.ts';
import { sum } from '../statistics.ts';
import type { UploadEvidence } from './evidence.ts';
import { entryOf, largest, Totals } from './ranking.ts';

/** The feature that is given the time inside the queue's writes, whoever makes them. */
export const UPLOADS = 'uploads';
/** The label of the buffer that holds all meshes. */
const GEOMETRY = 'geometry';
/** Less than this in a frame is not worth keeping a note of. */
const LEAST_BYTES = 16_384;

/** One label's share of one frame. */
export interface Upload {
  name: string;
  isTexture: boolean;
  bytes: number;
  meshes: string[];
}

export function listUploads(written: Totals<GPUBuffer | GPUTexture>, editedMeshes: string[]): Upload[] {
  const uploads = new Map<string, Upload>();
  for (const [target, bytes] of written) {
    if (bytes < LEAST_BYTES) continue;
    const [name, isTexture] = [target.label, 'format' in target];
    const meshes = name === GEOMETRY && !isTexture ? editedMeshes : [];
    entryOf(uploads, `${isTexture} ${name}`, () => ({ name, isTexture, bytes: 0, meshes })).bytes += bytes;
  }
  return [...uploads.values()];
}

function kindOf({ resources }: Scene, { name, isTexture }: Upload): string {
  const owned = isTexture ? resources.textures.registry.all() : resources.buffers.registry.all();
  if (owned.some((each) => each.name === name)) return isTexture ? 'texture' : 'buffer';
  return name === GEOMETRY ? 'meshes' : 'renderer';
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
      kind: kindOf(scene, uploads[0]),
      frames: uploads.length,
      bytes: Math.round(bytes / uploads.length),
      meshes: meshes.leaders(),
    };
  });
}
