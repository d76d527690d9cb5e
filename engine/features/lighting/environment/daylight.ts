// The sky's colours through the day. They suit a sun of the default intensity, π.

export interface Daylight {
  zenith: number[];
  horizon: number[];
  ground: number[];
  /** What the haze around the sun adds. */
  glow: number[];
  cloud: number[];
}

/** By the sine of the sun's elevation: night, twilight, sunset, the golden hour and day. */
// biome-ignore format: a table
const PALETTE: [number, Daylight][] = [
  [-0.25, { zenith: [0.003, 0.005, 0.014], horizon: [0.012, 0.017, 0.034], ground: [0.004, 0.004, 0.006], glow: [0, 0, 0], cloud: [0.012, 0.015, 0.024] }],
  [-0.08, { zenith: [0.016, 0.028, 0.085], horizon: [0.12, 0.10, 0.17], ground: [0.015, 0.014, 0.02], glow: [0.35, 0.09, 0.03], cloud: [0.09, 0.06, 0.1] }],
  [0.02, { zenith: [0.06, 0.10, 0.25], horizon: [0.56, 0.36, 0.32], ground: [0.06, 0.05, 0.05], glow: [1.1, 0.36, 0.06], cloud: [0.66, 0.36, 0.3] }],
  [0.18, { zenith: [0.10, 0.21, 0.47], horizon: [0.68, 0.63, 0.62], ground: [0.15, 0.13, 0.11], glow: [0.8, 0.45, 0.16], cloud: [0.95, 0.8, 0.68] }],
  [0.5, { zenith: [0.12, 0.27, 0.62], horizon: [0.62, 0.74, 0.86], ground: [0.24, 0.22, 0.19], glow: [0.4, 0.34, 0.24], cloud: [1, 1, 1] }],
];

export function daylightAt(sunHeight: number): Daylight {
  const next = PALETTE.findIndex(([height]) => height > sunHeight);
  if (next <= 0) return PALETTE[next === 0 ? 0 : PALETTE.length - 1][1];
  const [[low, before], [high, after]] = [PALETTE[next - 1], PALETTE[next]];
  const share = (sunHeight - low) / (high - low);
  const blend = (name: keyof Daylight) => before[name].map((value, i) => value + (after[name][i] - value) * share);
  return {
    zenith: blend('zenith'),
    horizon: blend('horizon'),
    ground: blend('ground'),
    glow: blend('glow'),
    cloud: blend('cloud'),
  };
}
