import { MeshoptTangents } from 'meshoptimizer/tangents';
import { defineJob } from '../../../core/jobs/runner.ts';

export interface Surface {
  /** A list of triangles. */
  indices: Uint32Array<ArrayBuffer>;
  positions: Float32Array;
  normals: Float32Array;
  uvs: Float32Array;
}

export interface TangentSpace {
  indices: Uint32Array<ArrayBuffer>;
  tangents: Float32Array<ArrayBuffer>;
  /** A vertex whose triangles want different tangents, as where uvs are mirrored, is copied to the end. These are the originals. */
  copied: Uint32Array;
}

function generate({ indices, positions, normals, uvs }: Surface): TangentSpace {
  const corners = MeshoptTangents.generateTangents(indices, positions, 3, normals, 3, uvs, 2, [
    'Compatible',
    'ZeroFallback',
  ]);
  const vertexCount = positions.length / 3;
  const copied: number[] = [];
  // For each vertex, the corner that has its tangent, and the next copy of it.
  const cornerOf = new Int32Array(vertexCount + indices.length).fill(-1);
  const next = new Uint32Array(cornerOf.length);
  const differ = (a: number, b: number) => [0, 1, 2, 3].some((k) => corners[a * 4 + k] !== corners[b * 4 + k]);
  for (let corner = 0; corner < indices.length; corner++) {
    let vertex = indices[corner];
    while (cornerOf[vertex] >= 0 && differ(cornerOf[vertex], corner)) {
      next[vertex] ||= vertexCount + copied.push(indices[corner]) - 1;
      vertex = next[vertex];
    }
    cornerOf[vertex] = corner;
    indices[corner] = vertex;
  }
  const tangents = new Float32Array((vertexCount + copied.length) * 4).map((_, at) => {
    const value = corners[cornerOf[at >> 2] * 4 + (at & 3)] || 0;
    // MikkTSpace's v runs up the image, and glTF's down.
    return (at & 3) === 3 ? -value : value;
  });
  return { indices, tangents, copied: Uint32Array.from(copied) };
}

export default defineJob(async () => {
  await MeshoptTangents.ready;
  return generate;
});
