export const TURN = 2 * Math.PI;

export const clamp = (value: number, min: number, max: number) => Math.max(min, Math.min(max, value));

export const mix = (from: number, to: number, share: number) => from + (to - from) * share;

/** Eases from 0 to 1 as `value` goes from `from` to `to`, either way round. */
export function smoothstep(from: number, to: number, value: number): number {
  const share = clamp((value - from) / (to - from), 0, 1);
  return share * share * (3 - 2 * share);
}

/** The quaternion that turns +Z towards +X by `angle`. */
export const aboutY = (angle: number) => [0, Math.sin(angle / 2), 0, Math.cos(angle / 2)];

/** Numbers from `min` up to `max`: the same ones for the same seed. */
export function createRandom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (min = 0, max = 1) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return mix(min, max, (Math.imul(state ^ (state >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32);
  };
}

export type Random = ReturnType<typeof createRandom>;

/** Smooth patches about two units across, from -1 to 1. */
export function patches(x: number, z: number): number {
  return (Math.sin(x + 1.7 * Math.sin(z * 0.8)) + Math.sin(z * 1.3 + 1.9 * Math.sin(x * 0.6 + 2))) / 2;
}
