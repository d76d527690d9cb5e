import { plane, spawn, spawnCamera, spawnGroup, spawnLight, sphere } from 'drawbridge-gpu';
import { createCondition, setCondition } from 'drawbridge-gpu/conditional';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import type { Sample } from '../site/sample.ts';
import code from './conditional/flare.wgsl?raw';
import { spawnHenge } from './conditional/henge.ts';

const SUN = [-0.27, 0.115, -0.956];
const SUN_DISTANCE = 20_000;
const SUN_RADIUS = 300;
const PROBES = 6;
const [GLOW, HEXAGON, RING] = [0, 1, 2];
// biome-ignore format: place, width, height and shape, then the colour
const FLARE = [
  [0, 1.1, 1.1, GLOW, 1, 0.6, 0.25, 1],
  [0, 1.6, 0.04, GLOW, 0.5, 0.6, 1, 1],
  [0.45, 0.05, 0.05, HEXAGON, 1, 0.6, 0.2, 0.2],
  [0.8, 0.1, 0.1, HEXAGON, 0.3, 1, 0.5, 0.07],
  [1.3, 0.04, 0.04, HEXAGON, 1, 0.4, 0.2, 0.2],
  [1.6, 0.13, 0.13, HEXAGON, 0.3, 0.5, 1, 0.1],
  [2, 0.22, 0.22, HEXAGON, 0.9, 0.3, 0.8, 0.05],
  [2.3, 0.5, 0.5, RING, 1, 0.55, 0.25, 0.06],
];

export default {
  title: 'Conditional rendering',
  summary: 'The lens flare is drawn only while an occlusion query sees the sun. The CPU never learns which.',
  options: { toneMapping: 'neutral' },
  start({ renderer, gui, isSoftware }) {
    const camera = spawnCamera(renderer, { position: [1.2, 1.7, 11], fovY: 0.75, far: 2 * SUN_DISTANCE });
    const controls = createOrbitControls(renderer, camera, { target: [1.2, 1.9, 0], minPitch: -0.08, maxDistance: 40 });
    setSky(renderer, { clouds: isSoftware ? 0 : 0.35, ambient: 1.6 });
    setFog(renderer, { density: 0.004, heightFalloff: 0.05 });
    const shadows = { size: isSoftware ? 512 : 2048, cascades: isSoftware ? 1 : 2, distance: 50 };
    spawnLight(renderer, { direction: SUN.map((axis) => -axis), color: [1, 0.68, 0.38], intensity: 7, shadows });
    spawnHenge(renderer);

    // Unseen balls stand in for the sun: one for all of it, and small ones that measure how much of it shows.
    const mesh = renderer.createMesh(sphere({ radius: 1, segments: 8, rings: 4 }));
    const pipeline = renderer.createPipeline({ writeMask: 0, depthWriteEnabled: false });
    const sun = spawnGroup(renderer, { position: SUN.map((axis) => axis * SUN_DISTANCE), scale: SUN_RADIUS });
    const probe = (x: number, scale: number) =>
      spawn(renderer, { mesh, pipeline, parent: sun, position: [x, 0, 0], scale, castShadows: false });
    const sunShows = createCondition(renderer, { query: probe(0, 1) });
    const buffer = renderer.createBuffer({ size: PROBES * 4 });
    for (let i = 0; i < PROBES; i++) {
      createCondition(renderer, { query: probe((2 * i + 1) / PROBES - 1, 0.3), buffer, offset: i * 4 });
    }

    const flare = spawnGroup(renderer);
    const part = {
      mesh: renderer.createMesh(plane()),
      material: renderer.createMaterial({
        unlit: true,
        maxDisplacement: 1000,
        shader: { code, parameters: { sun: SUN }, buffers: { probes: { buffer, type: 'array<u32>' } } },
      }),
      pipeline: renderer.createPipeline({ blend: 'additive', depthTest: false, order: 1 }),
      parent: flare,
      castShadows: false,
    };
    for (const row of FLARE) spawn(renderer, { ...part, params: row.slice(0, 4), tint: row.slice(4) });
    setCondition(renderer, flare, sunShows);

    gui
      .add({ conditional: true }, 'conditional')
      .onChange((isOn: boolean) => setCondition(renderer, flare, isOn ? sunShows : null));
    return (time) => {
      controls.autoRotate = 0.08 * Math.sin(0.4 * (time - 2));
    };
  },
} satisfies Sample;
