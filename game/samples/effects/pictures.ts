// The sample's textures, painted texel by texel.
import type { Renderer } from 'drawbridge-gpu';

const SIDE = 256;
const saturate = (value: number) => Math.min(Math.max(value, 0), 1);

/** `rule` gives the four channels, from 0 to 1, at a distance of up to 1 from the centre and an angle. */
function paint(renderer: Renderer, rule: (radius: number, angle: number) => number[], isData = false) {
  const data = new Uint8ClampedArray(SIDE * SIDE * 4);
  for (let texel = 0; texel < SIDE * SIDE; texel++) {
    const [x, y] = [texel % SIDE, Math.floor(texel / SIDE)].map((at) => (2 * at + 1) / SIDE - 1);
    data.set(
      rule(Math.hypot(x, y), Math.atan2(-y, x)).map((part) => 255 * part),
      texel * 4,
    );
  }
  return renderer.createTexture({ width: SIDE, height: SIDE, data, format: isData ? 'rgba8unorm' : 'rgba8unorm-srgb' });
}

const ragged = (angle: number) =>
  0.5 * Math.sin(3 * angle + 1) + 0.3 * Math.sin(7 * angle) + 0.2 * Math.sin(13 * angle);
const band = (at: number, middle: number, width: number) => saturate((width - Math.abs(at - middle)) * 120);

export function paintPictures(renderer: Renderer) {
  return {
    puff: paint(renderer, (radius, angle) => {
      const lumps = 0.85 + 0.15 * Math.sin(9 * radius + 3 * ragged(angle));
      return [1, 1, 1, saturate(1 - radius / (0.85 + 0.14 * ragged(angle))) ** 1.3 * lumps];
    }),
    puddle: paint(renderer, (radius, angle) => [1, 1, 1, saturate((0.78 + 0.16 * ragged(angle) - radius) * 9)]),
    scorch: paint(renderer, (radius, angle) => {
      const crack = saturate(1 - Math.abs(Math.sin(3.5 * angle + 1.2 * Math.sin(9 * radius))) * radius * 9);
      const glow = 0.1 + 0.9 * crack * saturate(1.6 - 2.4 * radius);
      return [glow, glow, glow, saturate((0.8 + 0.19 * ragged(2 * angle) - radius) * 2.5)];
    }),
    crater: paint(
      renderer,
      (radius, angle) => {
        const slope = -0.6 * Math.sin(saturate(radius / 0.7) * 2 * Math.PI);
        const normal = [slope * Math.cos(angle), slope * Math.sin(angle), Math.sqrt(1 - slope * slope)];
        return [...normal.map((part) => 0.5 + 0.5 * part), 1];
      },
      true,
    ),
    runes: paint(renderer, (radius, angle) => {
      const strokes = band(radius, 0.86 + 0.04 * Math.sin(36 * angle), 0.012) * saturate(4 + 6 * Math.sin(12 * angle));
      return [1, 1, 1, band(radius, 0.96, 0.012) + band(radius, 0.76, 0.008) + strokes];
    }),
  };
}
