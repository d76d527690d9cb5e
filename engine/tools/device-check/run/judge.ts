// Compares a picture with its rule.
import { encode } from 'fast-png';
import { type Outcome, outcomeOf } from '../report.ts';
import { type Rule, toByte } from '../scenes/rules.ts';

const DEFAULT_TOLERANCE = 2;

function toPng({ width, height, data }: ImageData): string {
  return btoa(Array.from(encode({ width, height, data }), (byte) => String.fromCharCode(byte)).join(''));
}

export function judge(seen: ImageData, rule: Rule, tolerance = DEFAULT_TOLERANCE): Outcome {
  const { width, height } = seen;
  const expected = new ImageData(width, height);
  let wrong = 0;
  let first = '';
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const wanted = rule(x + 0.5, y + 0.5)?.map(toByte);
    if (!wanted) continue;
    expected.data.set([...wanted, 255], 4 * pixel);
    const found = seen.data.subarray(4 * pixel, 4 * pixel + 3);
    if (wanted.every((byte, channel) => Math.abs(byte - found[channel]) <= tolerance)) continue;
    wrong++;
    first ||= `At ${x}, ${y} it expected ${wanted.join(' ')} and saw ${found.join(' ')}.`;
  }
  if (wrong === 0) return outcomeOf('passed');
  const message = `${wrong} of ${width * height} pixels differ. ${first}`;
  return { status: 'wrong', message, pictures: { expected: toPng(expected), seen: toPng(seen) } };
}
