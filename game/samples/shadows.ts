import {
  box,
  cone,
  cylinder,
  lookRotation,
  plane,
  spawn,
  spawnCamera,
  spawnLight,
  sphere,
  torus,
} from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import type { Sample } from '../site/sample.ts';

const COLUMNS = 12;
const RING = 5.2;
const GOLDEN_ANGLE = 2.39996;

export default {
  title: 'Sun and shadows',
  summary: 'One sun, cascades of shadow from here to the haze, and a sky that follows it through the day.',
  options: { toneMapping: 'neutral' },
  start({ renderer, gui, isSoftware }) {
    const { Transform, Light } = renderer.components;
    const camera = spawnCamera(renderer, { position: [7, 7.5, 18], fovY: 0.8, far: 2000 });
    createOrbitControls(renderer, camera, { target: [0, 2.4, 0], minPitch: -0.05, minDistance: 3, maxDistance: 90 });
    setSky(renderer, { clouds: 0.45, ambient: 0.8 });
    setFog(renderer, { density: 0.005, start: 30, heightFalloff: 0.03 });
    const shadows = { size: isSoftware ? 1024 : 2048, cascades: isSoftware ? 2 : 4, distance: isSoftware ? 90 : 200 };
    const sun = spawnLight(renderer, { shadows });

    const stone = renderer.createMaterial({ color: [0.76, 0.68, 0.56], roughness: 0.85 });
    const plant = renderer.createMaterial({ roughness: 1 });
    const [block, drum, spire] = [box(), cylinder({ segments: 48 }), cone({ segments: 7 })].map((shape) =>
      renderer.createMesh(shape),
    );
    spawn(renderer, {
      mesh: renderer.createMesh(plane({ size: [4000, 4000], facing: 'y' })),
      material: renderer.createMaterial({ color: [0.24, 0.3, 0.08], roughness: 1 }),
      castShadows: false,
    });

    // A round temple: three steps, and columns that carry a ring of lintels.
    for (let step = 0; step < 3; step++) {
      const width = 2 * RING + 4.2 - 1.2 * step;
      spawn(renderer, { mesh: drum, material: stone, position: [0, 0.125 + step / 4, 0], scale: [width, 0.25, width] });
    }
    for (let i = 0; i < COLUMNS; i++) {
      const place = (turn: number, radius: number, y: number) => {
        const angle = ((i + turn) / COLUMNS) * 2 * Math.PI;
        const outwards = [Math.sin(angle), 0, Math.cos(angle)];
        return {
          material: stone,
          position: [outwards[0] * radius, y, outwards[2] * radius],
          rotation: lookRotation(outwards),
        };
      };
      spawn(renderer, { mesh: block, ...place(0, RING, 0.87), scale: [0.95, 0.24, 0.95] });
      spawn(renderer, { mesh: drum, ...place(0, RING, 3), scale: [0.62, 4.1, 0.62] });
      spawn(renderer, { mesh: block, ...place(0, RING, 5.15), scale: [0.95, 0.24, 0.95] });
      if (i % 5 !== 2) spawn(renderer, { mesh: block, ...place(0.5, RING * 0.966, 5.55), scale: [2.85, 0.56, 0.7] });
    }
    const gold = renderer.createMaterial({ color: [1, 0.7, 0.28], metallic: 1, roughness: 0.25 });
    const hoop = renderer.createMesh(torus({ radius: 1, tube: 0.06, segments: 64 }));
    const hoops = [1.4, 1.75].map((scale) =>
      spawn(renderer, { mesh: hoop, material: gold, position: [0, 3, 0], scale }),
    );
    spawn(renderer, {
      mesh: renderer.createMesh(sphere({ radius: 1 })),
      material: renderer.createMaterial({ color: [0.05, 0.45, 0.6, 0.6], roughness: 0.08 }),
      position: [0, 3, 0],
    });

    // Firs on a sunflower's spiral, which spreads them evenly without rows.
    for (let i = 0; i < (isSoftware ? 300 : 2500); i++) {
      const radius = Math.sqrt(26 ** 2 + i * 42) + 3 * Math.sin(i * 5.7);
      const [x, z] = [radius * Math.sin(i * GOLDEN_ANGLE), radius * Math.cos(i * GOLDEN_ANGLE)];
      // Clearings let the low sun in.
      if (Math.sin(x / 17 + 2) * Math.cos(z / 21) > 0.1 || Math.hypot(x - 30, z - 12) < 26) continue;
      const size = 1 + 0.35 * Math.sin(i * 12.9);
      const part = (y: number, width: number, height: number) => {
        return {
          material: plant,
          position: [x, y * size, z],
          scale: [width * size, height * size, width * size],
          static: true,
        };
      };
      const tint = [0.07 + 0.04 * Math.sin(i * 3.1), 0.16 + 0.04 * Math.sin(i * 7.3), 0.05];
      spawn(renderer, { mesh: block, ...part(0.6, 0.35, 1.2), tint: [0.12, 0.07, 0.04] });
      for (let tier = 0; tier < 3; tier++) {
        spawn(renderer, { mesh: spire, ...part(2.5 + 1.35 * tier, 3.2 - 0.75 * tier, 2.8 - 0.2 * tier), tint });
      }
    }

    const turn = (entity: number, direction: number[]) => {
      [Transform.qx[entity], Transform.qy[entity], Transform.qz[entity], Transform.qw[entity]] =
        lookRotation(direction);
    };
    const settings = { hour: 16.1, running: false, ...shadows };
    gui.add(settings, 'hour', 5, 19).listen();
    gui.add(settings, 'running');
    gui.add(settings, 'cascades', 1, 4, 1);
    gui.add(settings, 'distance', 20, 400);
    gui.add(settings, 'size', [256, 512, 1024, 2048]);

    return (time, delta) => {
      if (settings.running) settings.hour = 5 + ((settings.hour - 5 + delta / 3) % 14);
      const angle = ((settings.hour - 6) / 12) * Math.PI;
      const height = Math.sin(angle) * 0.85;
      turn(sun, [Math.cos(angle), -height, 0.35 * Math.sin(angle)]);
      // The lower the sun, the more air takes the blue out of it.
      const air = 1 / Math.max(height + 0.05, 0.001);
      Light.g[sun] = Math.exp(-0.075 * air);
      Light.b[sun] = Math.exp(-0.2 * air);
      Light.intensity[sun] = 5.5 * Math.exp(-0.04 * air);
      Light.shadowCascades[sun] = settings.cascades;
      Light.shadowDistance[sun] = settings.distance;
      Light.shadowSize[sun] = settings.size;
      turn(hoops[0], [Math.sin(time * 0.5), 0.9, Math.cos(time * 0.5)]);
      turn(hoops[1], [Math.cos(time * 0.3), -1.4, Math.sin(time * 0.3)]);
    };
  },
} satisfies Sample;
