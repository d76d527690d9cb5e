// Makes a mesh of each glTF primitive. The renderer shades flat where normals are missing, so none are made here; they
// then follow a skin at no cost.
import type { Primitive } from '@gltf-transform/core';
import type { Topology } from '../../../core/geometry/topology.ts';
import type { MaterialHandle } from '../../../core/resources/handles.ts';
import type { MeshOptions } from '../../../core/resources/meshes.ts';
import type { Resources } from '../../../core/resources/resources.ts';
import { meanOf, measurePulls } from '../animation/centre.ts';
import type { PoseBuffer } from '../animation/pose-buffer.ts';
import type { Morphs, Part } from '../blueprint.ts';
import type { FileChecks } from '../files/file-checks.ts';
import type { Claim } from '../files/sizes.ts';
import { finite, floatsOf } from './accessors.ts';
import type { Holdings } from './holdings.ts';
import { type Influences, packInfluences, readInfluences } from './influences.ts';

/** What every step of the conversion works with. */
export interface Conversion {
  check: FileChecks;
  claim: Claim;
  resources: Resources;
  poses: PoseBuffer;
  holdings: Holdings;
}

/** A part, with the vertices that measuring it under a skin needs. They are not kept. */
export interface Converted {
  part: Part;
  positions: Float32Array;
  influences: Influences;
}

// biome-ignore format: a list, by glTF's numbers
export const MODES: Topology[] = ['point-list', 'line-list', 'line-loop', 'line-strip', 'triangle-list', 'triangle-strip', 'triangle-fan'];
const MORPHED = ['POSITION', 'NORMAL', 'TANGENT'];

export function convertPrimitive(
  conversion: Conversion,
  place: string,
  primitive: Primitive,
  { label, material, isSkinned }: { label: string; material: MaterialHandle; isSkinned: boolean },
): Converted | undefined {
  const { check, resources, poses, holdings } = conversion;
  const read = (name: string, ...sizes: number[]) => {
    const accessor = primitive.getAttribute(name);
    return accessor ? floatsOf(check, `${name} of ${place}`, accessor, ...sizes) : undefined;
  };
  const positions = read('POSITION', 3);
  if (!positions) return void check.warn(`${place} has no POSITION, and is not drawn.`);
  const vertexCount = positions.length / 3;
  const normals = mend(read('NORMAL', 3));
  const influences = isSkinned ? readInfluences(check, place, primitive, vertexCount) : [];
  const hasTargets = primitive.listTargets().length > 0;

  const options: MeshOptions = {
    label,
    topology: MODES[check.integer(`the mode of ${place}`, primitive.getMode(), 0, MODES.length - 1)],
    positions,
    normals,
    // Without normals, glTF says to ignore tangents.
    tangents: normals && mend(read('TANGENT', 4)),
    uvs: mend(read('TEXCOORD_0', 2)),
    uvs1: mend(read('TEXCOORD_1', 2)),
    colors: withAlpha(read('COLOR_0', 3, 4), primitive.getAttribute('COLOR_0')?.getElementSize()),
    indices: (primitive.getIndices()?.getArray() ?? undefined) as MeshOptions['indices'],
    attributes: packInfluences(influences),
    shader: poses.shaderFor(influences.length > 0, hasTargets),
  };
  const { meshes } = resources;
  const mesh = holdings.keepHandle(
    meshes,
    check.within(place, () => meshes.create(options)),
  );
  const { box, sphere } = meshes.registry.require(check, 'mesh', mesh);
  const morphs = hasTargets ? storeMorphs(conversion, place, primitive, vertexCount) : undefined;
  const pulls = measurePulls(positions, influences);
  return { part: { mesh, material, box, sphere, morphs, pulls }, positions, influences };
}

/** About what it takes on the GPU. */
export function bytesOf(primitive: Primitive): number {
  const accessors = [primitive, ...primitive.listTargets()].flatMap((holder) => holder.listAttributes());
  return [...accessors, primitive.getIndices()].reduce(
    (sum, accessor) => sum + (accessor?.getArray()?.length ?? 0) * 4,
    0,
  );
}

/** Exporters leave NaN in the normals, tangents and uvs of triangles that have no area. */
function mend(floats: Float32Array | undefined): Float32Array | undefined {
  for (let i = 0; floats && i < floats.length; i++) if (!Number.isFinite(floats[i])) floats[i] = 0;
  return floats;
}

function withAlpha(colors: Float32Array | undefined, size: number | undefined): Float32Array | undefined {
  if (!colors || size === 4) return colors;
  const rgba = new Float32Array((colors.length / 3) * 4).fill(1);
  for (let i = 0; i < colors.length; i++) rgba[i + Math.floor(i / 3)] = colors[i];
  return rgba;
}

function storeMorphs(
  { check, claim, resources, holdings }: Conversion,
  place: string,
  primitive: Primitive,
  vertexCount: number,
): Morphs {
  const targets = primitive.listTargets();
  const changed = new Set(targets.flatMap((target) => target.listSemantics()));
  for (const name of changed)
    if (!MORPHED.includes(name)) check.warn(`morph targets of ${name} are not supported, and are ignored.`);
  const last = primitive.getAttribute('NORMAL') ? MORPHED.findLastIndex((name) => changed.has(name)) : 0;
  const names = MORPHED.slice(0, Math.max(last, 0) + 1);
  const stride = names.length * 3;
  const targetWords = vertexCount * stride;
  claim(`the morph targets of ${place}`, targets.length * targetWords * 4);

  const deltas = new Float32Array(targets.length * targetWords);
  const reaches = targets.map((target, index) => {
    const start = index * targetWords;
    for (const [slot, name] of names.entries()) {
      const accessor = target.getAttribute(name);
      if (!accessor) continue;
      const what = `${name} of morph target ${index} of ${place}`;
      const floats = finite(check, what, floatsOf(check, what, accessor, 3));
      if (floats.length !== vertexCount * 3) check.invalid(`${what} does not have ${vertexCount} elements`);
      for (let i = 0; i < floats.length; i++)
        deltas[start + Math.floor(i / 3) * stride + slot * 3 + (i % 3)] = floats[i];
    }
    let squared = 0;
    for (let at = start; at < start + targetWords; at += stride) {
      squared = Math.max(squared, deltas[at] ** 2 + deltas[at + 1] ** 2 + deltas[at + 2] ** 2);
    }
    return Math.sqrt(squared);
  });
  const shifts = targets.map((_, i) => meanOf(deltas.subarray(i * targetWords, (i + 1) * targetWords), stride));
  const { geometry } = resources.meshes;
  const span = holdings.keep(geometry.add(new Uint32Array(deltas.buffer)), (held) => geometry.free(held));
  return { address: span.start, stride, targetWords, reaches, shifts };
}
