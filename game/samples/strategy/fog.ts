// Fog of war: a small texture of what blue sees. The ground reads it in a hook, and red units outside it are hidden.
import { query } from 'bitecs';
import type { Renderer } from 'drawbridge-gpu';
import { smoothstep } from '../../scenery/numbers.ts';
import { BLUE, Unit } from './armies.ts';
import { EXTENT } from './field.ts';
import code from './fog.wgsl?raw';

const SIDE = 128;
/** In texels. */
const SIGHT = 8;
const PERIOD = 0.1;

/** How well a unit sees each texel around its own. */
const DISC = Array.from({ length: (2 * SIGHT + 1) ** 2 }, (_, i) => {
  const [x, z] = [(i % (2 * SIGHT + 1)) - SIGHT, Math.floor(i / (2 * SIGHT + 1)) - SIGHT];
  return { offset: z * SIDE + x, clarity: Math.round(255 * smoothstep(SIGHT, SIGHT - 3, Math.hypot(x, z))) };
}).filter(({ clarity }) => clarity > 0);

export function createFog(renderer: Renderer) {
  const { Transform, Visibility } = renderer.components;
  const [seen, explored, manned] = [0, 0, 0].map(() => new Uint8Array(SIDE * SIDE));
  const texels = { width: SIDE, height: SIDE, data: new Uint8Array(SIDE * SIDE * 4) };
  const fogMap = renderer.createTexture({ ...texels, format: 'rgba8unorm', mipmaps: false });
  const along = (at: number) => Math.floor((at / EXTENT + 0.5) * SIDE);
  const texelOf = (eid: number) => along(Transform.z[eid]) * SIDE + along(Transform.x[eid]);
  let untilNext = 0;

  function look(): void {
    const units = query(renderer.world, [Unit]);
    seen.fill(0);
    manned.fill(0);
    for (const eid of units) {
      const texel = texelOf(eid);
      if (Unit.team[eid] !== BLUE || manned[texel]) continue;
      manned[texel] = 1;
      for (const { offset, clarity } of DISC) seen[texel + offset] = Math.max(seen[texel + offset], clarity);
    }
    for (const eid of units) Visibility.visible[eid] = Number(seen[texelOf(eid)] > 100);
    for (let at = 0; at < seen.length; at++) {
      explored[at] = Math.max(explored[at], seen[at]);
      texels.data[at * 4] = seen[at];
      texels.data[at * 4 + 1] = explored[at];
    }
    renderer.updateTextureRegion(fogMap, { x: 0, y: 0, ...texels });
    untilNext = PERIOD;
  }

  return {
    shader: { code, textures: { fogMap }, parameters: { extent: EXTENT } },
    explored,
    update(seconds: number): void {
      untilNext -= seconds;
      if (untilNext <= 0) look();
    },
    restore(saved: Uint8Array): void {
      explored.set(saved);
      look();
    },
  };
}
