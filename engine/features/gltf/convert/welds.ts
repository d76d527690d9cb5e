// Finds vertices that are alike, so that triangles can share them.
import type { Meshes } from '../../../core/resources/meshes.ts';
import { weldIndices } from '../../visibility/detail/welds.ts';
import type { Converted } from './primitives.ts';

/** For each of so many vertices, the first that equals it in all of these attributes. A rare twin is missed. */
export function firstAlike(count: number, attributes: Float32Array[]): Uint32Array {
  const columns = attributes.map(({ buffer, byteOffset, length }) => new Int32Array(buffer, byteOffset, length));
  const areEqual = (a: number, b: number) =>
    columns.every((words) => {
      const size = words.length / count;
      for (let k = 0; k < size; k++) if (words[a * size + k] !== words[b * size + k]) return false;
      return true;
    });
  const known = new Map<number, number>();
  return new Uint32Array(count).map((_, vertex) => {
    let hash = 0;
    for (const words of columns) {
      const size = words.length / count;
      for (let k = 0; k < size; k++)
        hash = Math.imul((hash >>> 15) ^ (hash << 17) ^ words[vertex * size + k], 0x9e3779b1);
    }
    const first = known.get(hash);
    if (first === undefined) known.set(hash, vertex);
    return first !== undefined && areEqual(first, vertex) ? first : vertex;
  });
}

/** Lets shadows and picks skin each corner of a mesh once, and not once for every normal and uv that it has. */
export function weldSkinned(meshes: Meshes, { part, positions, influences }: Converted): void {
  const mesh = meshes.registry.get(part.mesh);
  const pattern = mesh?.batchKey.pattern;
  if (!mesh || part.morphs || pattern?.topology !== 'triangle-list' || !pattern.indexed || mesh.batchKey.welded) return;
  const moving = [positions, ...influences.flatMap(({ joints, weights }) => [joints, weights])];
  const indices = meshes.geometry.read(pattern.indices('own'));
  const welded = weldIndices(indices, firstAlike(positions.length / 3, moving), []);
  if (welded) meshes.setWelded(mesh, welded);
}
