import {
  lookRotation,
  spawn,
  spawnCamera,
  spawnClipPlane,
  spawnGroup,
  spawnLight,
  sphere,
  torus,
} from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import type { Sample } from '../site/sample.ts';

// From the outside in. Each shell has a layer and a plane of its own, so each is cut less than the last.
const SHELLS = [
  { radius: 2, skin: [0.03, 0.2, 0.6], cut: [0.35, 0.2, 0.1] },
  { radius: 1.8, skin: [0.55, 0.08, 0.02], cut: [0.85, 0.16, 0.02] },
  { radius: 1.2, skin: [0.9, 0.35, 0.02], cut: [1, 0.5, 0.04] },
  { radius: 0.65, skin: [1, 0.75, 0.2], cut: [1, 0.9, 0.5] },
];

export default {
  title: 'Cut-away',
  summary: 'Clip planes open a planet of hollow shells, and stencil caps make each cut look solid.',
  options: { toneMapping: 'neutral' },
  start({ renderer, gui }) {
    const { Transform, ClipPlane } = renderer.components;
    const camera = spawnCamera(renderer, {
      position: [5.8, 2.6, 4.6],
      fovY: 0.65,
      layers: ~0,
      clearColor: [0.004, 0.006, 0.016],
    });
    createOrbitControls(renderer, camera, { minDistance: 3, maxDistance: 20 });
    spawnLight(renderer, { direction: [-0.6, -0.7, -0.6] });
    spawnLight(renderer, { type: 'ambient', intensity: 0.2 });

    const ball = sphere({ radius: 1, segments: 64, rings: 32 });
    const outside = renderer.createMesh(ball);
    // A cavity is the same surface, turned inside out.
    const inside = renderer.createMesh({
      ...ball,
      indices: ball.indices.toReversed(),
      normals: ball.normals.map((v) => -v),
    });
    const knife = spawnGroup(renderer);
    const planes = SHELLS.map(({ radius, skin, cut }, i) => {
      const shell = { material: renderer.createMaterial({ color: skin, roughness: 0.45 }), layers: 1 << i };
      spawn(renderer, { ...shell, mesh: outside, scale: radius });
      if (SHELLS[i + 1]) spawn(renderer, { ...shell, mesh: inside, scale: SHELLS[i + 1].radius + 0.02 });
      const cap = renderer.createMaterial({ color: cut, emissive: cut.map((channel) => channel * 0.08 * i) });
      return spawnClipPlane(renderer, { parent: knife, normal: [0, 0, -1], layers: shell.layers, cap });
    });
    spawn(renderer, {
      mesh: renderer.createMesh(torus({ radius: 2.9, tube: 0.22, segments: 96 })),
      material: renderer.createMaterial({ color: [0.7, 0.65, 0.55], roughness: 0.4 }),
      rotation: lookRotation([0, 0.15, -1], [0.25, 1, 0]),
      scale: [1, 0.6, 1],
    });

    const settings = { depth: 0, steps: 0.25, caps: true };
    gui.add(settings, 'depth', -2, 2);
    gui.add(settings, 'steps', 0, 0.5);
    gui.add(settings, 'caps');
    return (time) => {
      const turn = 0.2 * Math.sin(0.4 * time);
      Transform.qy[knife] = Math.sin(turn / 2);
      Transform.qw[knife] = Math.cos(turn / 2);
      for (const [i, plane] of planes.entries()) {
        Transform.z[plane] = settings.depth + (i - 1.5) * settings.steps;
        ClipPlane.cap[plane] = Number(settings.caps);
      }
    };
  },
} satisfies Sample;
