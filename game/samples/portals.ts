import { spawn, spawnCamera, spawnMirror, spawnPortal, sphere } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import type { Sample } from '../site/sample.ts';
import { spawnDaylight } from './village/daylight.ts';
import { createRing } from './village/ring.ts';
import { SEASONS, spawnVillage, yaw } from './village/village.ts';

const FAR_AWAY = 500;
const RADIUS = 1.7;

export default {
  title: 'Portals and mirrors',
  summary: 'A portal to a village far away, and a mirror that sees it. Each is a lens with a view of its own.',
  options: { toneMapping: 'neutral' },
  start({ renderer, gui, isSoftware }) {
    const { Transform, Lens } = renderer.components;
    const camera = spawnCamera(renderer, { position: [0.4, 2.6, 6.2], fovY: 0.85, far: 100 });
    createOrbitControls(renderer, camera, { target: [0, 1.5, -1], minPitch: -0.05, minDistance: 3, maxDistance: 20 });
    spawnDaylight(renderer, isSoftware);
    spawnVillage(renderer, SEASONS.summer, { green: 6.2 });
    spawnVillage(renderer, SEASONS.autumn, { green: 2.5, position: [FAR_AWAY, 0, 0] });

    const { disc: mesh, frame } = createRing(renderer);
    const standing = (x: number, turn: number) => ({
      mesh,
      position: [x, RADIUS + 0.1, -1],
      rotation: yaw(turn),
      scale: RADIUS,
    });
    const there = spawnPortal(renderer, standing(FAR_AWAY, Math.PI));
    const here = spawnPortal(renderer, { ...standing(-2.1, 0.55), exit: there });
    Lens.exit[there] = here;
    const mirror = spawnMirror(renderer, standing(2.1, -0.8));
    frame(here, [1, 0.35, 0.03], 1);
    frame(there, [0.1, 0.5, 1], 1);
    frame(mirror, [0.9, 0.9, 0.9]);

    const ball = spawn(renderer, {
      mesh: renderer.createMesh(sphere({ radius: 0.35 })),
      material: renderer.createMaterial({ color: [0.8, 0.04, 0.1], roughness: 0.25 }),
    });
    gui.add({ recursion: 3 }, 'recursion', 1, 7, 1).onChange((depth: number) => {
      for (const lens of [here, there, mirror]) Lens.recursion[lens] = depth;
    });
    return (time) => {
      Transform.x[ball] = 0.3 + 0.6 * Math.cos(time);
      Transform.y[ball] = 0.35 + Math.abs(Math.sin(2.2 * time));
      Transform.z[ball] = 0.6 * Math.sin(time);
    };
  },
} satisfies Sample;
