// All that units are drawn with. Its names are the ones that a save knows them by.
import type { Renderer } from 'drawbridge-gpu';
import { loadGltf } from 'drawbridge-gpu/gltf';
import { createSpriteSheet } from 'drawbridge-gpu/sprites';
import explorerUrl from '../../../assets/explorer.glb?url';
import { lowPoly, type Rgb, shade } from '../../scenery/low-poly.ts';

export type Kit = Awaited<ReturnType<typeof loadKit>>;

/** A health bar has a frame for each length of its filling, from empty to full. */
export const BAR_STEPS = 14;
const [BAR_WIDTH, BAR_HEIGHT] = [BAR_STEPS + 2, 4];

const SKIN: Rgb = [0.75, 0.45, 0.28];
const STEEL: Rgb = [0.55, 0.58, 0.62];
const WOOD: Rgb = [0.2, 0.1, 0.04];

// biome-ignore format: a table
const soldier = (cloth: Rgb) => lowPoly(
  { sides: 4, rings: [[0.2, -0.05, shade(cloth, 0.3)], [0.34, 0.75, cloth], [0, 0.95, cloth]] },
  { sides: 4, rings: [[0.13, 0.85, SKIN], [0.2, 1.1, SKIN]] },
  { sides: 4, rings: [[0.25, 1.08, shade(cloth, 1.2)], [0, 1.38, STEEL]] },
  { sides: 3, at: [-0.33, 0, 0.2], rings: [[0.06, 0.1, WOOD], [0, 2, STEEL]] },
);

function paintBars(): Uint8Array {
  const texels = new Uint8Array(BAR_WIDTH * BAR_HEIGHT * (BAR_STEPS + 1) * 4);
  for (let at = 0; at < texels.length / 4; at++) {
    const [x, row] = [at % BAR_WIDTH, Math.floor(at / BAR_WIDTH)];
    const [y, length] = [row % BAR_HEIGHT, Math.floor(row / BAR_HEIGHT)];
    const isFilled = x >= 1 && x <= length && y > 0 && y < BAR_HEIGHT - 1;
    const share = length / BAR_STEPS;
    const filling = share > 0.6 ? [80, 240, 90] : share > 0.3 ? [255, 205, 40] : [255, 70, 50];
    texels.set([...(isFilled ? filling : [16, 18, 22]), 255], at * 4);
  }
  return texels;
}

export async function loadKit(renderer: Renderer, signal: AbortSignal) {
  const texture = renderer.createTexture({ width: BAR_WIDTH, height: BAR_HEIGHT * (BAR_STEPS + 1), data: paintBars() });
  return {
    captain: await loadGltf(renderer, explorerUrl, { signal }),
    soldiers: [soldier([0.03, 0.16, 0.85]), soldier([0.7, 0.03, 0.02])].map((shape) => renderer.createMesh(shape)),
    cloth: renderer.createMaterial({ roughness: 0.8 }),
    // Opaque sprites need no sorting, so ten thousand cost the CPU no more than the soldiers do.
    bars: createSpriteSheet(renderer, { texture, rows: BAR_STEPS + 1, texelsPerUnit: 18, alphaMode: 'opaque' }),
  };
}
