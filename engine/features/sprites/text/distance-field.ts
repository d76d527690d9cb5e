// A signed distance field from a picture of coverage. The picture's contour is traced between its pixels (marching
// squares), and each texel takes its distance to the nearest piece of it, so edges stay smooth when magnified.

/** Pixels of the picture along one texel. Odd, so that a texel's centre is a pixel's. */
export const OVERSAMPLING = 3;
/** The field reaches this many texels to either side of the contour. */
export const SPREAD = 8;
/** The field is 0.5 on the contour, and rises by this much with each texel inwards. */
export const FIELD_PER_TEXEL = 0.5 / SPREAD;

const HALF = 127.5;
/** A cell's corners, in order around it. */
const CORNERS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

/** `rgba` is `OVERSAMPLING` times as wide and high as the field, and its alpha is the coverage. */
export function distanceField(rgba: Uint8ClampedArray, width: number, height: number): Uint8ClampedArray {
  const columns = width * OVERSAMPLING;
  const coverage = (x: number, y: number) => rgba[(y * columns + x) * 4 + 3];
  const centre = (OVERSAMPLING - 1) / 2;
  const squared = new Float32Array(width * height).fill(SPREAD ** 2);

  for (let y = 0; y < height * OVERSAMPLING - 1; y++) {
    for (let x = 0; x < columns - 1; x++) {
      const inside =
        (coverage(x, y) >> 7) + (coverage(x + 1, y) >> 7) + (coverage(x, y + 1) >> 7) + (coverage(x + 1, y + 1) >> 7);
      if (inside % 4 === 0) continue;
      const crossings: number[] = [];
      for (const [side, [ax, ay]] of CORNERS.entries()) {
        const [bx, by] = CORNERS[(side + 1) % 4];
        const from = coverage(x + ax, y + ay);
        const t = (HALF - from) / (coverage(x + bx, y + by) - from);
        if (t > 0 && t < 1)
          crossings.push(
            (x + ax + (bx - ax) * t - centre) / OVERSAMPLING,
            (y + ay + (by - ay) * t - centre) / OVERSAMPLING,
          );
      }
      for (let i = 0; i < crossings.length; i += 4) approach(squared, width, height, crossings.slice(i, i + 4));
    }
  }

  const field = new Uint8ClampedArray(width * height);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      const sign = Math.sign(coverage(x * OVERSAMPLING + centre, y * OVERSAMPLING + centre) - HALF);
      field[at] = 255 * (0.5 + sign * Math.sqrt(squared[at]) * FIELD_PER_TEXEL);
    }
  }
  return field;
}

/** Lowers the squared distances of the texels around one piece of the contour. */
function approach(squared: Float32Array, width: number, height: number, [ax, ay, bx, by]: number[]): void {
  const [dx, dy] = [bx - ax, by - ay];
  const inverse = 1 / (dx * dx + dy * dy);
  const [left, right] = [Math.max(0, Math.floor(ax - SPREAD)), Math.min(width - 1, Math.ceil(ax + SPREAD))];
  const [top, bottom] = [Math.max(0, Math.floor(ay - SPREAD)), Math.min(height - 1, Math.ceil(ay + SPREAD))];
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const t = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) * inverse, 0), 1);
      const distance = (x - ax - t * dx) ** 2 + (y - ay - t * dy) ** 2;
      if (distance < squared[y * width + x]) squared[y * width + x] = distance;
    }
  }
}
