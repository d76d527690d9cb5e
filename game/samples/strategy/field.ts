// Rolling ground with a painted road, and woods about its edge.
import { type Renderer, type ShaderOptions, spawn } from 'drawbridge-gpu';
import { heightAt, noiseHeightmap, spawnTerrain } from 'drawbridge-gpu/terrain';
import { createRandom, patches, smoothstep } from '../../scenery/numbers.ts';
import { boulder, fir } from '../../scenery/plants.ts';

/** The side of the field, and how far from its middle units may be sent. */
export const EXTENT = 320;
export const OPEN = 98;
const SPLAT_SIDE = 512;

const roadAt = (z: number) => 14 + 16 * Math.sin(z / 26);

/** Red is the road's share, and green that of dry grass. */
function paintSplats(): Uint8Array {
  const texels = new Uint8Array(SPLAT_SIDE * SPLAT_SIDE * 4);
  for (let at = 0; at < SPLAT_SIDE * SPLAT_SIDE; at++) {
    const [x, z] = [at % SPLAT_SIDE, Math.floor(at / SPLAT_SIDE)].map((i) => ((i + 0.5) / SPLAT_SIDE - 0.5) * EXTENT);
    const road = smoothstep(3.2, 1.8, Math.abs(x - roadAt(z)) + 0.5 * patches(x, z));
    const dry = smoothstep(-0.2, 0.9, patches(x / 11, z / 11) + 0.3 * patches(x / 2, z / 2));
    texels[at * 4] = 255 * road;
    texels[at * 4 + 1] = 255 * dry * (1 - road);
  }
  return texels;
}

/** `fog` darkens all of it. */
export function spawnField(renderer: Renderer, fog: ShaderOptions) {
  const material = renderer.createMaterial({ roughness: 0.95, shader: fog });
  const ground = spawnTerrain(renderer, {
    heightmap: noiseHeightmap({ width: 161, seed: 5, features: 5, gain: 0.35 }),
    size: [EXTENT, EXTENT],
    heightScale: 9,
    material,
    splatMap: renderer.createTexture({
      width: SPLAT_SIDE,
      height: SPLAT_SIDE,
      format: 'rgba8unorm',
      data: paintSplats(),
    }),
    surfaceLayers: [
      { color: [0.09, 0.19, 0.035] },
      { color: [0.21, 0.24, 0.06], splat: 'g' },
      { color: [0.33, 0.23, 0.12], splat: 'r' },
    ],
  });
  const groundAt = (x: number, z: number) => heightAt(renderer, ground, x, z);

  const [tree, rock] = [fir([0.03, 0.13, 0.04]), boulder([0.25, 0.24, 0.22])].map((shape) =>
    renderer.createMesh(shape),
  );
  const random = createRandom(9);
  const scenery: number[] = [];
  while (scenery.length < 1800) {
    const [x, z] = [random(-0.49, 0.49) * EXTENT, random(-0.49, 0.49) * EXTENT];
    if (Math.max(Math.abs(x), Math.abs(z)) < OPEN + 8 + 6 * patches(x / 9, z / 9) || Math.abs(x - roadAt(z)) < 5)
      continue;
    const look = random() < 0.9 ? { mesh: tree, scale: random(5, 9) } : { mesh: rock, scale: random(1, 3) };
    scenery.push(spawn(renderer, { ...look, material, position: [x, groundAt(x, z), z], static: true }));
  }
  return { ground, scenery, heightAt: groundAt };
}
