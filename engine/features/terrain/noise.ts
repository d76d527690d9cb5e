// Seeded landscapes: octaves of gradient noise. Each octave is damped where the ground so far is steep, which
// leaves smooth flanks between rough crests and valley floors, much as erosion does.
import { Checks } from '../../core/gpu/checks.ts';
import { checkSize, type Heightmap } from './heightmap.ts';

/** Options of `noiseHeightmap`. */
export interface NoiseOptions {
  /** In samples. Default 513. */
  width?: number;
  /** Default: `width`. */
  height?: number;
  /** Any whole number. Default 1. */
  seed?: number;
  /** About how many of the largest hills fit along the longer side. Default 4. */
  features?: number;
  /** Default: as many as the samples can show. */
  octaves?: number;
  /** Each octave's height relative to the one before. Default 0.5. */
  gain?: number;
  /** From 0, rolling hills, to 1, sharp crests. Default 0.4. */
  ridges?: number;
  /** From 0 to 1: how far the land sinks towards the border. Default 0. */
  island?: number;
}

const NOISE_FIELDS = ['width', 'height', 'seed', 'features', 'octaves', 'gain', 'ridges', 'island'] as const;
const MAX_OCTAVES = 16;
const DAMPING = 0.6;
/** Each octave is twice as fine and turned, so that no two lattices line up. */
const TURN_COS = 1.6;
const TURN_SIN = 1.2;

// Points on the unit circle with rational coordinates: Math.sin may differ between engines, and these cannot.
const QUADRANT = [
  [1, 0],
  [12 / 13, 5 / 13],
  [20 / 29, 21 / 29],
  [5 / 13, 12 / 13],
];
const GRADIENTS = Float64Array.from(QUADRANT.flatMap(([x, z]) => [x, z, -z, x, -x, -z, z, -x]));

function gradientAt(column: number, row: number, seed: number): number {
  let hash = Math.imul(column, 0x27d4eb2d) ^ Math.imul(row, 0x165667b1) ^ seed;
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return (Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35) >>> 28) * 2;
}

/** The value, and its slopes along x and z. */
const sample = new Float64Array(3);

function gradientNoise(x: number, z: number, seed: number): void {
  const column = Math.floor(x);
  const row = Math.floor(z);
  const u = x - column;
  const v = z - row;
  const a = gradientAt(column, row, seed);
  const b = gradientAt(column + 1, row, seed);
  const c = gradientAt(column, row + 1, seed);
  const d = gradientAt(column + 1, row + 1, seed);
  const atA = GRADIENTS[a] * u + GRADIENTS[a + 1] * v;
  const atB = GRADIENTS[b] * (u - 1) + GRADIENTS[b + 1] * v;
  const atC = GRADIENTS[c] * u + GRADIENTS[c + 1] * (v - 1);
  const atD = GRADIENTS[d] * (u - 1) + GRADIENTS[d + 1] * (v - 1);
  const s = u * u * (3 - 2 * u);
  const t = v * v * (3 - 2 * v);
  const twist = atA - atB - atC + atD;
  const alongX = atB - atA + twist * t;
  const alongZ = atC - atA + twist * s;
  sample[0] = atA + alongX * s + (atC - atA) * t;
  sample[1] = blend(a, b, c, d, s, t) + 6 * u * (1 - u) * alongX;
  sample[2] = blend(a + 1, b + 1, c + 1, d + 1, s, t) + 6 * v * (1 - v) * alongZ;
}

function blend(a: number, b: number, c: number, d: number, s: number, t: number): number {
  const near = GRADIENTS[a] + (GRADIENTS[b] - GRADIENTS[a]) * s;
  return near + (GRADIENTS[c] + (GRADIENTS[d] - GRADIENTS[c]) * s - near) * t;
}

function landscape(x: number, z: number, seed: number, octaves: number, gain: number, ridges: number): number {
  let total = 0;
  let slopeX = 0;
  let slopeZ = 0;
  for (let octave = 0, amplitude = 1; octave < octaves; octave++, amplitude *= gain) {
    gradientNoise(x, z, seed + Math.imul(octave, 0x3c6ef372));
    const value = sample[0];
    // Crests rise out of high ground only, and leave the lowland rolling.
    const sharpness = octave === 0 ? 0 : ridges * Math.min(Math.max(0.6 + 2.5 * total, 0), 1);
    const shaped = value + (0.4 - 2 * Math.abs(value) - value) * sharpness;
    total += (amplitude * shaped) / (1 + DAMPING * (slopeX * slopeX + slopeZ * slopeZ));
    slopeX = 0.8 * slopeX + sample[1];
    slopeZ = 0.8 * slopeZ + sample[2];
    const turnedX = TURN_COS * x - TURN_SIN * z + 0.37;
    z = TURN_SIN * x + TURN_COS * z + 0.61;
    x = turnedX;
  }
  return total;
}

function stretchToUnit(heights: Float32Array): void {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < heights.length; i++) {
    if (heights[i] < low) low = heights[i];
    if (heights[i] > high) high = heights[i];
  }
  const range = high - low || 1;
  for (let i = 0; i < heights.length; i++) heights[i] = (heights[i] - low) / range;
}

function sinkBorder({ width, height, heights }: Heightmap, island: number): void {
  for (let row = 0; row < height; row++) {
    const z = (2 * row) / (height - 1) - 1;
    for (let column = 0; column < width; column++) {
      const x = (2 * column) / (width - 1) - 1;
      const inland = Math.min(1.4 * (1 - x * x) * (1 - z * z), 1);
      heights[row * width + column] *= 1 - island * (1 - inland * inland * (3 - 2 * inland));
    }
  }
}

/** A landscape with heights from 0 to 1. The same options give the same heights, on every machine. */
export function noiseHeightmap(options: NoiseOptions = {}): Heightmap {
  const check = new Checks('noiseHeightmap');
  const width = check.integer('width', check.options(options, NOISE_FIELDS).width ?? 513, 2);
  const height = check.integer('height', options.height ?? width, 2);
  checkSize(check, width, height);
  const seed = Math.imul(check.integer('seed', options.seed ?? 1), 0x9e3779b1);
  const features = check.number('features', options.features ?? 4, 0.01, 4096);
  const step = features / (Math.max(width, height) - 1);
  const fitting = Math.min(Math.max(31 - Math.clz32(1 / step), 1), MAX_OCTAVES);
  const octaves = check.integer('octaves', options.octaves ?? fitting, 1, MAX_OCTAVES);
  const gain = check.number('gain', options.gain ?? 0.5, 0, 1);
  const ridges = check.number('ridges', options.ridges ?? 0.4, 0, 1);
  const island = check.number('island', options.island ?? 0, 0, 1);

  const heights = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      heights[row * width + column] = landscape(column * step + 0.3, row * step + 0.7, seed, octaves, gain, ridges);
    }
  }
  stretchToUnit(heights);
  if (island > 0) {
    sinkBorder({ width, height, heights }, island);
    stretchToUnit(heights);
  }
  return { width, height, heights };
}
