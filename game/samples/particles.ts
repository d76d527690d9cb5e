import { cylinder, plane, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { enableLighting, setBloom } from 'drawbridge-gpu/lighting';
import {
  beginFeedback,
  createFeedback,
  createPrimitiveStage,
  getOutputBuffer,
  pauseStage,
} from 'drawbridge-gpu/stages';
import type { Sample } from '../site/sample.ts';
import birthsCode from './particles/births.wgsl?raw';
import motionCode from './particles/motion.wgsl?raw';
import stepCode from './particles/step.wgsl?raw';

const CAPACITY = 100_000;
const INVOCATIONS = 1024;
const NOZZLE = [0, 0.7, 0];

export default {
  title: 'Particles',
  summary: '100,000 sparks live, bounce and die on the GPU: each frame feeds its output back into the next.',
  options: { toneMapping: 'neutral' },
  start({ renderer, gui, isSoftware }) {
    const camera = spawnCamera(renderer, { position: [0, 4.2, 12.5], fovY: 0.68, clearColor: [0.002, 0.002, 0.006] });
    createOrbitControls(renderer, camera, { target: [0, 1.9, 0], minPitch: -0.1, maxDistance: 40, autoRotate: 0.05 });
    enableLighting(renderer);
    if (!isSoftware) setBloom(renderer, { strength: 0.5, threshold: 0.5 });
    spawnLight(renderer, { type: 'point', position: [0, 2.5, 0], color: [1, 0.45, 0.2], intensity: 22, range: 14 });
    const stone = renderer.createMaterial({ color: [0.07, 0.07, 0.1], roughness: 0.6 });
    spawn(renderer, { mesh: renderer.createMesh(plane({ size: [600, 600], facing: 'y' })), material: stone });
    const drum = renderer.createMesh(cylinder());
    spawn(renderer, { mesh: drum, material: stone, position: [0, 0.1, 0], scale: [1.6, 0.2, 1.6] });
    spawn(renderer, { mesh: drum, material: stone, position: [0, 0.4, 0], scale: [0.4, 0.6, 0.4] });

    //   sparks ─▶ step ─┬─▶ sparks, for the next frame and for drawing
    //   nozzle ─▶ births ┘
    const sparks = createFeedback(renderer, { label: 'sparks', capacity: CAPACITY });
    const points = { topology: 'point-list', capacity: CAPACITY } as const;
    const step = createPrimitiveStage(renderer, {
      ...points,
      label: 'step',
      input: sparks,
      shader: { code: stepCode + motionCode, parameters: { swirl: 2 } },
    });
    const births = createPrimitiveStage(renderer, {
      ...points,
      label: 'births',
      input: renderer.createMesh({ topology: 'point-list', positions: NOZZLE }),
      invocations: INVOCATIONS,
      shader: {
        code: birthsCode + motionCode,
        parameters: { swirl: 2, flow: 1 },
        constants: { INVOCATIONS_IN_ALL: INVOCATIONS, CAPACITY },
        buffers: { alive: { buffer: getOutputBuffer(renderer, sparks), type: 'u32' } },
      },
    });
    beginFeedback(renderer, sparks, [step, births]);
    spawn(renderer, {
      mesh: sparks,
      material: renderer.createMaterial({ color: [1, 1, 1, isSoftware ? 0.3 : 0.4], unlit: true }),
      pipeline: renderer.createPipeline({ blend: 'additive', pointSize: isSoftware ? 1 : 1.6 }),
    });

    gui.add({ flow: 1 }, 'flow', 0, 1).onChange((flow: number) => renderer.setParameters(births, { flow }));
    gui.add({ swirl: 2 }, 'swirl', -20, 20).onChange((swirl: number) => {
      for (const stage of [step, births]) renderer.setParameters(stage, { swirl });
    });
    gui.add({ frozen: false }, 'frozen').onChange((isFrozen: boolean) => {
      for (const stage of [step, births]) pauseStage(renderer, stage, isFrozen);
    });
  },
} satisfies Sample;
