import { quat } from 'gl-matrix';
import { Checks } from '../gpu/checks.ts';
import type { Vector3 } from './bounds.ts';

const ORDERS = ['XYZ', 'XZY', 'YXZ', 'YZX', 'ZXY', 'ZYX'] as const;

/**
 * The quaternion of three angles about X, Y and Z, in radians.
 * @param order Each turn is about the axis as the turns before have left it, as in three.js. `'YXZ'` is yaw, pitch and roll.
 */
export function eulerRotation(
  angles: Vector3,
  order: 'XYZ' | 'XZY' | 'YXZ' | 'YZX' | 'ZXY' | 'ZYX' = 'XYZ',
): [number, number, number, number] {
  const check = new Checks('eulerRotation');
  check.vector('angles', angles, 3);
  const rotation: [number, number, number, number] = [0, 0, 0, 1];
  for (const letter of check.oneOf('order', order, ORDERS)) {
    const axis = 'XYZ'.indexOf(letter);
    const turn = [0, 0, 0, Math.cos(angles[axis] / 2)];
    turn[axis] = Math.sin(angles[axis] / 2);
    quat.multiply(rotation, rotation, turn);
  }
  return rotation;
}
