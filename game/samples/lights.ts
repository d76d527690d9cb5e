import { box, lookRotation, plane, spawn, spawnCamera, spawnLight, sphere, torus } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setBloom, setFog } from 'drawbridge-gpu/lighting';
import type { Sample } from '../site/sample.ts';

const LIGHTS = 1000;
const RADIUS = 42;
const GOLDEN_ANGLE = 2.39996;
const COLORS = [
  [1, 0.3, 0.05],
  [1, 0.55, 0.12],
  [1, 0.08, 0.25],
  [0.45, 0.15, 1],
  [0.06, 0.4, 1],
  [0.05, 0.9, 0.75],
];

export default {
  title: 'A thousand lights',
  summary: 'Each spark is an entity with a point light. A pixel pays only for those near it.',
  options: { toneMapping: 'aces' },
  start({ renderer, gui, isSoftware }) {
    const { Transform, Visibility } = renderer.components;
    const night = [0.004, 0.005, 0.014];
    const camera = spawnCamera(renderer, { position: [0, 11.5, 22], fovY: 0.72, clearColor: night });
    createOrbitControls(renderer, camera, { target: [0, 0.5, 0], minPitch: 0.1, minDistance: 4, maxDistance: 70 });
    const bloom = { strength: 0.5, threshold: 1, radius: 0.6 };
    setBloom(renderer, bloom);
    setFog(renderer, { density: 0.025, start: 24 });
    spawnLight(renderer, { type: 'ambient', color: [0.4, 0.5, 1], intensity: 0.06 });

    const stone = renderer.createMaterial({ color: [0.55, 0.55, 0.58], roughness: 0.45 });
    const floor = renderer.createMesh(plane({ size: [400, 400], facing: 'y' }));
    spawn(renderer, { mesh: floor, material: stone, castShadows: false });
    // Rings of pillars, between which the sparks circle.
    const pillar = renderer.createMesh(box());
    for (let radius = 8; radius < RADIUS; radius += 5) {
      const count = Math.round(radius * 1.5);
      for (let i = 0; i < count; i++) {
        const [x, z] = [Math.sin, Math.cos].map((wave) => radius * wave((i / count) * 2 * Math.PI + radius));
        const height = 1.6 + Math.sin(i * 2.3 + radius) + radius / 30;
        const shape = { position: [x, height / 2, z], rotation: lookRotation([x, 0, z]), scale: [1, height, 0.8] };
        spawn(renderer, { mesh: pillar, material: stone, ...shape, static: true });
      }
    }

    const metal = renderer.createMaterial({ color: [0.9, 0.88, 0.85], metallic: 0.4, roughness: 0.3 });
    const hoop = renderer.createMesh(torus({ radius: 1.6, tube: 0.4, segments: 48 }));
    const sculpture = spawn(renderer, { mesh: hoop, material: metal, position: [0, 2.3, 0] });
    spawnLight(renderer, {
      type: 'spot',
      position: [-7, 13, 2],
      direction: [7.5, -13, -2],
      intensity: 500,
      range: 30,
      innerConeAngle: 0.24,
      outerConeAngle: 0.34,
      shadows: { size: isSoftware ? 512 : 1024 },
    });

    const bulb = renderer.createMesh(sphere({ radius: 0.07, segments: 8, rings: 4 }));
    const glow = renderer.createMaterial({ color: [30, 30, 30], unlit: true });
    const sparks = Array.from({ length: LIGHTS }, (_, i) => {
      const ring = Math.floor(Math.sqrt((i + 20) / LIGHTS) * 7.9 - 1);
      const radius = 5.5 + 5 * ring + 1.6 * Math.sin(i * 9.1);
      const start = i * GOLDEN_ANGLE;
      const color = COLORS[(ring + Math.floor(((start / Math.PI) % 2) * 3 + Math.sin(i) + 6)) % COLORS.length];
      const entity = spawn(renderer, { mesh: bulb, material: glow, tint: color, castShadows: false });
      spawnLight(renderer, { type: 'point', parent: entity, color, intensity: 1.1, range: isSoftware ? 2 : 3 });
      return { entity, radius, start, speed: (ring % 2 === 0 ? 1 : -1) * (0.9 + 0.4 * Math.sin(i * 4.7)) };
    });

    const settings = { lights: LIGHTS, bloom: true };
    const setGlow = () => setBloom(renderer, settings.bloom ? bloom : null);
    gui.add(settings, 'lights', 0, LIGHTS, 1);
    gui.add(settings, 'bloom').onChange(setGlow);
    gui.add(bloom, 'strength', 0, 2).onChange(setGlow);
    gui.add(bloom, 'radius', 0, 1).onChange(setGlow);
    gui.add(renderer, 'exposure', 0, 4);

    return (time) => {
      sparks.forEach(({ entity, radius, start, speed }, i) => {
        const angle = start + (time * speed) / radius;
        Transform.x[entity] = radius * Math.sin(angle);
        Transform.y[entity] = 0.9 + 0.55 * Math.sin(time * speed + i);
        Transform.z[entity] = radius * Math.cos(angle);
        Visibility.visible[entity] = i < settings.lights ? 1 : 0;
      });
      const rotation = lookRotation(
        [0.3 * Math.sin(time * 0.4), 1, 0.3 * Math.cos(time * 0.4)],
        [Math.sin(time * 0.4), 0, Math.cos(time * 0.4)],
      );
      [Transform.qx[sculpture], Transform.qy[sculpture], Transform.qz[sculpture], Transform.qw[sculpture]] = rotation;
    };
  },
} satisfies Sample;
