import { type Geometry, spawn, spawnCamera } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { createPrimitiveStage, withAdjacency } from 'drawbridge-gpu/stages';
import type { Sample } from '../site/sample.ts';
import strokes from './ink/strokes.wgsl?raw';
import wash from './ink/wash.wgsl?raw';
import { buildHill, buildSails, HUB } from './ink/windmill.ts';

const PAPER = [0.9, 0.84, 0.7];

export default {
  title: 'Ink',
  summary: 'A primitive stage looks at each triangle and its neighbours, and inks silhouettes and creases.',
  start({ renderer, gui }) {
    const { Transform } = renderer.components;
    const camera = spawnCamera(renderer, { position: [5.5, 5, 18.5], fovY: 0.56, clearColor: PAPER });
    createOrbitControls(renderer, camera, { target: [0, 2.2, 0], minPitch: -0.1, minDistance: 7, maxDistance: 40 });
    const paint = renderer.createMaterial({ unlit: true, shader: { code: wash } });
    const ink = renderer.createMaterial({ color: [0.012, 0.01, 0.025], unlit: true, doubleSided: true });

    const pen = { width: 3, creaseCosine: 0.8 };
    function spawnInked(geometry: Geometry, position: number[]) {
      // One mesh serves both: drawn as it is, its adjacent vertices are left out.
      const input = renderer.createMesh(withAdjacency(geometry));
      const lines = createPrimitiveStage(renderer, {
        input,
        shader: { code: strokes, parameters: pen },
        capacity: 20_000,
      });
      const entity = spawn(renderer, { mesh: input, material: paint, position });
      spawn(renderer, { mesh: lines, material: ink, parent: entity });
      return { entity, lines };
    }
    const [hill, sails] = [spawnInked(buildHill(), [0, 0, 0]), spawnInked(buildSails(), HUB)];

    gui.add(pen, 'width', 0.5, 8);
    gui.add(pen, 'creaseCosine', -1, 0.95).name('creases');
    gui.add({ colour: true }, 'colour').onChange((isColoured: boolean) => {
      renderer.updateMaterial(
        paint,
        isColoured ? { color: [1, 1, 1], emissive: [0, 0, 0] } : { color: [0, 0, 0], emissive: PAPER },
      );
    });
    gui.onChange(() => {
      for (const { lines } of [hill, sails]) renderer.setParameters(lines, pen);
    });

    return (time) => {
      Transform.qz[sails.entity] = Math.sin(time * 0.16);
      Transform.qw[sails.entity] = Math.cos(time * 0.16);
    };
  },
} satisfies Sample;
