// A camera, a sun and ambient light, which the town and the scenes from outside give to every contender alike.
import type { Triple } from '../layout.ts';

export interface Daylight {
  camera: { position: Triple; lookAt: Triple; fovY: number; near: number; far: number };
  /** The way the sunlight travels. */
  direction: Triple;
  /** How far from the camera one shadow map reaches. Without it there is none. */
  shadowDistance?: number;
}

export const SHADOW_SIZE = 2048;
/** How bright a white surface is that faces the sun, and one in the shade. */
export const [SUNLIGHT, AMBIENT] = [0.8, 0.2];

/**
 * The smallest sphere around a camera's frustum, which a shadow map must cover if it is not to shimmer. `depth` is
 * that of its centre.
 */
export function frustumSphere({ fovY, near, far }: Record<'fovY' | 'near' | 'far', number>, aspect: number) {
  const corner = Math.tan(fovY / 2) * Math.hypot(1, aspect);
  const depth = ((near + far) / 2) * (1 + corner * corner);
  return { depth, radius: Math.hypot(far - depth, corner * far) };
}
