// Makes detail levels with meshoptimizer.
import type { MeshoptSimplifier, SimplifierFlags } from 'meshoptimizer/simplifier';
import type { VertexLayout } from '../../../core/resources/meshes.ts';
import type { Triangles } from '../triangles.ts';

export interface SimplifySettings {
  levels: number;
  ratio: number;
  lockBorder: boolean;
}

export interface Simplified {
  error: number;
  indices: Uint32Array;
}

/** How much a change in an attribute counts beside one in position. */
const WEIGHTS: Record<string, number> = { normals: 0.5, colors: 1 };
/** A level that keeps more of the one before is not worth its draw. */
const MOST_KEPT = 0.85;
const FEWEST_TRIANGLES = 4;
/** meshoptimizer's mark for a vertex that may slide along its seam, but not across. */
const PROTECTED = 2;

/** Hard edges may be smoothed over, or a faceted mesh would not simplify at all. Texture seams may not. */
function seamLocks(simplifier: typeof MeshoptSimplifier, vertices: Float32Array, { attributes, stride }: VertexLayout) {
  const columns = attributes.filter(({ name }) => name.startsWith('uvs')).flatMap(({ offset }) => [offset, offset + 1]);
  if (columns.length === 0) return null;
  return Uint8Array.from(simplifier.generatePositionRemap(vertices, stride), (twin, vertex) =>
    columns.some((column) => vertices[twin * stride + column] !== vertices[vertex * stride + column]) ? PROTECTED : 0,
  );
}

/** Each level is made from the full mesh, so that its error is measured against that. */
export function simplify(
  simplifier: typeof MeshoptSimplifier,
  { indices, vertices, stride }: Triangles,
  layout: VertexLayout,
  { levels, ratio, lockBorder }: SimplifySettings,
): Simplified[] {
  const weighted = layout.attributes.filter(({ name }) => name in WEIGHTS);
  const weights = weighted.flatMap(({ name, size }) => new Array<number>(size).fill(WEIGHTS[name]));
  const columns = weighted.flatMap(({ offset, size }) => Array.from({ length: size }, (_, k) => offset + k));
  const attributes = new Float32Array((vertices.length / stride) * columns.length).map(
    (_, i) => vertices[Math.floor(i / columns.length) * stride + columns[i % columns.length]],
  );
  const locks = seamLocks(simplifier, vertices, layout);
  const flags: SimplifierFlags[] = ['Permissive', 'ErrorClamped', ...(lockBorder ? (['LockBorder'] as const) : [])];
  const scale = simplifier.getScale(vertices, stride);

  const made: Simplified[] = [];
  for (let count = indices.length, error = 0; made.length < levels; ) {
    const target = Math.floor((count * ratio) / 3) * 3;
    if (target < FEWEST_TRIANGLES * 3) break;
    const [kept, relativeError] =
      columns.length > 0 || locks
        ? simplifier.simplifyWithAttributes(
            indices,
            vertices,
            stride,
            attributes,
            columns.length,
            weights,
            locks,
            target,
            1,
            flags,
          )
        : simplifier.simplify(indices, vertices, stride, target, 1, flags);
    if (kept.length === 0 || kept.length > count * Math.max(MOST_KEPT, ratio)) break;
    count = kept.length;
    error = Math.max(error, relativeError * scale);
    made.push({ error, indices: kept });
  }
  return made;
}
