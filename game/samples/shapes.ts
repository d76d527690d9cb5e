import { box, capsule, cone, cylinder, spawn, spawnCamera, spawnLight, sphere, torus } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setEnvironment } from 'drawbridge-gpu/lighting';
import type { Sample } from '../site/sample.ts';

const COLORS = [
  [0.85, 0.16, 0.1],
  [0.95, 0.5, 0.06],
  [0.25, 0.6, 0.2],
  [0.04, 0.45, 0.6],
  [0.2, 0.2, 0.75],
  [0.7, 0.2, 0.5],
];

export default {
  title: 'Shapes',
  summary: 'The built-in shapes, moved by plain writes to their components. Start reading here.',
  options: { toneMapping: 'neutral' },
  start({ renderer, gui }) {
    const { Transform } = renderer.components;
    const camera = spawnCamera(renderer, { position: [0, 3.6, 7], fovY: 0.6, clearColor: [0.05, 0.07, 0.11] });
    createOrbitControls(renderer, camera, { target: [0, 0, 0], minPitch: 0.05, minDistance: 3, maxDistance: 20 });
    setEnvironment(renderer, { intensity: 0.45 });
    spawnLight(renderer, {
      direction: [0.6, -1, -0.4],
      color: [1, 0.95, 0.85],
      shadows: { cascades: 1, distance: 14 },
    });

    spawn(renderer, {
      mesh: renderer.createMesh(cylinder({ radius: 3, height: 0.2, segments: 96 })),
      material: renderer.createMaterial({ color: [0.55, 0.52, 0.47] }),
      position: [0, -0.1, 0],
    });
    const material = renderer.createMaterial({ roughness: 0.35 });
    const shapes = [box({ size: [0.8, 0.8, 0.8] }), sphere(), cone(), torus(), cylinder({ radius: 0.4 }), capsule()];
    const entities = shapes.map((shape, i) =>
      spawn(renderer, { mesh: renderer.createMesh(shape), material, tint: COLORS[i] }),
    );

    const settings = { speed: 0.3, roughness: 0.35 };
    gui.add(settings, 'speed', 0, 2);
    gui
      .add(settings, 'roughness', 0, 1)
      .onChange((roughness: number) => renderer.updateMaterial(material, { roughness }));

    let turn = 0;
    return (time, delta) => {
      turn += settings.speed * delta;
      entities.forEach((entity, i) => {
        const angle = turn + (i / entities.length) * 2 * Math.PI;
        Transform.x[entity] = 2 * Math.sin(angle);
        Transform.y[entity] = 0.75 + 0.15 * Math.sin(2 * time + i);
        Transform.z[entity] = 2 * Math.cos(angle);
      });
    };
  },
} satisfies Sample;
