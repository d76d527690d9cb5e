// What a node may hold beside a mesh: a light, a camera, and the places of its instances.
import type { Node, Property } from '@gltf-transform/core';
import type { InstancedMesh, Light } from '@gltf-transform/extensions';
import type { CameraOptions } from '../../../core/scene/spawn-camera.ts';
import type { LightOptions } from '../../lights/spawn-light.ts';
import { NODE_FLOATS, ROTATION, SCALE, TRANSLATION } from '../animation/pose.ts';
import type { FileChecks } from '../files/file-checks.ts';
import { finite, floatsOf } from './accessors.ts';

export const UNMOVED = Float32Array.of(0, 0, 0, 0, 0, 0, 1, 1, 1, 1);

const labelOf = (node: Node, held: Property) => String(node.getName() || held.getName());

export function readLight(check: FileChecks, place: string, node: Node): LightOptions | undefined {
  const light = node.getExtension<Light>('KHR_lights_punctual');
  if (!light) return undefined;
  const field = (name: string) => `the ${name} of the light at ${place}`;
  const type = check.oneOf(field('type'), light.getType(), ['directional', 'point', 'spot']);
  const options: LightOptions = {
    label: labelOf(node, light),
    type,
    color: check.color(field('color'), light.getColor()),
    intensity: check.number(field('intensity'), light.getIntensity(), 0),
  };
  if (type !== 'directional' && light.getRange()) options.range = check.positive(field('range'), light.getRange());
  if (type === 'spot') {
    const outer = Math.min(check.positive(field('outerConeAngle'), light.getOuterConeAngle()), Math.PI / 2);
    options.outerConeAngle = outer;
    options.innerConeAngle = Math.min(
      check.number(field('innerConeAngle'), light.getInnerConeAngle(), 0),
      outer * 0.999,
    );
  }
  return options;
}

/** `spawnCamera` checks the numbers, so that a camera that is never used stops no model from loading. */
export function readCamera(node: Node): CameraOptions | undefined {
  const camera = node.getCamera();
  if (!camera) return undefined;
  const common = { label: labelOf(node, camera), near: camera.getZNear(), far: camera.getZFar() };
  if (camera.getType() === 'perspective') {
    return { ...common, fovY: camera.getYFov(), aspect: camera.getAspectRatio() || undefined };
  }
  const [width, height] = [camera.getXMag(), camera.getYMag()].map((half) => Math.abs(half * 2));
  return { ...common, projection: 'orthographic', height, aspect: width / height };
}

export function readInstances(check: FileChecks, place: string, node: Node): Float32Array | undefined {
  const instancing = node.getExtension<InstancedMesh>('EXT_mesh_gpu_instancing');
  const count = instancing?.listAttributes()[0]?.getCount();
  if (!instancing || count === undefined) return undefined;
  const instances = new Float32Array(count * NODE_FLOATS).map((_, at) => UNMOVED[at % NODE_FLOATS]);
  for (const [name, offset] of Object.entries({ TRANSLATION, ROTATION, SCALE })) {
    const accessor = instancing.getAttribute(name);
    if (!accessor) continue;
    const what = `the instances' ${name} at ${place}`;
    const size = offset === ROTATION ? 4 : 3;
    const floats = finite(check, what, floatsOf(check, what, accessor, size));
    if (floats.length !== count * size) check.invalid(`${what} does not have ${count} elements`);
    for (let i = 0; i < floats.length; i++)
      instances[Math.floor(i / size) * NODE_FLOATS + offset + (i % size)] = floats[i];
  }
  return instances;
}
