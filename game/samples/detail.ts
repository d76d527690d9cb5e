import { plane, spawn, spawnCamera, spawnLens, spawnLight } from 'drawbridge-gpu';
import { createFlyControls } from 'drawbridge-gpu/controls';
import { generateDetailLevels, setPixelError } from 'drawbridge-gpu/detail';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { heightAt, noiseHeightmap, spawnTerrain } from 'drawbridge-gpu/terrain';
import type { Sample } from '../site/sample.ts';
import { grouped, showCounts } from './culling/counts.ts';
import { boulder, fir } from './culling/nature.ts';
import { bumps, createChance } from './culling/shapes.ts';

export default {
  title: 'Detail levels',
  summary:
    'The GPU draws each fir and boulder with as few triangles as its size on screen allows. The lens shows them.',
  options: { toneMapping: 'aces' },
  async start(context) {
    const { renderer, gui, isSoftware } = context;
    const { Transform, Visibility } = renderer.components;
    const chance = createChance(104729);
    const size = isSoftware ? 300 : 700;
    const heightmap = noiseHeightmap({ width: 129, seed: 5, features: 3 });
    const surfaceLayers = [{ color: [0.16, 0.24, 0.05] }];
    const ground = spawnTerrain(renderer, { heightmap, size: [size, size], heightScale: size / 10, surfaceLayers });
    const groundAt = (x: number, z: number) => heightAt(renderer, ground, x, z);
    const eye = [0, groundAt(0, size * 0.3) + 24, size * 0.3];
    const camera = spawnCamera(renderer, {
      position: eye,
      lookAt: [0, eye[1] - size / 16, 0],
      fovY: 0.8,
      near: 0.5,
      far: 2 * size,
    });
    createFlyControls(renderer, camera, { speed: 15 });
    setSky(renderer, { clouds: isSoftware ? 0 : 0.4 });
    spawnLight(renderer, {
      direction: [0.8, -0.6, -0.2],
      color: [1, 0.9, 0.72],
      intensity: 3.5,
      shadows: !isSoftware && { distance: 200 },
    });
    setFog(renderer, { density: 0.8 / size, start: 30 });

    const shapes = isSoftware ? [boulder(10), fir(32, 1)] : [boulder(28), fir(72, 1), fir(72, 4)];
    const [rock, ...firs] = shapes.map((shape) => renderer.createMesh(shape));
    await Promise.all([rock, ...firs].map((mesh) => generateDetailLevels(renderer, mesh, { levels: 8 })));
    const material = renderer.createMaterial({ roughness: 0.9 });
    for (let i = 0; i < size * size * (isSoftware ? 0.008 : 0.02); i++) {
      const [x, z] = [chance(-0.5, 0.5) * size, chance(-0.5, 0.5) * size];
      const isGlade = bumps([x / 45, z / 45, 2], 2) > 0.12 || Math.hypot(x * 1.6, z - eye[2] + 8) < 26;
      if (isGlade && chance() > 0.3) continue;
      spawn(renderer, {
        mesh: isGlade ? rock : firs[i % firs.length],
        material,
        tint: [chance(0.8, 1.4), chance(0.85, 1.15), chance(0.8, 1.1)],
        position: [x, groundAt(x, z) - 0.2, z],
        rotation: [0, chance(-1, 1), 0, chance(-1, 1)],
        scale: isGlade ? [chance(1, 2.6), chance(0.8, 1.8), chance(1, 2.6)] : chance(8, 16),
        static: true,
      });
    }

    const edges = renderer.createPipeline({ edges: { color: [0.9, 0.6, 0.15, 0.5], width: 0.4 } });
    const pane = renderer.createMesh(plane({ size: [0.5, 2] }));
    const lens = spawnLens(renderer, {
      mesh: pane,
      parent: camera,
      position: [0.5, 0, -1],
      inside: { pipeline: edges },
    });

    const settings = { detailLevels: true, pixelError: 1, lens: !isSoftware };
    const apply = () => {
      setPixelError(renderer, settings.detailLevels ? settings.pixelError : 0);
      Visibility.visible[lens] = settings.lens ? 1 : 0;
    };
    apply();
    gui.add(settings, 'detailLevels').name('detail levels').onChange(apply);
    gui.add(settings, 'pixelError', 0.25, 16).name('error in pixels').onChange(apply);
    gui.add(settings, 'lens').onChange(apply);
    showCounts(
      context,
      ({ levels, triangles }) =>
        `${grouped(triangles)} triangles. Entities by level, finest first: ${levels.map(grouped).join(' / ')}`,
    );

    return (time) => {
      Transform.x[lens] = 0.45 * Math.cos(time / 4);
      Transform.y[camera] = Math.max(Transform.y[camera], groundAt(Transform.x[camera], Transform.z[camera]) + 1.7);
    };
  },
} satisfies Sample;
