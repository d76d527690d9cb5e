// Tells ground from noise. On the ground a sample is close to its neighbours; in misread bytes it is not.

export interface Samples {
  count: number;
  /** NaN for a void. */
  at(index: number): number;
}

export interface Relief {
  /** The mean step along a row, over that between any two samples: under 0.1 for most ground, and 1 for noise. */
  roughness: number;
  isNoise: boolean;
  /** Whether samples come in equal twos or threes, as the bytes of a wider sample or a grey pixel do. */
  repeats: boolean;
}

export const NOISE_FROM = 0.6;
/** One reading must be this many times smoother than another to be preferred. */
export const CLEARLY = 1.5;

const PROBES = 16384;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** Small integers read as floats lie closer than this. */
const LEAST_SPREAD = 1e-12;
/** How much rougher ground may be down its columns than along its rows. */
const ANISOTROPY = 4;
const [MIN_SIDE, MAX_ASPECT] = [8, 64];

/** The mean of a measure over the indices below `count`, or over an even spread of them. NaNs are left out. */
export function meanOver(count: number, measure: (index: number) => number): number {
  let [sum, measured] = [0, 0];
  for (let probe = 0; probe < Math.min(count, PROBES); probe++) {
    const value = measure(count <= PROBES ? probe : Math.floor(((probe * GOLDEN) % 1) * count));
    if (Number.isNaN(value)) continue;
    sum += value;
    measured++;
  }
  return sum / measured;
}

export function reliefOf({ count, at }: Samples): Relief {
  const stepAt = (i: number) => Math.abs(at(i + 1) - at(i));
  const anyOther = (i: number) => Math.floor((((i * i) % 1000003) / 1000003) * count);
  const step = meanOver(count - 1, stepAt);
  const spread = meanOver(count, (i) => Math.abs(at(i) - at(anyOther(i * 31))));
  const isFlat = step === 0 && meanOver(count, (i) => Number(!Number.isFinite(at(i)))) === 0;
  const roughness = isFlat ? 0 : spread > LEAST_SPREAD && spread < Infinity ? step / spread : Infinity;

  // A few spikes on a plain are as rough as noise, but most of it does not change.
  const changing = meanOver(count - 1, (i) => Number(!Object.is(at(i), at(i + 1)) || at(i) === Infinity));
  const repeats = [2, 3].some((period) => {
    const phases = [0, 1, 2].slice(0, period);
    const steps = phases.map((phase) => meanOver(Math.floor(count / period) - 1, (i) => stepAt(i * period + phase)));
    return Math.min(...steps) < 0.05 * Math.max(...steps);
  });
  return { roughness, isNoise: !(roughness < NOISE_FROM) && changing > 0.25, repeats };
}

/** Whether rows come in runs that are much alike, of which one begins at every `period`th. */
export function rowsRepeat({ count, at }: Samples, width: number, period: number): boolean {
  const stepAt = (i: number) => Math.abs(at(i + width) - at(i));
  const intoRun = meanOver(count - width, (i) => (Math.floor(i / width) % period === 0 ? stepAt(i) : NaN));
  return intoRun <= meanOver(count - width, stepAt) / 4;
}

/** How much the samples rise and bend, when every `lag`th is taken. With a row's length, that is down the columns. */
function unevenness({ count, at }: Samples, lag: number): number {
  return meanOver(count - 2 * lag, (i) => {
    const [a, b, c] = [at(i), at(i + lag), at(i + 2 * lag)];
    return Math.abs(b - a) + Math.abs(a - 2 * b + c);
  });
}

/** Whether rows of this length lie on one another clearly better than rows of each of the others. */
export function linesUp(samples: Samples, width: number, others: number[]): boolean {
  const own = unevenness(samples, width);
  // A length that is one off shears the ground, which is smooth all the same.
  const isStraight = [width - 1, width + 1].every((lag) => own <= unevenness(samples, lag));
  // Ground that is tiled along its rows also lines up at the width of one tile, with each row several times over.
  const isTile = others.some((other) => other % width === 0 && rowsRepeat(samples, width, other / width));
  const isBest = others.every((other) => CLEARLY * own < unevenness(samples, other));
  return isBest && isStraight && !isTile && own <= ANISOTROPY * unevenness(samples, 1);
}

/** The length of a row: that of a square, unless another is clearly right. Undefined if nothing tells. */
export function findWidth(samples: Samples): number | undefined {
  const { count } = samples;
  const side = Math.sqrt(count);
  const widths: number[] = [];
  for (let short = Math.max(MIN_SIDE, Math.ceil(Math.sqrt(count / MAX_ASPECT))); short <= side; short++) {
    if (count % short === 0) widths.push(...new Set([short, count / short]));
  }
  const scores = new Map(widths.map((width) => [width, unevenness(samples, width) || 0]));
  const [best, ...others] = widths.sort((a, b) => Number(scores.get(a)) - Number(scores.get(b)));
  if (Number.isInteger(side)) return best && linesUp(samples, best, [side]) ? best : side;
  return best && linesUp(samples, best, others.slice(0, 1)) ? best : undefined;
}
