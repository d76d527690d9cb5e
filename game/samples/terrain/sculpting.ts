// The brushes, and the ring that shows where they work.
import { removeEntity } from 'bitecs';
import { type Renderer, spawn } from 'drawbridge-gpu';
import { heightAt, type Stroke, sculptTerrain, withTerrain } from 'drawbridge-gpu/terrain';
import cursorCode from './cursor.wgsl?raw';
import { GROUND, PEAK, SCENERY } from './land.ts';

export const TOOLS = ['raise', 'lower', 'smooth', 'flatten'] as const;
export type Tool = (typeof TOOLS)[number];

/** In units a second, at the brush's centre. */
const SPEED = 70;
const RING = Array.from({ length: 96 }, (_, i) => [Math.cos((i * Math.PI) / 48), 0, Math.sin((i * Math.PI) / 48)]);

export function sculpt(renderer: Renderer, ground: number, tool: Tool, at: number[], radius: number, delta: number) {
  const towards = (y: number, goal: number, weight: number) => y + (goal - y) * Math.min(8 * delta * weight, 1);
  const around = (x: number, z: number, step: number) =>
    heightAt(renderer, ground, x - step, z) +
    heightAt(renderer, ground, x + step, z) +
    heightAt(renderer, ground, x, z - step) +
    heightAt(renderer, ground, x, z + step);
  const strokes: Record<Tool, Stroke> = {
    raise: (y, weight) => y + SPEED * delta * weight,
    lower: (y, weight) => y - SPEED * delta * weight,
    smooth: (y, weight, x, z) => towards(y, around(x, z, radius / 8) / 4, weight),
    flatten: (y, weight) => towards(y, at[1], weight),
  };
  sculptTerrain(renderer, ground, { center: [at[0], at[2]], radius }, strokes[tool]);
}

export function spawnCursor(renderer: Renderer, ground: number) {
  const { Transform, Params, Visibility } = renderer.components;
  const mesh = renderer.createMesh({
    positions: RING.flat(),
    topology: 'line-loop',
    bounds: { min: [-PEAK, -PEAK, -PEAK], max: [PEAK, 3 * PEAK, PEAK] },
    shader: withTerrain(renderer, ground, { code: cursorCode }),
  });
  const material = renderer.createMaterial({ color: [1, 0.75, 0.2], unlit: true });
  const pipeline = renderer.createPipeline({ lineWidth: 3, depthTest: false, order: 1 });
  const look = { mesh, material, pipeline, layers: SCENERY | GROUND, castShadows: false };
  const ring = spawn(renderer, { ...look, params: [1, 0, 0, 0], visible: false });
  return {
    show(at: number[] | undefined, radius: number) {
      Visibility.visible[ring] = at ? 1 : 0;
      if (at) [Transform.x[ring], Transform.z[ring], Params.x[ring]] = [at[0], at[2], radius];
    },
    remove() {
      removeEntity(renderer.world, ring);
      renderer.destroyMesh(mesh);
      renderer.destroyMaterial(material);
      renderer.destroyPipeline(pipeline);
    },
  };
}
