import { type Renderer, spawn } from 'drawbridge-gpu';
import { createTessellation } from 'drawbridge-gpu/stages';
import stageCode from './sea-stage.wgsl?raw';
import surfaceCode from './sea-surface.wgsl?raw';
import wavesCode from './waves.wgsl?raw';

const PATCHES = 32;
const WAVES = Array.from({ length: 12 }, (_, i) => {
  const heading = 2.4 + Math.sin(i * 2.1) * (0.7 + i * 0.08);
  const number = 0.42 * 1.42 ** i;
  return [Math.cos(heading), Math.sin(heading), number, (0.15 * 0.9 ** i) / number];
});

/** The height of the longest wave, which is what a boat rides. */
export function swellHeight(x: number, z: number, time: number): number {
  const [[alongX, alongZ, number, height]] = WAVES;
  return height * Math.sin(number * (alongX * x + alongZ * z) - Math.sqrt(9.8 * number) * time * 0.7);
}

/** Flat quads, which grow towards the horizon. The stage divides and displaces them. */
export function spawnSea(renderer: Renderer, isSoftware: boolean) {
  const along = (step: number) => 3 * (step - PATCHES / 2) + 1500 * ((2 * step) / PATCHES - 1) ** 9;
  const positions: number[] = [];
  for (let cell = 0; cell < PATCHES ** 2; cell++) {
    const [column, row] = [cell % PATCHES, Math.floor(cell / PATCHES)];
    for (const corner of [0, 1, 2, 3]) positions.push(along(column + (corner >> 1)), 0, along(row + (corner & 1)));
  }
  const parameters = { waves: { type: `array<vec4f, ${WAVES.length}>`, value: WAVES.flat() } } as const;
  const mesh = createTessellation(renderer, {
    label: 'sea',
    input: renderer.createMesh({ topology: 'patch-list', patchSize: 4, positions }),
    shader: { code: stageCode + wavesCode, parameters },
    spacing: 'fractional-even',
    capacity: 100_000,
  });
  const constants = { WAVE_COUNT: isSoftware ? 7 : WAVES.length };
  const material = renderer.createMaterial({ shader: { code: surfaceCode + wavesCode, parameters, constants } });
  spawn(renderer, { mesh, material, castShadows: false });
  return mesh;
}
