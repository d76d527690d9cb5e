import { spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { createMeshStage } from 'drawbridge-gpu/stages';
import { heightAt, noiseHeightmap, spawnTerrain, withTerrain } from 'drawbridge-gpu/terrain';
import type { Sample } from '../site/sample.ts';
import code from './grass/blades.wgsl?raw';

const BLADES_IN_A_TILE = 32;
/** Both sides of a blade are lit alike, as if the sun shone through it. */
const TRANSLUCENT = `fn surface(given: Surface) -> Surface {
  var blade = given;
  blade.normal *= select(-1.0, 1.0, given.frontFacing);
  return blade;
}`;

export default {
  title: 'Grass',
  summary: 'A mesh stage grows every blade on the terrain anew in each frame, only where the camera looks.',
  options: { toneMapping: 'neutral' },
  start({ renderer, gui, isSoftware }) {
    const ground = spawnTerrain(renderer, {
      heightmap: noiseHeightmap({ width: 257, seed: 4, features: 5, ridges: 0.1, gain: 0.4 }),
      size: [600, 600],
      heightScale: 55,
      pixelError: isSoftware ? 6 : 1.5,
      surfaceLayers: [{ color: [0.15, 0.25, 0.035], roughness: 1 }],
    });
    const floor = (x: number, z: number) => heightAt(renderer, ground, x, z) + 1.1;
    const target = [0, floor(0, 0), 0];
    const camera = spawnCamera(renderer, { position: [3, floor(3, 5) + 0.5, 5], fovY: 0.8 });
    createOrbitControls(renderer, camera, { target, floor, minDistance: 1, maxDistance: 20, autoRotate: 0.03 });
    setSky(renderer, { clouds: isSoftware ? 0 : 0.45 });
    setFog(renderer, { density: 0.003, start: 15 });
    spawnLight(renderer, { direction: [0.75, -0.55, 0.3], color: [1, 0.9, 0.72], intensity: 4 });

    const [tiles, tileSize, layers] = isSoftware ? [12, 1.2, 3] : [48, 0.4, 4];
    const parameters = { tiles, tileSize, wind: 0.5 };
    const grass = createMeshStage(renderer, {
      label: 'grass',
      workgroups: [tiles, tiles, layers],
      workgroupSize: BLADES_IN_A_TILE,
      maxVertices: 6 * BLADES_IN_A_TILE,
      maxPrimitives: 3 * BLADES_IN_A_TILE,
      capacity: tiles ** 2 * 100,
      shader: withTerrain(renderer, ground, { code, parameters }),
    });
    const material = renderer.createMaterial({ roughness: 1, doubleSided: true, shader: { code: TRANSLUCENT } });
    spawn(renderer, { mesh: grass, material });

    gui.add(parameters, 'wind', 0, 1.5).onChange((wind: number) => renderer.setParameters(grass, { wind }));
  },
} satisfies Sample;
