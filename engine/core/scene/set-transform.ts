import { hasComponent } from 'bitecs';
import { vec3 } from 'gl-matrix';
import type { Vector3 } from '../geometry/bounds.ts';
import { Checks, optional } from '../gpu/checks.ts';
import { facing } from './spawn-camera.ts';
import { type NodeOptions, requireNode, type SceneOwner, sceneOf } from './spawn-node.ts';

/** Options of `setTransform`. What is left out stays as it is. */
export interface TransformOptions extends Pick<NodeOptions, 'position' | 'rotation' | 'scale'> {
  /** A point in the parent's space to turn -Z towards, in place of `rotation`. */
  lookAt?: Vector3;
}

const check = new Checks('setTransform');

/** Writes an entity's Transform from whole vectors, and has it read again if it is Static. */
export function setTransform(renderer: SceneOwner, eid: number, options: TransformOptions): void {
  const scene = sceneOf(check, renderer);
  requireNode(check, scene, 'entity', eid);
  const { Transform, Static } = scene.components;
  const { x, y, z, qx, qy, qz, qw, sx, sy, sz } = Transform;
  const { position = [x[eid], y[eid], z[eid]] } = check.options(options, ['position', 'rotation', 'scale', 'lookAt']);
  const from = Array.from(check.vector('position', position, 3));
  const direction = optional(options.lookAt, (point) =>
    vec3.subtract([0, 0, 0], Array.from(check.vector('lookAt', point, 3)), from),
  );
  const rotation = optional(facing(check, options, 'lookAt', direction).rotation, (given) =>
    Array.from(check.rotation('rotation', given)),
  );
  const scale = optional(options.scale, (given) =>
    typeof given === 'number'
      ? [check.number('scale', given), given, given]
      : Array.from(check.vector('scale', given, 3)),
  );

  [x[eid], y[eid], z[eid]] = from;
  if (rotation) [qx[eid], qy[eid], qz[eid], qw[eid]] = rotation;
  if (scale) [sx[eid], sy[eid], sz[eid]] = scale;
  if (hasComponent(scene.world, eid, Static)) scene.touch(eid);
}
