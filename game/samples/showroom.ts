import { box, capsule, cylinder, type MaterialOptions, spawn, spawnCamera, sphere, torus } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { spawnReflectionProbe, updateReflectionProbe } from 'drawbridge-gpu/lighting';
import type { Sample } from '../site/sample.ts';
import { type Blocker, SIZE, spawnRoom } from './showroom/room.ts';

/** The probe captures only the room, on layer 1: it would flatten the exhibits onto the walls. */
const EXHIBITS = 2;

// biome-ignore format: a table
const FINISHES: (MaterialOptions & { label: string })[] = [
  { label: 'car paint', color: [0.45, 0.01, 0.02], metallic: 0.7, roughness: 0.5, clearcoat: 1 },
  { label: 'velvet', color: [0.01, 0.015, 0.12], roughness: 1, sheenColor: [0.35, 0.5, 1], sheenRoughness: 0.45 },
  { label: 'brushed brass', color: [0.95, 0.72, 0.35], metallic: 1, roughness: 0.2, anisotropy: 0.9 },
  { label: 'tempered steel', color: [0.45, 0.45, 0.45], metallic: 1, roughness: 0.2, iridescence: 1, iridescenceIor: 1.8 },
  { label: 'jade', color: [0.3, 0.7, 0.45], roughness: 0.25, diffuseTransmission: 0.6, diffuseTransmissionColor: [0.3, 0.9, 0.4] },
  { label: 'frosted glass', transmission: 1, roughness: 0.4, thickness: 0.3 },
  { label: 'crystal', transmission: 1, roughness: 0, thickness: 0.45, ior: 1.7, dispersion: 4 },
  { label: 'amber', transmission: 1, roughness: 0.05, thickness: 0.3, attenuationColor: [0.95, 0.5, 0.08], attenuationDistance: 0.25 },
  { label: 'soap bubble', transmission: 1, roughness: 0, ior: 1, iridescence: 1, iridescenceIor: 1.4, doubleSided: true },
];
const BACK_ROW = 5;

export default {
  title: 'Showroom',
  summary:
    'Glass, car paint, velvet, brushed metal and a soap bubble, in a room with lightmaps and a reflection probe.',
  options: { toneMapping: 'neutral' },
  async start({ renderer, gui, isSoftware }) {
    const camera = spawnCamera(renderer, { position: [0.9, 1.9, 3.8], fovY: 0.85, layers: 1 | EXHIBITS });
    createOrbitControls(renderer, camera, { target: [0, 0.8, -0.8], minPitch: 0, minDistance: 1.5, maxDistance: 4.8 });

    const ball = renderer.createMesh(sphere(isSoftware ? {} : { segments: 64, rings: 32 }));
    const ring = renderer.createMesh(torus({ segments: 48, tubeSegments: 24 }));
    const meshes = [
      ball,
      ring,
      ball,
      ring,
      renderer.createMesh(capsule()),
      renderer.createMesh(box({ size: [0.8, 1, 0.15] })),
      ball,
      ring,
      ball,
    ];
    const plinth = {
      mesh: renderer.createMesh(cylinder()),
      material: renderer.createMaterial({ color: [0.22, 0.21, 0.2] }),
    };
    const blockers: Blocker[] = [];
    const materials = FINISHES.map((finish, index) => {
      const isInFront = index >= BACK_ROW;
      const [x, z, height] = isInFront ? [(index - 6.5) * 1.25, 0, 0.35] : [(index - 2) * 1.4, -1.9, 0.9];
      const [mesh, material] = [meshes[index], renderer.createMaterial(finish)];
      const rotation = mesh === ring ? [Math.SQRT1_2, 0, 0, Math.SQRT1_2] : undefined;
      spawn(renderer, { ...plinth, position: [x, height / 2, z], scale: [0.7, height, 0.7], layers: EXHIBITS });
      spawn(renderer, { mesh, material, position: [x, height + 0.45, z], rotation, scale: 0.9, layers: EXHIBITS });
      blockers.push([x, height / 2, z, 0.4]);
      if (!isInFront) blockers.push([x, height + 0.45, z, 0.4]);
      return material;
    });
    const walls = spawnRoom(renderer, blockers);
    const probe = spawnReflectionProbe(renderer, {
      position: [0, SIZE[1] / 2, 0],
      size: SIZE,
      resolution: isSoftware ? 64 : 256,
    });
    await renderer.compile();

    const { boxProjection } = renderer.components.ReflectionProbe;
    const [frosted, crystal] = materials.slice(BACK_ROW);
    const settings = { frost: 0.4, ior: 1.7, dispersion: 4, lightmaps: true, boxProjection: true };
    gui.add(settings, 'frost', 0, 1).onChange((roughness: number) => renderer.updateMaterial(frosted, { roughness }));
    gui.add(settings, 'ior', 1, 2.5).onChange((ior: number) => renderer.updateMaterial(crystal, { ior }));
    gui
      .add(settings, 'dispersion', 0, 20)
      .onChange((dispersion: number) => renderer.updateMaterial(crystal, { dispersion }));
    gui.add(settings, 'lightmaps').onChange((on: boolean) => {
      for (const { material, lightMap } of walls) renderer.updateMaterial(material, { lightMap: on ? lightMap : null });
      updateReflectionProbe(renderer, probe);
    });
    gui.add(settings, 'boxProjection').onChange((on: boolean) => {
      boxProjection[probe] = Number(on);
    });
  },
} satisfies Sample;
