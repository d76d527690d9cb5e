import { mat4, quat, vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { touchesPlanes } from '../../engine/core/geometry/bounds.ts';
import { footprintPlanes } from '../../engine/features/lighting/shadows/footprint.ts';
import { seeded } from '../random.ts';

test("the footprint keeps all that lies sunwards of the camera's frustum, and drops what lies well beside it", () => {
  const { range, chance, pick } = seeded(4);
  // Right angles make corners of the frustum coincide, as the sun sees them.
  const rotation = () => {
    const angles = [0, 1, 2].map(() => (chance(0.5) ? pick([0, 90, 180]) : range(0, 360)));
    return mat4.fromQuat([], quat.fromEuler([], ...angles));
  };
  const planes = new Float32Array(24);
  let dropped = 0;
  for (let round = 0; round < 500; round++) {
    const orthographic = chance(0.3);
    const frustum = { orthographic, halfHeight: orthographic ? 4 : range(0.2, 1), aspect: range(0.5, 2), near: 0.1 };
    const [fromSun, pose] = [rotation(), mat4.translate([], rotation(), [range(-50, 50), 3, range(-50, 50)])];
    const cameraToSun = mat4.multiply([], mat4.transpose([], fromSun), pose);
    footprintPlanes(planes, frustum, 20, { fromSun, cameraToSun }, 0.01);
    const passes = (spread) => {
      const depth = pick([0.1, 20, range(0.1, 20)]);
      const half = frustum.halfHeight * (orthographic ? 1 : depth) * spread;
      const inView = [pick([-1, 1]) * half * frustum.aspect, pick([-1, 1]) * half, -depth];
      const caster = vec3.scaleAndAdd([], vec3.transformMat4([], inView, pose), fromSun.slice(8, 11), range(0, 100));
      return touchesPlanes(planes, 6, ...caster, 0);
    };
    for (let i = 0; i < 10; i++) expect(passes(pick([1, range(0, 1)]))).toBe(true);
    if (!passes(3)) dropped++;
  }
  expect(dropped).toBeGreaterThan(350);
});
