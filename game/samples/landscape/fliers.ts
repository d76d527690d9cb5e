// What moves: flocks of birds and hot-air balloons. Writing their Transforms is all that it takes.
import { type Renderer, spawn } from 'drawbridge-gpu';
import { lowPoly, type Rgb, type Ring } from '../../scenery/low-poly.ts';
import { createRandom, TURN } from '../../scenery/numbers.ts';
import { MAP, MIRRORED, SEASONS } from './layers.ts';

const FLOCKS = 4;
// biome-ignore format: two wings
const BIRD = { positions: [0, 0, 0.5, 1, 0.5, -0.2, 0, 0, -0.3, -1, 0.5, -0.2], indices: [0, 1, 2, 0, 2, 3] };
const CREAM: Rgb = [0.9, 0.82, 0.65];
const WICKER: Rgb = [0.2, 0.1, 0.04];
const CLOTHS: Rgb[] = [
  [0.8, 0.06, 0.04],
  [0.02, 0.3, 0.55],
  [0.95, 0.45, 0.02],
  [0.02, 0.42, 0.33],
];
// biome-ignore format: radius and height
const ENVELOPE = [[0.1, 0.2], [0.3, 0.45], [0.45, 0.68], [0.5, 0.88], [0.45, 1.08], [0.28, 1.24], [0, 1.31]];

export function releaseBirds(renderer: Renderer, count: number) {
  const { x, y, z, qy, qw, sy } = renderer.components.Transform;
  const mesh = renderer.createMesh({ ...BIRD, label: 'bird' });
  const material = renderer.createMaterial({ label: 'bird', emissive: [0.35, 0.33, 0.3], doubleSided: true });
  const random = createRandom(2);
  const scatter = () => random(-1, 1) + random(-1, 1);
  const birds = Array.from({ length: count }, (_, i) => ({
    entity: spawn(renderer, { mesh, material, layers: SEASONS, scale: 0.9, castShadows: false }),
    flock: i % FLOCKS,
    lag: scatter() * 0.32,
    side: scatter(),
    lift: scatter(),
  }));

  return (time: number) => {
    for (const { entity, flock, lag, side, lift } of birds) {
      const angle = time * 0.07 + flock * 1.7 + lag;
      // A wave runs through each flock, which draws it out into a twisting ribbon.
      const wave = angle * 5 + time * 0.35 + flock;
      const radius = 130 + 55 * flock + 22 * Math.sin(wave) + side * (11 + 8 * Math.cos(wave * 1.3));
      x[entity] = radius * Math.sin(angle);
      y[entity] = 45 + 16 * flock + 14 * Math.cos(wave * 0.8) + lift * 4;
      z[entity] = radius * Math.cos(angle) * 1.2;
      qy[entity] = Math.sin(angle / 2 + TURN / 8);
      qw[entity] = Math.cos(angle / 2 + TURN / 8);
      sy[entity] = 0.1 + Math.abs(Math.sin(time * 5 + side * 40));
    }
  };
}

function balloon(cloth: Rgb) {
  const stripes = ENVELOPE.slice(1).map((top, band) => ({
    sides: 14,
    rings: [ENVELOPE[band], top].map(([radius, y]): Ring => [radius, y, band % 2 ? CREAM : cloth]),
  }));
  // biome-ignore format: a table
  return lowPoly(...stripes, { sides: 4, rings: [[0, 0, WICKER], [0.07, 0, WICKER], [0.08, 0.1, WICKER], [0, 0.1, WICKER]] });
}

export function launchBalloons(renderer: Renderer, count: number) {
  const { x, y, z } = renderer.components.Transform;
  const meshes = CLOTHS.map((cloth) => renderer.createMesh({ ...balloon(cloth), label: 'balloon' }));
  const random = createRandom(8);
  const balloons = Array.from({ length: count }, (_, i) => ({
    entity: spawn(renderer, { mesh: meshes[i % meshes.length], scale: 26, layers: SEASONS | MAP | MIRRORED }),
    radius: random(60, 300),
    start: i * 2.4,
    height: random(45, 165),
  }));

  return (time: number) => {
    for (const { entity, radius, start, height } of balloons) {
      const angle = start + (time * 3) / radius;
      x[entity] = radius * Math.sin(angle);
      y[entity] = height + 8 * Math.sin(time * 0.2 + start);
      z[entity] = radius * Math.cos(angle) * 1.3;
    }
  };
}
