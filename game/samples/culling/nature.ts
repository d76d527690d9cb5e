import { vec3 } from 'gl-matrix';
import { bumps, lump, sheets } from './shapes.ts';

const TIERS = 8;
const TRUNK = 0.12;

/** A fir of height 1, as one sheet wrapped round its trunk: tiers of drooping, ragged boughs. */
export function fir(columns: number, seed: number) {
  return sheets(1, columns, columns, (u, v) => {
    const angle = -2 * Math.PI * u;
    const [x, z] = [Math.cos(angle), Math.sin(angle)];
    if (v < TRUNK) return { position: [x * 0.022, v * 1.5, z * 0.022], color: [0.1, 0.055, 0.03] };
    const up = (v - TRUNK) / (1 - TRUNK);
    const tier = Math.floor(up * TIERS);
    // Out quickly along the underside of a tier, and slowly back in along its top.
    const within = up * TIERS - tier;
    const out = Math.min(within / 0.25, (1 - within) / 0.75);
    const boughs = 1 + 0.2 * Math.sin(angle * 7 + tier * 2.4 + seed) + 0.3 * bumps([x * 5 + seed, up * 30, z * 5], 2);
    const radius = (1 - up) * 0.26 * (0.35 + 0.65 * out * boughs);
    const light = 0.25 + out * boughs;
    return {
      position: [x * radius, 0.18 + 0.82 * up - 0.45 * out * radius, z * radius],
      color: [0.06 * light * light, 0.17 * light, 0.045 * light],
    };
  });
}

export function boulder(cells: number) {
  return lump(cells, (direction) => {
    const height = bumps(vec3.scale([0, 0, 0], direction, 2.2), 5);
    const moss = Math.min(1, Math.max(0, 3 * (direction[1] - 0.6 - height)));
    return { radius: 1 + 0.55 * height, color: [...vec3.lerp([0, 0, 0], [0.32, 0.3, 0.28], [0.12, 0.2, 0.04], moss)] };
  });
}
