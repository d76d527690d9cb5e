// The lit scene: textured boxes on a plain, under a sun with one shadow map. Every contender draws this same data.
// The boxes stand still, but the camera and the sun turn in every frame, so no one can keep a shadow map.
import { frustumSphere, SHADOW_SIZE } from '../daylight/daylight.ts';
import { cameraRotationAt, Field } from '../field/field.ts';
import type { Triple } from '../layout.ts';

export { cameraRotationAt, SHADOW_SIZE };

export interface PlainParams {
  count: number;
}

export const CAMERA = { height: 25, fovY: Math.PI / 4, near: 1, far: 200 };
export const SIDE = 300;
export const MATERIALS = 64;
export const TEXTURE_SIZE = 64;
export const ROUGHNESS = 0.8;
/** Linear, like the shares of light below. */
export const GROUND_COLOR: Triple = [0.5, 0.5, 0.5];
/** How bright a white surface is that faces the sun, and one in the shade. */
export const [SUNLIGHT, AMBIENT] = [1, 0.15];

/** The way the light travels. */
export function sunDirectionAt(time: number): Triple {
  const [angle, low] = [2.1 + 0.002 * time, 0.75];
  return [Math.sin(angle) * low, -Math.sqrt(1 - low * low), -Math.cos(angle) * low];
}

/** Where the shadow map must reach. */
export function shadowSphereAt(time: number, aspect: number): { centre: Triple; radius: number } {
  const { depth, radius } = frustumSphere(CAMERA, aspect);
  const [x, y, z, w] = cameraRotationAt(time);
  const back = [2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)];
  return {
    centre: [-back[0] * depth, CAMERA.height - back[1] * depth, -back[2] * depth],
    radius,
  };
}

export interface PlainBox {
  position: Triple;
  size: Triple;
  material: number;
}

/** The field's boxes, drawn closer together and set on the ground. */
export function createBoxes({ count }: PlainParams): PlainBox[] {
  const { x, z, sizes, mesh } = new Field({ count });
  return Array.from({ length: count }, (_, box) => {
    const size = sizes[mesh[box]];
    const position: Triple = [(x[box] * SIDE) / 800, size[1] / 2, (z[box] * SIDE) / 800];
    return { position, size, material: (box >> 4) % MATERIALS };
  });
}

/** sRGB bytes of a frame in the material's own colour. It looks the same however a library lays it on a box. */
export function createTexels(material: number): Uint8Array<ArrayBuffer> {
  const color = [0, 2, 4].map((shift) => 110 + 40 * ((material >> shift) & 3));
  const texels = new Uint8Array(TEXTURE_SIZE * TEXTURE_SIZE * 4);
  for (let i = 0; i < TEXTURE_SIZE * TEXTURE_SIZE; i++) {
    const out = Math.max(
      ...[i % TEXTURE_SIZE, Math.floor(i / TEXTURE_SIZE)].map((at) => Math.abs((at + 0.5) / TEXTURE_SIZE - 0.5)),
    );
    texels.set([...color.map((byte) => byte * (out > 0.3 ? 1 : 0.8)), 255], i * 4);
  }
  return texels;
}

export const eachMaterial = <T>(make: (material: number) => T): T[] =>
  Array.from({ length: MATERIALS }, (_, material) => make(material));
