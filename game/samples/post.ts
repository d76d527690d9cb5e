import { spawn, spawnCamera, spawnLens, sphere } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { addEffect, type Effect, getResolutionScale } from 'drawbridge-gpu/post';
import type { Sample } from '../site/sample.ts';
import blur from './post/blur.wgsl?raw';
import glass from './post/glass.wgsl?raw';
import { addPanel } from './post/panel.ts';
import sketch from './post/sketch.wgsl?raw';
import thermal from './post/thermal.wgsl?raw';
import { spawnDaylight } from './village/daylight.ts';
import { createRing } from './village/ring.ts';
import { SEASONS, spawnVillage } from './village/village.ts';

const EFFECTS = { sketch, thermal, blur };
const BRASS = [0.9, 0.6, 0.2];

export default {
  title: 'Post-processing',
  summary:
    'Every switch is one call. Each ring holds an effect of a few lines, and the ball reads the scene behind it.',
  options: { toneMapping: 'agx', samples: 1 },
  start({ renderer, gui, say, isSoftware }) {
    const { Transform } = renderer.components;
    const camera = spawnCamera(renderer, { position: [0, 6.5, 15], fovY: 0.6 });
    createOrbitControls(renderer, camera, { target: [0, 0.8, 2], minPitch: 0.05, minDistance: 6, maxDistance: 35 });
    spawnDaylight(renderer, isSoftware);
    spawnVillage(renderer, SEASONS.summer);

    const { disc, frame } = createRing(renderer);
    for (const [side, code] of [sketch, thermal].entries()) {
      const lens = spawnLens(renderer, { mesh: disc, position: [side * 5.8 - 2.9, 3.4, 7], scale: 1.2 });
      frame(lens, BRASS);
      addEffect(renderer, { code, lens });
    }
    const ball = spawn(renderer, {
      mesh: renderer.createMesh(sphere({ radius: 0.7, segments: 48, rings: 24 })),
      material: renderer.createMaterial({ label: 'glass', roughness: 0.08, shader: { code: glass } }),
      position: [0, 3, 8],
      castShadows: false,
    });

    let effect: Effect | undefined;
    gui.add({ effect: 'none' }, 'effect', ['none', ...Object.keys(EFFECTS)]).onChange((name: string) => {
      effect?.remove();
      effect = name in EFFECTS ? addEffect(renderer, { code: EFFECTS[name as keyof typeof EFFECTS] }) : undefined;
    });
    addPanel(renderer, gui, say);

    let shownScale = 1;
    return (time) => {
      Transform.x[ball] = 0.9 * Math.sin(0.5 * time);
      const scale = getResolutionScale(renderer);
      if (scale !== shownScale) say(`Drawn at ${Math.round(100 * scale)}% of the canvas's width and height`);
      shownScale = scale;
    };
  },
} satisfies Sample;
