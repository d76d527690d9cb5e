import { box, plane, setTransform, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { createFlyControls } from 'drawbridge-gpu/controls';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { disableOcclusionCulling, enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import type { Sample } from '../site/sample.ts';
import { grouped, showCounts } from './culling/counts.ts';
import facade from './culling/facade.wgsl?raw';
import { bumps, createChance } from './culling/shapes.ts';
import { tower } from './culling/towers.ts';

const LOT = 26;
/** Half the width of the avenue that the camera follows. */
const AVENUE = 9;
const WALLS = [
  [0.42, 0.36, 0.3],
  [0.36, 0.16, 0.11],
  [0.2, 0.25, 0.32],
  [0.55, 0.52, 0.48],
  [0.1, 0.12, 0.15],
];

export default {
  title: 'City',
  summary:
    'Occlusion culling leaves out the towers that others hide. Switch it off: only the counts and the speed change.',
  options: { toneMapping: 'aces' },
  start(context) {
    const { renderer, gui, isSoftware } = context;
    const { Transform } = renderer.components;
    const chance = createChance(7919);
    const side = isSoftware ? 40 : 142;
    const length = side * LOT;
    const camera = spawnCamera(renderer, { fovY: 0.9, near: 1, far: length });
    createFlyControls(renderer, camera, { speed: 40 });
    spawnLight(renderer, { direction: [0.75, -0.16, 0.6], color: [1, 0.6, 0.35], intensity: 3 });
    setSky(renderer, { clouds: isSoftware ? 0 : 0.35 });
    setFog(renderer, { density: 0.0012, start: 60 });

    const asphalt = renderer.createMaterial({ color: [0.05, 0.05, 0.06], roughness: 0.7 });
    spawn(renderer, {
      mesh: renderer.createMesh(plane({ size: [4 * length, 4 * length], facing: 'y' })),
      material: asphalt,
    });
    const designs = Array.from({ length: 12 }, (_, i) =>
      renderer.createMesh(tower(chance, isSoftware ? 2 : 4 + (i % 4))),
    );
    const material = renderer.createMaterial({ shader: { code: facade } });
    for (let i = 0; i < side * side; i++) {
      const [column, row] = [i % side, Math.floor(i / side)].map((index) => (index - (side - 1) / 2) * LOT);
      const [x, z] = [column + Math.sign(column) * AVENUE, row];
      const downtown = Math.max(0, 0.3 + 2 * bumps([x / 260 + 1, z / 260, 1], 2));
      const scale = [chance(15, 21), chance(22, 46) + downtown * 130 * chance() ** 4, chance(15, 21)];
      const tint = WALLS[Math.floor(chance(0, WALLS.length))];
      spawn(renderer, {
        mesh: designs[Math.floor(chance(0, 12))],
        material,
        tint,
        position: [x, 0, z],
        scale,
        static: true,
      });
    }

    const carMesh = renderer.createMesh(box({ size: [1.5, 0.7, 3.2] }));
    const lamps = renderer.createMaterial({ unlit: true });
    const cars = Array.from({ length: side * 6 }, (_, i) => {
      const lane = (i % 6) - 2.5;
      const tint = lane > 0 ? [2, 0.12, 0.05] : [2.5, 2, 1.3];
      const entity = spawn(renderer, { mesh: carMesh, material: lamps, tint, position: [lane * 3.2, 0.6, 0] });
      return { entity, start: chance(0, length), speed: -Math.sign(lane) * (24 - 4 * Math.abs(lane)) };
    });

    const settings = { occlusion: true, tour: true, height: 52 };
    const applyOcclusion = (isOn: boolean) => (isOn ? enableOcclusionCulling : disableOcclusionCulling)(renderer);
    applyOcclusion(true);
    gui.add(settings, 'occlusion').name('occlusion culling').onChange(applyOcclusion);
    gui.add(settings, 'tour').name('tour (off: fly with WASD)');
    gui.add(settings, 'height', 3, 200);
    showCounts(
      context,
      ({ entities, inFrustum, triangles }) =>
        `${grouped(entities)} of ${grouped(inFrustum)} entities in the frustum drawn: ${grouped(triangles)} triangles`,
    );

    return (time) => {
      for (const { entity, start, speed } of cars) {
        Transform.z[entity] = ((((start + speed * time) % length) + length) % length) - length / 2;
      }
      if (!settings.tour) return;
      const z = 0.3 * length * Math.cos((time * 50) / length + 0.4);
      const lookAt = [40 * Math.sin(time / 6 - 0.8), settings.height * 0.85, z - 100];
      setTransform(renderer, camera, { position: [0, settings.height, z], lookAt });
    };
  },
} satisfies Sample;
