import { plane, spawnCamera, spawnLens, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { setLevels } from 'drawbridge-gpu/stages';
import type { Sample } from '../site/sample.ts';
import { spawnBoat } from './tessellation/boat.ts';
import { spawnSea, swellHeight } from './tessellation/sea.ts';

export default {
  title: 'Tessellation',
  summary: 'A boat of five Bézier patches on a displaced sea. Come closer, and both get more triangles.',
  options: { toneMapping: 'neutral' },
  start({ renderer, canvas, gui, isSoftware }) {
    const { Transform } = renderer.components;
    const camera = spawnCamera(renderer, { position: [5.5, 3.8, 12], fovY: 0.75, far: 4000 });
    createOrbitControls(renderer, camera, { target: [0, 2.4, 0], minPitch: 0, minDistance: 4, maxDistance: 60 });
    setSky(renderer, { clouds: isSoftware ? 0 : 0.4 });
    setFog(renderer, { density: 0.002, heightFalloff: 0.02 });
    const shadows = !isSoftware && { cascades: 2, distance: 40 };
    spawnLight(renderer, { direction: [0.45, -0.55, -0.7], color: [1, 0.93, 0.82], shadows });

    const sea = spawnSea(renderer, isSoftware);
    const { boat, meshes } = spawnBoat(renderer);
    const lens = spawnLens(renderer, {
      mesh: renderer.createMesh(plane({ size: [4, 1] })),
      space: 'screen',
      position: [0, 0.5, 0],
      inside: { pipeline: renderer.createPipeline({ edges: { color: [0.01, 0.02, 0.04, 0.75], width: 1 } }) },
    });

    const settings = { detail: isSoftware ? 10 : 24, triangles: 0.5 };
    const divide = (max: number) => {
      setLevels(renderer, sea, { near: 5, far: 150, max });
      for (const mesh of meshes) setLevels(renderer, mesh, { near: 8, far: 150, min: 2, max });
    };
    divide(settings.detail);
    gui.add(settings, 'detail', 2, 32, 1).onChange(divide);
    gui.add(settings, 'triangles', 0, 1).name('show triangles');

    return (time) => {
      // The lens is four viewport heights wide, and slides in from the right.
      Transform.x[lens] = 1 - settings.triangles + (2 * canvas.height) / canvas.width;
      const height = (x: number, z: number) => swellHeight(x, z, time);
      Transform.y[boat] = height(0, 0);
      Transform.qz[boat] = (height(2, 0) - height(-2, 0)) / 10;
      Transform.qx[boat] = 0.05 + (height(0, -1) - height(0, 1)) / 6;
    };
  },
} satisfies Sample;
