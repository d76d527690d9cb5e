// Bullet holes and scorches. The oldest gives way to the newest.
import { removeEntity } from 'bitecs';
import { type Renderer, setParent } from 'drawbridge-gpu';
import { enableDecals, spawnDecal } from 'drawbridge-gpu/decals';
import type { RaycastHit } from 'drawbridge-gpu/raycast';
import { vec3 } from 'gl-matrix';
import { smoothstep } from '../../scenery/numbers.ts';
import { LEVEL, PROPS } from './layers.ts';

const MAX_MARKS = 200;
const SIDE = 64;

/** `texelAt` is given the distance from the middle, from 0 to about 1 along a ragged rim, and the way outwards. */
function paint(
  renderer: Renderer,
  format: GPUTextureFormat,
  texelAt: (reach: number, x: number, y: number) => number[],
) {
  const texels = Array.from({ length: SIDE * SIDE }, (_, i) => {
    const [x, y] = [i % SIDE, Math.floor(i / SIDE)].map((at) => (2 * at + 1) / SIDE - 1);
    const [distance, angle] = [Math.hypot(x, y), Math.atan2(y, x)];
    const ragged = 1.2 + 0.1 * Math.sin(5 * angle) + 0.08 * Math.sin(11 * angle + 2);
    return texelAt(distance * ragged, x / distance, y / distance).map((part) => 255 * part);
  });
  return renderer.createTexture({ width: SIDE, height: SIDE, data: Uint8Array.from(texels.flat()), format });
}

export function createMarks(renderer: Renderer) {
  enableDecals(renderer);
  const hole = {
    colorMap: paint(renderer, 'rgba8unorm-srgb', (reach) => {
      const grey = 0.04 + 0.4 * smoothstep(0.3, 0.6, reach);
      return [grey, 0.9 * grey, 0.8 * grey, smoothstep(1, 0.6, reach)];
    }),
    normalMap: paint(renderer, 'rgba8unorm', (reach, x, y) => {
      const slope = 0.35 * smoothstep(0.9, 0.5, reach);
      return [0.5 - slope * x, 0.5 + slope * y, 0.9, 1];
    }),
  };
  const soot = paint(renderer, 'rgba8unorm-srgb', (reach) => [0.08, 0.07, 0.06, 0.92 * smoothstep(1, 0.25, reach)]);
  const marks: number[] = [];
  function keep(mark: number): number {
    if (marks.push(mark) > MAX_MARKS) removeEntity(renderer.world, marks.shift() as number);
    return mark;
  }

  return {
    /** A hole in a prop moves with it. */
    pierce({ entity, point, normal }: RaycastHit, isProp: boolean): void {
      const place = { position: point, direction: vec3.negate([], normal), size: [0.3, 0.3, 0.2] };
      const mark = keep(spawnDecal(renderer, { ...hole, ...place, roughness: 1, layers: isProp ? PROPS : LEVEL }));
      if (isProp) setParent(renderer, mark, entity);
    },
    scorch(position: vec3): void {
      const place = { position, direction: [0, -1, 0], size: [4.5, 4.5, 3.5] };
      keep(spawnDecal(renderer, { ...place, colorMap: soot, maxAngle: Math.PI, fade: 0.5, layers: LEVEL }));
    },
  };
}
