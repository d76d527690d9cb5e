// All that stands still: the ruins, the ground with its pond and woods, and the light.
import { eulerRotation, getWorldMatrix, plane, type Renderer, spawn, spawnLight, srgb } from 'drawbridge-gpu';
import { findNode, type Model, spawnModel } from 'drawbridge-gpu/gltf';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { heightAt, spawnTerrain } from 'drawbridge-gpu/terrain';
import { createGrain } from '../../scenery/grain.ts';
import { createRandom, mix, patches, smoothstep, TURN } from '../../scenery/numbers.ts';
import { boulder, broadleaf, fir } from '../../scenery/plants.ts';
import { LEVEL, WATER } from './layers.ts';
import type { Physics } from './physics.ts';
import waterCode from './water.wgsl?raw';

const SIZE = 150;
const SAMPLES = 129;

/** A meadow in a ring of hills. The pond's water lies at 0. */
function groundHeight(x: number, z: number): number {
  const fromMiddle = Math.hypot(x, z + 3);
  const hills =
    smoothstep(22, 68, fromMiddle) * (15 + 6 * patches(x / 15, z / 15)) + 22 * smoothstep(66, 74, fromMiddle) ** 2;
  const fromPond = Math.hypot((x + 1) / 17, (z - 2) / 13) + 0.05 * patches(x / 3, z / 3);
  return mix(-1.7, 0.9 + hills * (1 - 0.55 * smoothstep(66, 74, fromMiddle)), smoothstep(0.45, 1.1, fromPond));
}

function spawnGround(renderer: Renderer): number {
  const at = (index: number) => (index / (SAMPLES - 1) - 0.5) * SIZE;
  const heights = Float32Array.from({ length: SAMPLES ** 2 }, (_, i) =>
    groundHeight(at(i % SAMPLES), at(Math.floor(i / SAMPLES))),
  );
  return spawnTerrain(renderer, {
    heightmap: { width: SAMPLES, height: SAMPLES, heights },
    size: [SIZE, SIZE],
    material: createGrain(renderer, { size: 0.9, mottle: 0.3, bump: 0.08 }),
    surfaceLayers: [
      { color: srgb('#6a9338') },
      { color: srgb('#877d70'), slope: [0.75, Math.PI / 2] },
      { color: srgb('#cdb584'), height: [-Infinity, 0.35], heightBlend: 0.3 },
    ],
  });
}

function plant(renderer: Renderer, physics: Physics, ground: number): void {
  const shapes = [fir([0.04, 0.2, 0.08], 7), broadleaf([0.17, 0.36, 0.04], 7), broadleaf([0.75, 0.3, 0.04], 7)];
  const [rock, ...trees] = [boulder([0.3, 0.28, 0.25]), ...shapes].map((shape) => renderer.createMesh(shape));
  const material = renderer.createMaterial({ roughness: 1 });
  const random = createRandom(2);
  for (let i = 0; i < 260; i++) {
    const [angle, distance] = [random(0, TURN), random(25, 62)];
    const [x, z] = [distance * Math.sin(angle), distance * Math.cos(angle) - 3];
    const isRock = i % 5 === 0;
    const entity = spawn(renderer, {
      mesh: isRock ? rock : trees[Math.floor(random() ** 1.5 * trees.length)],
      material,
      position: [x, heightAt(renderer, ground, x, z), z],
      rotation: eulerRotation([0, random(0, TURN), 0]),
      scale: isRock ? random(1, 2.5) : random(5.5, 9),
      static: true,
    });
    physics.addFixed(entity);
  }
}

/** Gives the places that the file marks, by what is to start there. */
export function spawnLevel(renderer: Renderer, physics: Physics, model: Model, isSoftware: boolean) {
  const ruins = spawnModel(renderer, model, { static: true, layers: LEVEL });
  const ground = spawnGround(renderer);
  physics.addFixed(ruins);
  physics.addFixed(ground);
  plant(renderer, physics, ground);

  const parameters = { murk: srgb('#1d5a58'), absorption: [0.9, 0.32, 0.3] };
  spawn(renderer, {
    mesh: renderer.createMesh(plane({ size: [44, 40], facing: 'y' })),
    material: renderer.createMaterial({ label: 'water', roughness: 0.08, shader: { code: waterCode, parameters } }),
    layers: WATER,
    castShadows: false,
  });

  setSky(renderer, { clouds: isSoftware ? 0 : 0.35 });
  setFog(renderer, { density: 0.006, start: 22 });
  const shadows = { distance: 45, cascades: isSoftware ? 1 : 3 };
  spawnLight(renderer, { direction: [0.62, -0.55, -0.5], color: srgb('#fff0d8'), intensity: 3.8, shadows });

  return (kind: string) =>
    model.nodes
      .filter(({ extras }) => extras.spawn === kind)
      .map((node) => Array.from(getWorldMatrix(renderer, findNode(renderer, ruins, node))).slice(12, 15));
}
