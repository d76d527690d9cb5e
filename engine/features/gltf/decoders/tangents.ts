// Gives primitives the MikkTSpace tangents that glTF says their normal maps were baked with.
import type { Accessor, Document, Primitive, TextureInfo } from '@gltf-transform/core';
import type { Transform } from '@gltf-transform/extensions';
import { assemble } from '../../../core/geometry/topology.ts';
import { Job } from '../../../core/jobs/job.ts';
import { floatsOf } from '../convert/accessors.ts';
import { MODES } from '../convert/primitives.ts';
import type { FileChecks } from '../files/file-checks.ts';
import type { Claim } from '../files/sizes.ts';
import type { Surface } from './tangents.job.ts';

const generator = new Job('tangent generator', {
  worker: () => import('./tangents.job.ts?worker&inline'),
  local: () => import('./tangents.job.ts'),
});

/** `map` is the normal map whose uvs the tangents follow. */
export async function addTangents(
  check: FileChecks,
  claim: Claim,
  document: Document,
  primitive: Primitive,
  map: TextureInfo,
) {
  const surface = readSurface(check, primitive, map);
  if (!surface) return;
  const { indices, tangents, copied } = await generator.run(check, surface);
  // Other primitives may share the accessors, so those that grow are new ones.
  for (const holder of copied.length > 0 ? [primitive, ...primitive.listTargets()] : []) {
    for (const name of holder.listSemantics()) {
      const accessor = holder.getAttribute(name) as Accessor;
      claim('its tangents', copied.length * accessor.getElementSize() * 4);
      holder.setAttribute(name, withCopies(accessor, copied));
    }
  }
  primitive
    .setMode(MODES.indexOf('triangle-list') as 4)
    .setIndices(document.createAccessor().setArray(indices))
    .setAttribute('TANGENT', document.createAccessor().setType('VEC4').setArray(tangents));
}

/** Copies, which the job may take. Nothing for a faulty primitive: making its mesh says what is wrong with it. */
function readSurface(check: FileChecks, primitive: Primitive, map: TextureInfo): Surface | undefined {
  const transform = map.getExtension<Transform>('KHR_texture_transform');
  const set = (transform?.getTexCoord() ?? map.getTexCoord()) === 1 ? 1 : 0;
  const count = primitive.getAttribute('POSITION')?.getCount() ?? 0;
  const [positions, normals, uvs] = Object.entries({ POSITION: 3, NORMAL: 3, [`TEXCOORD_${set}`]: 2 }).map(
    ([name, size]) => {
      const accessor = primitive.getAttribute(name);
      if (accessor?.getElementSize() !== size || accessor.getCount() !== count) return undefined;
      return floatsOf(check, name, accessor, size).map((value) => (Number.isFinite(value) ? value : 0));
    },
  );
  const given = primitive.getIndices()?.getArray() as Uint32Array | undefined;
  if (
    !positions ||
    !normals ||
    !uvs ||
    given?.some((index) => !(Number.isInteger(index) && index >= 0 && index < count))
  )
    return undefined;
  if (transform) transformUvs(uvs, transform);
  const sequence = {
    topology: MODES[primitive.getMode()],
    count: given?.length ?? count,
    indices: given ? Uint32Array.from(given) : undefined,
  };
  const indices = assemble(sequence, 'first').slice();
  return indices.length > 0 ? { indices, positions, normals, uvs } : undefined;
}

/** A map that is turned or mirrored takes its tangents with it. */
function transformUvs(uvs: Float32Array, transform: Transform): void {
  const [scaleU, scaleV] = transform.getScale();
  const [cos, sin] = [Math.cos(transform.getRotation()), Math.sin(transform.getRotation())];
  for (let at = 0; at < uvs.length; at += 2) {
    const [u, v] = [uvs[at] * scaleU, uvs[at + 1] * scaleV];
    uvs[at] = u * cos + v * sin;
    uvs[at + 1] = v * cos - u * sin;
  }
}

function withCopies(accessor: Accessor, copied: Uint32Array): Accessor {
  const array = accessor.getArray() as Float32Array;
  const size = accessor.getElementSize();
  const grown = new (array.constructor as Float32ArrayConstructor)(array.length + copied.length * size);
  grown.set(array);
  for (let i = 0; i < copied.length * size; i++)
    grown[array.length + i] = array[copied[Math.floor(i / size)] * size + (i % size)];
  return accessor.clone().setArray(grown);
}
