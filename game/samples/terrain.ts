import { plane, screenToRay, spawnCamera, spawnLens, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import {
  type Heightmap,
  type HeightmapOptions,
  heightAt,
  loadHeightmap,
  raycastTerrain,
  updateTerrain,
} from 'drawbridge-gpu/terrain';
import type { Sample } from '../site/sample.ts';
import { fitToSea, GROUND, makeIsland, SCENERY, SEA_LEVEL, spawnLand } from './terrain/land.ts';
import levelsCode from './terrain/levels.wgsl?raw';
import { sculpt, spawnCursor, TOOLS, type Tool } from './terrain/sculpting.ts';

export default {
  title: 'Terrain',
  summary: 'Detail levels that follow the camera, shown on the right. Sculpt the ground, or drop a heightmap on it.',
  start({ renderer, canvas, gui, isSoftware, say }) {
    const { Transform } = renderer.components;
    const settings = {
      pixelError: isSoftware ? 14 : 10,
      detailLevels: 0.4,
      tool: 'orbit' as Tool | 'orbit',
      brushRadius: 60,
      seed: 3,
      encoding: undefined as HeightmapOptions['encoding'],
      open: () => chooser.click(),
    };
    const island = () => makeIsland(isSoftware ? 513 : 1025, settings.seed);
    let land = spawnLand(renderer, island(), settings.pixelError);
    let cursor = spawnCursor(renderer, land.ground);
    const replaceLand = (heightmap: Heightmap) => {
      cursor.remove();
      land.remove();
      land = spawnLand(renderer, heightmap, settings.pixelError);
      cursor = spawnCursor(renderer, land.ground);
    };

    const camera = spawnCamera(renderer, { position: [-40, 190, 930], fovY: 0.6, near: 1, far: 20_000 });
    const floor = (x: number, z: number) => Math.max(heightAt(renderer, land.ground, x, z), SEA_LEVEL) + 4;
    const controls = createOrbitControls(renderer, camera, { target: [110, 70, 100], maxDistance: 4000, floor });
    setSky(renderer, { clouds: isSoftware ? 0 : 0.35, layers: SCENERY });
    setFog(renderer, { density: 0.0003, start: 700, layers: SCENERY });
    const shadows = !isSoftware && { distance: 2200, cascades: 3 };
    spawnLight(renderer, { direction: [0.85, -0.42, 0.12], color: [1, 0.92, 0.8], intensity: 4, shadows });

    const lens = spawnLens(renderer, {
      mesh: renderer.createMesh(plane()),
      space: 'screen',
      position: [1, 0.5, 0],
      inside: {
        material: renderer.createMaterial({ shader: { code: levelsCode } }),
        pipeline: renderer.createPipeline({ edges: { color: [0.01, 0.01, 0.02, 0.55], width: 0.8 } }),
        layers: GROUND,
        clearColor: [0.012, 0.018, 0.035],
      },
    });

    async function open(file: File | undefined) {
      if (!file) return;
      try {
        const heightmap = await loadHeightmap(file, { encoding: settings.encoding });
        replaceLand(fitToSea(heightmap));
        Object.assign(controls, { pitch: 0.6, distance: 1200 });
        say(`${file.name}: ${heightmap.width} × ${heightmap.height} samples`);
      } catch (error) {
        say((error as Error).message);
      }
    }
    const chooser = Object.assign(document.createElement('input'), { type: 'file' });
    chooser.addEventListener('change', () => {
      open(chooser.files?.[0]);
      chooser.value = '';
    });
    canvas.addEventListener('dragover', (event) => event.preventDefault());
    canvas.addEventListener('drop', (event) => {
      event.preventDefault();
      open(event.dataTransfer?.files[0]);
    });

    let pointer: { x: number; y: number; isDown: boolean } | undefined;
    for (const type of ['pointerdown', 'pointermove', 'pointerup'] as const) {
      canvas.addEventListener(type, ({ offsetX, offsetY, buttons }) => {
        pointer = { x: offsetX / canvas.clientWidth, y: offsetY / canvas.clientHeight, isDown: buttons === 1 };
      });
    }
    canvas.addEventListener('pointerleave', () => {
      pointer = undefined;
    });

    gui
      .add(settings, 'pixelError', 1, 40, 0.5)
      .name('pixel error')
      .onChange((pixelError: number) => updateTerrain(renderer, land.ground, { pixelError }));
    gui.add(settings, 'detailLevels', 0, 1).name('show detail levels');
    gui.add(settings, 'tool', ['orbit', ...TOOLS]).name('drag to');
    gui.add(settings, 'brushRadius', 10, 200).name('brush radius');
    gui.add(settings, 'seed', 1, 99, 1).onFinishChange(() => replaceLand(island()));
    const encodings = { 'by the file': undefined, grey: 'grey', terrarium: 'terrarium', 'terrain-rgb': 'terrain-rgb' };
    gui.add(settings, 'encoding', encodings).name('file encoding');
    gui.add(settings, 'open').name('Open a heightmap…');

    return (_, delta) => {
      const { tool, brushRadius } = settings;
      Transform.sx[lens] = (2 * settings.detailLevels * canvas.width) / (canvas.height || 1);
      controls.enabled = tool === 'orbit';
      if (tool === 'orbit' || !pointer) return cursor.show(undefined, 0);
      const ray = screenToRay(renderer, camera, pointer.x * canvas.width, pointer.y * canvas.height);
      const point = raycastTerrain(renderer, land.ground, ray)?.point;
      cursor.show(point, brushRadius);
      if (point && pointer.isDown) sculpt(renderer, land.ground, tool, point, brushRadius, Math.min(delta, 0.1));
    };
  },
} satisfies Sample;
