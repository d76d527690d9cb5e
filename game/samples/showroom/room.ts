// A room whose light is baked at the start, as a modelling tool would do ahead of time.
import { lookRotation, plane, type Renderer, spawn } from 'drawbridge-gpu';
import { vec3 } from 'gl-matrix';
import { smoothstep } from '../../scenery/numbers.ts';

export const SIZE = [10, 4, 8];
const SKYLIGHT = { width: 5, depth: 2.5, radiance: 6, samples: 7 };
const TEXELS = 64;

/** A ball that shadows the room: its centre and radius. */
export type Blocker = [x: number, y: number, z: number, radius: number];

// biome-ignore format: a table
const WALLS = [
  { inwards: [0, 1, 0], color: [0.3, 0.3, 0.31], roughness: 0.08, isTiled: true },
  { inwards: [0, -1, 0], color: [0.7, 0.7, 0.7] },
  { inwards: [0, 0, 1], color: [0.62, 0.6, 0.56] },
  { inwards: [0, 0, -1], color: [0.62, 0.6, 0.56] },
  { inwards: [1, 0, 0], color: [0.6, 0.16, 0.08] },
  { inwards: [-1, 0, 0], color: [0.06, 0.28, 0.36] },
];

/** The skylight's light at a point, and a bounce that fades towards the corners. */
function lightAt(point: vec3, normal: number[], blockers: Blocker[]): number {
  const { width, depth, radiance, samples } = SKYLIGHT;
  const ray: vec3 = [0, 0, 0];
  const toBall: vec3 = [0, 0, 0];
  let direct = 0;
  for (let i = 0; i < samples ** 2; i++) {
    const [u, v] = [i % samples, Math.floor(i / samples)].map((step) => (step + 0.5) / samples - 0.5);
    const distance = vec3.length(vec3.subtract(ray, [u * width, SIZE[1] + 0.01, v * depth], point));
    vec3.normalize(ray, ray);
    const isBlocked = blockers.some((ball) => {
      const along = vec3.dot(vec3.subtract(toBall, ball, point), ray);
      return along > 0 && vec3.squaredLength(toBall) - along ** 2 < ball[3] ** 2;
    });
    if (!isBlocked) direct += (Math.max(vec3.dot(ray, normal), 0) * ray[1]) / distance ** 2;
  }
  const fromWalls = SIZE.map((side, axis) => side / 2 - Math.abs(point[axis] - (axis === 1 ? side / 2 : 0)));
  const openness = fromWalls.reduce(
    (all, gap, axis) => all * (normal[axis] ? 1 : 0.6 + 0.4 * smoothstep(0, 1.2, gap)),
    1,
  );
  return (direct * radiance * width * depth) / (Math.PI * samples ** 2) + 0.22 * openness;
}

/** Returns the walls' materials, each with its lightmap. */
export function spawnRoom(renderer: Renderer, blockers: Blocker[]) {
  const shape = plane();
  const mesh = renderer.createMesh({ ...shape, uvs1: shape.uvs });
  const checks = Uint8Array.from([255, 70, 70, 255].flatMap((byte) => [byte, byte, byte, 255]));
  const texture = renderer.createTexture({ data: checks, width: 2, height: 2, sampler: { magFilter: 'nearest' } });
  const tiles = { texture, scale: [SIZE[0], SIZE[2]] };
  const glow = renderer.createMaterial({ color: [0, 0, 0], emissive: Array(3).fill(SKYLIGHT.radiance) });
  const scale = [SKYLIGHT.width, SKYLIGHT.depth, 1];
  spawn(renderer, { mesh, material: glow, position: [0, SIZE[1] - 0.01, 0], rotation: lookRotation([0, 1, 0]), scale });

  return WALLS.map(({ inwards, color, roughness = 0.9, isTiled }) => {
    const rotation = lookRotation(inwards.map((part) => -part));
    const position = SIZE.map((side, axis) => (side / 2) * (Number(axis === 1) - inwards[axis]));
    const scale = [inwards[0] ? SIZE[2] : SIZE[0], inwards[1] ? SIZE[2] : SIZE[1], 1];
    // Bytes in sRGB hold light up to 1, so the map has half of it.
    const data = new Uint8ClampedArray(TEXELS * TEXELS * 4).fill(255);
    for (let i = 0; i < TEXELS * TEXELS; i++) {
      const [u, v] = [i % TEXELS, Math.floor(i / TEXELS)].map((texel) => (texel + 0.5) / TEXELS - 0.5);
      const point = vec3.transformQuat([0, 0, 0], [u * scale[0], -v * scale[1], 0], rotation);
      const light = lightAt(vec3.add(point, point, position), inwards, blockers);
      data.fill(255 * (light / 2) ** (1 / 2.2), 4 * i, 4 * i + 3);
    }
    const sampler = { addressModeU: 'clamp-to-edge', addressModeV: 'clamp-to-edge' } as const;
    const lightMap = renderer.createTexture({ data, width: TEXELS, height: TEXELS, sampler });
    const material = renderer.createMaterial({
      color,
      roughness,
      lightMap,
      lightMapIntensity: 2,
      colorMap: isTiled ? tiles : null,
    });
    spawn(renderer, { mesh, material, position, rotation, scale, static: true });
    return { material, lightMap };
  });
}
