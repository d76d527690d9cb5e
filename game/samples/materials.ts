import { cylinder, type Renderer, spawn, spawnCamera, spawnLight, sphere, type TextureHandle } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { enableLighting, loadHdr, setEnvironment, setSky } from 'drawbridge-gpu/lighting';
import type { Sample } from '../site/sample.ts';

const COLUMNS = 6;
const SPACING = 1.35;
/** From the back row to the front. */
const ROWS = [
  { color: [0.77, 0.78, 0.8], metallic: 1 },
  { color: [1, 0.72, 0.3], metallic: 1 },
  { color: [0.45, 0.02, 0.018], metallic: 0 },
  { color: [0.02, 0.16, 0.36], metallic: 0 },
];

/** A normal map of round dents, as a hammer leaves them. */
function createDents(renderer: Renderer) {
  const size = 32;
  const data = new Uint8Array(size * size * 4);
  for (let i = 0; i < size * size; i++) {
    const [x, y] = [i % size, Math.floor(i / size)].map((texel) => ((texel + 0.5) / size) * 2 - 1);
    const slope = Math.hypot(x, y) < 0.9 ? 0.4 : 0;
    const normal = [-x * slope, y * slope, 1];
    data.set([...normal.map((part) => 127.5 + (127.5 * part) / Math.hypot(...normal)), 255], i * 4);
  }
  return renderer.createTexture({ data, width: size, height: size, format: 'rgba8unorm' });
}

export default {
  title: 'Materials',
  summary: 'Metal and paint, from polished to rough, lit by their surroundings. Drop a .hdr panorama on the picture.',
  options: { toneMapping: 'neutral' },
  start({ renderer, canvas, gui, isSoftware, say }) {
    const camera = spawnCamera(renderer, { position: [1.6, 7.6, 9.4], fovY: 0.5 });
    createOrbitControls(renderer, camera, { target: [0, 0.2, 0.2], minPitch: 0.02, minDistance: 2, maxDistance: 25 });
    enableLighting(renderer);
    const shadows = { size: isSoftware ? 1024 : 2048, cascades: isSoftware ? 1 : 4, distance: 30 };
    spawnLight(renderer, { direction: [0.8, -0.8, -0.35], color: [1, 0.95, 0.88], intensity: 2.6, shadows });

    spawn(renderer, {
      mesh: renderer.createMesh(cylinder({ radius: 5.2, height: 0.3, segments: 96 })),
      material: renderer.createMaterial({ color: [0.13, 0.14, 0.16], roughness: 0.8 }),
      position: [0, -0.15, 0],
      castShadows: false,
    });
    const mesh = renderer.createMesh(sphere(isSoftware ? {} : { segments: 64, rings: 32 }));
    const materials = ROWS.flatMap((finish, row) =>
      Array.from({ length: COLUMNS }, (_, column) => {
        const material = renderer.createMaterial({ ...finish, roughness: column / (COLUMNS - 1) });
        const position = [(column - (COLUMNS - 1) / 2) * SPACING, 0.5, (row - (ROWS.length - 1) / 2) * SPACING * 1.15];
        spawn(renderer, { mesh, material, position });
        return material;
      }),
    );

    const settings = { surroundings: 'studio', rotation: 0, blur: 0.5, dents: false };
    let panorama: TextureHandle | undefined;
    const surround = () => {
      const { surroundings, rotation, blur } = settings;
      const map = surroundings === 'dropped' ? panorama : undefined;
      setSky(renderer, null);
      setEnvironment(
        renderer,
        surroundings === 'sky' ? null : { map, rotation, intensity: map ? 1 : 0.6, background: true, blur },
      );
      if (surroundings === 'sky') setSky(renderer, { clouds: 0.35 });
    };
    surround();
    canvas.addEventListener('dragover', (event) => event.preventDefault());
    canvas.addEventListener('drop', async (event) => {
      event.preventDefault();
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      try {
        const loaded = await loadHdr(renderer, file);
        if (panorama) renderer.destroyTexture(panorama);
        panorama = loaded;
        choice.options(['sky', 'studio', 'dropped']).setValue('dropped');
        say(file.name);
      } catch (error) {
        say((error as Error).message);
      }
    });
    const dents = { texture: createDents(renderer), scale: [20, 10] };
    const choice = gui.add(settings, 'surroundings', ['sky', 'studio']).onChange(surround);
    gui.add(settings, 'rotation', 0, 2 * Math.PI).onChange(surround);
    gui.add(settings, 'blur', 0, 1).onChange(surround);
    gui.add(settings, 'dents').onChange((on: boolean) => {
      for (const material of materials) renderer.updateMaterial(material, { normalMap: on ? dents : null });
    });
    gui.add(renderer, 'exposure', 0, 4);
    gui.add(renderer, 'toneMapping', ['none', 'neutral', 'aces']);
  },
} satisfies Sample;
