// Makes detail levels with meshoptimizer.
import { MeshoptSimplifier, type SimplifierFlags } from 'meshoptimizer/simplifier';
import { defineJob } from '../../../core/jobs/runner.ts';
import type { VertexLayout } from '../../../core/resources/meshes.ts';
import type { Triangles } from '../triangles.ts';
import { Seams } from './seams.ts';
import { findWelds, weldIndices } from './welds.ts';

export interface SimplifySettings {
  levels: number;
  ratio: number;
  lockBorder: boolean;
  lockSeams: boolean;
}

export interface Simplification extends Triangles, SimplifySettings {
  layout: VertexLayout;
  /** Some numbers for each vertex, which differ by about 1 between vertices that a skin or morph target moves apart. */
  motion?: Float32Array;
  /** Whether vertices that coincide stay together under the mesh's shader. */
  canWeld: boolean;
}

export interface Simplified {
  levels: { error: number; indices: Uint32Array; welded?: Uint32Array }[];
  /** For the full mesh. */
  welded?: Uint32Array;
  /** The vertices that the levels add. Each is two numbers: the vertex that it copies, and the one whose uvs it takes. */
  added: Uint32Array;
}

/** How much a change in an attribute counts beside one in position. */
const WEIGHTS: Record<string, number> = { normals: 0.5, colors: 1 };
/** Where seams may move, uvs must count. Normals would then be what holds a model of many small faces back. */
const UNLOCKED_WEIGHTS: Record<string, number> = { normals: 0.25, colors: 1, uvs: 1, uvs1: 1 };
/** A hinge that turns by a radian strays from its chord by a quarter of its length, and joints differ by a half. */
const MOTION_WEIGHT = 0.5;
/** A level that keeps more of the one before is not worth its draw. */
const MOST_KEPT = 0.85;
const FEWEST_TRIANGLES = 4;

export default defineJob(async () => {
  await MeshoptSimplifier.ready;
  return simplify;
});

function weighAttributes({ vertices, stride, layout, lockSeams, motion }: Simplification) {
  const known = lockSeams ? WEIGHTS : UNLOCKED_WEIGHTS;
  const weighted = layout.attributes.filter(({ name }) => Object.hasOwn(known, name));
  const columns = weighted.flatMap(({ offset, size }) => Array.from({ length: size }, (_, k) => offset + k));
  const count = vertices.length / stride;
  const motionSize = motion ? motion.length / count : 0;
  const weights = weighted.flatMap(({ name, size }) => new Array<number>(size).fill(known[name]));
  weights.push(...new Array<number>(motionSize).fill(MOTION_WEIGHT));
  const attributes = new Float32Array(count * weights.length);
  for (let vertex = 0, at = 0; vertex < count; vertex++) {
    for (const column of columns) attributes[at++] = vertices[vertex * stride + column];
    for (let k = 0; motion && k < motionSize; k++) attributes[at++] = motion[vertex * motionSize + k];
  }
  return { attributes, weights };
}

/** Each level is made from the full mesh, so that its error is measured against that. */
function simplify(input: Simplification): Simplified {
  const { indices, vertices, stride, layout, ratio, lockBorder, lockSeams } = input;
  const levels: Simplified['levels'] = [];
  if (indices.length === 0) return { levels, added: new Uint32Array() };
  const { attributes, weights } = weighAttributes(input);
  const columns = layout.attributes
    .filter(({ name }) => name.startsWith('uvs'))
    .flatMap(({ offset }) => [offset, offset + 1]);
  const twins = MeshoptSimplifier.generatePositionRemap(vertices, stride);
  const seams = columns.length > 0 ? new Seams(input, columns, twins) : undefined;
  const locks = lockSeams && seams ? seams.locks() : null;
  // Hard edges may be smoothed over, or a faceted mesh would not simplify at all.
  const flags: SimplifierFlags[] = ['Permissive', 'ErrorClamped', ...(lockBorder ? (['LockBorder'] as const) : [])];
  const scale = MeshoptSimplifier.getScale(vertices, stride);

  for (let count = indices.length, error = 0; levels.length < input.levels; ) {
    const target = Math.floor((count * ratio) / 3) * 3;
    if (target < FEWEST_TRIANGLES * 3) break;
    const [kept, relativeError] =
      weights.length > 0 || locks
        ? MeshoptSimplifier.simplifyWithAttributes(
            indices,
            vertices,
            stride,
            attributes,
            weights.length,
            weights,
            locks,
            target,
            1,
            flags,
          )
        : MeshoptSimplifier.simplify(indices, vertices, stride, target, 1, flags);
    if (kept.length === 0 || kept.length > count * Math.max(MOST_KEPT, ratio)) break;
    count = kept.length;
    error = Math.max(error, relativeError * scale);
    if (!lockSeams) seams?.mend(kept);
    levels.push({ error, indices: kept });
  }
  const added = seams?.added ?? [];
  const welds = input.canWeld && levels.length > 0 ? findWelds(vertices, layout, twins) : undefined;
  for (const level of levels) level.welded = welds && weldIndices(level.indices, welds, added);
  return { levels, welded: welds && weldIndices(indices, welds, added), added: Uint32Array.from(added) };
}
