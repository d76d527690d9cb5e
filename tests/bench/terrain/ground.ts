// The terrain scenes' ground and camera. Samples are a metre apart at every size, so a larger map is a larger world.
import { lookRotation } from 'drawbridge-gpu';
import { type Heightmap, noiseHeightmap } from 'drawbridge-gpu/terrain';

export interface GroundParams {
  /** Samples along a side. */
  side: number;
}

export const HEIGHT_SCALE = 120;
export const CAMERA = { fovY: Math.PI / 4, near: 0.5, far: 12_000 };
const HILL_SAMPLES = 256;
const EYE_HEIGHT = 2;

/** Linear light in WGSL and GLSL alike, from the height `y`. Contour bands make any error in it show. */
export const COLOR_BY_HEIGHT = `0.1 + y / ${HEIGHT_SCALE}.0 * 0.8, 0.35 + 0.1 * sin(y * 0.1), 0.1`;

export const makeGround = ({ side }: GroundParams): Heightmap =>
  noiseHeightmap({ width: side, seed: 3, features: (side - 1) / HILL_SAMPLES });

/** A walk that sets out from the highest ground near the middle, where the view is widest, and turns as it goes. */
export function walkOn({ width, heights }: Heightmap) {
  const middle = (width - 1) / 2;
  const heightAt = (x: number, z: number) => heights[Math.round(z + middle) * width + Math.round(x + middle)];
  let start = [0, 0];
  for (let z = -120; z <= 120; z++) {
    for (let x = -120; x <= 120; x++) if (heightAt(x, z) > heightAt(start[0], start[1])) start = [x, z];
  }
  return (time: number) => {
    const [x, z] = [start[0] + 0.1 * time, start[1]];
    const heading = Math.atan2(-start[1], -start[0]) + 0.01 * time;
    return {
      position: [x, heightAt(x, z) * HEIGHT_SCALE + EYE_HEIGHT, z],
      rotation: lookRotation([Math.cos(heading), -0.15, Math.sin(heading)]),
    };
  };
}
