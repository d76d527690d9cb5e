import { spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { heightAt } from 'drawbridge-gpu/terrain';
import { addLook } from '../scenery/look.ts';
import { createMinimap } from '../scenery/minimap.ts';
import { createSpyglass } from '../scenery/spyglass.ts';
import type { Sample } from '../site/sample.ts';
import { launchBalloons, releaseBirds } from './landscape/fliers.ts';
import { plantForest } from './landscape/forest.ts';
import { AUTUMN, MAP, MIRRORED, SEASONS, WINTER } from './landscape/layers.ts';
import { spawnValley } from './landscape/valley.ts';
import { createWipe } from './landscape/wipe.ts';

const FULL = { trees: 92_000, birds: 7984, balloons: 16, treeSize: 13 };
const LIGHT = { trees: 4500, birds: 488, balloons: 12, treeSize: 29 };
const count = new Intl.NumberFormat('en').format;

export default {
  title: 'Landscape',
  summary: 'Every tree and bird is a plain entity. Drag to look, aim the lens, and slide into winter.',
  options: { toneMapping: 'neutral' },
  start(context) {
    const { renderer, canvas, gui, hud, say, isSoftware } = context;
    const { Transform, Lens } = renderer.components;
    const { trees, birds, balloons, treeSize } = isSoftware ? LIGHT : FULL;
    const terrain = spawnValley(renderer, isSoftware);
    plantForest(renderer, terrain, trees, treeSize);
    const movers = [releaseBirds(renderer, birds), launchBalloons(renderer, balloons)];

    setSky(renderer, { clouds: 0.45, ambient: 0.8, layers: SEASONS | MIRRORED });
    setFog(renderer, { density: 0.00025, start: 300, heightFalloff: 0.003, layers: SEASONS | MIRRORED });
    const shadows = !isSoftware && { distance: 2200, cascades: 3 };
    spawnLight(renderer, { direction: [0.85, -0.4, -0.45], color: [1, 0.78, 0.52], intensity: 5.6, shadows });

    const view = { fovY: 0.8, near: 2, far: 8000 };
    const autumn = spawnCamera(renderer, { ...view, position: [60, 125, 560], layers: AUTUMN });
    const winter = spawnCamera(renderer, { ...view, parent: autumn, layers: WINTER });
    const wipe = createWipe(renderer, hud, autumn, winter);
    const orbit = createOrbitControls(renderer, autumn, {
      target: [0, 70, 0],
      minDistance: 20,
      maxDistance: 1200,
      minPitch: -0.1,
      autoRotate: matchMedia('(prefers-reduced-motion)').matches ? 0 : 0.012,
      floor: (x, z) => Math.max(heightAt(renderer, terrain, x, z), 0) + 1.5 * treeSize,
    });

    const minimap = createMinimap(renderer, hud, { span: 2000, layers: MAP, corner: 'bottom-right' });
    const sight = spawn(renderer, {
      mesh: renderer.createMesh({
        positions: [0, 0, 0, 330, 0, -480, -330, 0, -480],
        colors: [1, 1, 1, 0.6, 1, 1, 1, 0, 1, 1, 1, 0],
      }),
      material: renderer.createMaterial({ unlit: true, alphaMode: 'blend' }),
      position: [0, 800, 0],
      layers: MAP,
      castShadows: false,
    });

    const pipelines = {
      edges: renderer.createPipeline({ edges: { color: [0.01, 0.01, 0.02, 0.8], width: 1 } }),
      wireframe: renderer.createPipeline({ polygonMode: 'line' }),
      plain: 0,
    };
    const spyglass = createSpyglass(renderer, SEASONS, {});
    let pointer = [0.56, 0.53];
    for (const type of ['pointerdown', 'pointermove'] as const) {
      canvas.addEventListener(type, ({ offsetX, offsetY }) => {
        pointer = [offsetX / canvas.clientWidth, offsetY / canvas.clientHeight];
      });
    }

    const settings = { lens: 'edges' as keyof typeof pipelines, radius: 0.15, magnification: 4, minimap: true };
    gui.add(settings, 'lens', Object.keys(pipelines));
    gui.add(settings, 'radius', 0, 0.5);
    gui.add(settings, 'magnification', 1, 8);
    gui.add(settings, 'minimap');
    gui.add(orbit, 'autoRotate', 0, 0.2).name('circling');
    addLook(context, {
      cameras: [autumn, winter],
      grade: { temperature: 0.08, contrast: 1.12, saturation: 1.05, vignette: 0.35 },
      occlusion: { radius: treeSize, intensity: 2.2 },
      bloom: { strength: 0.15, threshold: 1.2 },
    });

    const remark = isSoftware ? '\nNo GPU here, so this is a lighter scene: a GPU gets 100,000 entities.' : '';
    return (time) => {
      for (const move of movers) move(time);
      wipe(time);
      spyglass.place(pointer[0], pointer[1], settings.radius * Math.min(1, (1.3 * canvas.width) / canvas.height));
      Lens.pipeline[spyglass.lens] = pipelines[settings.lens];
      Lens.magnification[spyglass.lens] = settings.magnification;
      minimap.update(settings.minimap);
      Transform.x[sight] = Transform.x[autumn];
      Transform.z[sight] = Transform.z[autumn];
      Transform.qy[sight] = Math.sin(orbit.yaw / 2);
      Transform.qw[sight] = Math.cos(orbit.yaw / 2);

      const { entities, drawCalls, views } = renderer.stats;
      say(
        `${count(entities)} entities · ${count(birds + balloons)} moving · ${drawCalls} draws in ${views} views${remark}`,
      );
    };
  },
} satisfies Sample;
