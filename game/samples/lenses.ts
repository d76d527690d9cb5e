import { type LensInside, spawnCamera, spawnLens } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import type { Sample } from '../site/sample.ts';
import { spawnDaylight } from './village/daylight.ts';
import { createRing } from './village/ring.ts';
import { SEASONS, spawnVillage } from './village/village.ts';

const WINTER = 2;
const BRASS = [0.9, 0.6, 0.2];
const HEAT = /* wgsl */ `
fn surface(given: Surface) -> Surface {
  var surface = given;
  let heat = saturate(surface.position.y / 2.5);
  surface.color = vec4f(0.0, 0.0, 0.0, 1.0);
  surface.emissive = mix(mix(vec3f(0.02, 0.0, 0.12), vec3f(0.9, 0.02, 0.1), saturate(heat * 2.0)), vec3f(1.0, 0.9, 0.1), heat * heat);
  return surface;
}`;

export default {
  title: 'Magic lenses',
  summary:
    'Three lenses in the world show another pipeline, other layers and another material. The pointer holds a fourth.',
  options: { toneMapping: 'neutral' },
  start({ renderer, canvas, gui, isSoftware }) {
    const { Transform, Lens, Visibility } = renderer.components;
    const camera = spawnCamera(renderer, { position: [0, 7.5, 19], fovY: 0.6 });
    createOrbitControls(renderer, camera, { target: [0, 0.8, 1], minPitch: 0.05, minDistance: 6, maxDistance: 35 });
    spawnDaylight(renderer, isSoftware);
    spawnVillage(renderer, SEASONS.summer);
    spawnVillage(renderer, SEASONS.winter, { layers: WINTER });

    const { disc, frame } = createRing(renderer);
    const insides: LensInside[] = [
      {
        pipeline: renderer.createPipeline({ polygonMode: 'line', cullMode: 'back' }),
        material: renderer.createMaterial({ color: [0, 0, 0], emissive: [0.08, 0.55, 0.9], unlit: true }),
        clearColor: [0.005, 0.02, 0.07],
      },
      { layers: WINTER },
      { material: renderer.createMaterial({ unlit: true, shader: { code: HEAT } }) },
    ];
    const lenses = insides.map((inside, i) => {
      const lens = spawnLens(renderer, { mesh: disc, position: [(i - 1) * 3.5, 0, 9], scale: 1.5, inside });
      frame(lens, BRASS);
      return lens;
    });

    const hand = spawnLens(renderer, {
      mesh: disc,
      space: 'screen',
      scale: 0.16,
      visible: false,
      inside: { magnification: 2 },
    });
    canvas.addEventListener('pointermove', ({ offsetX, offsetY }) => {
      Transform.x[hand] = offsetX / canvas.clientWidth;
      Transform.y[hand] = offsetY / canvas.clientHeight;
      Visibility.visible[hand] = 1;
    });
    canvas.addEventListener('pointerleave', () => {
      Visibility.visible[hand] = 0;
    });

    const settings = { magnification: 2, xRay: 0 };
    gui.add(settings, 'magnification', 1, 5);
    gui.add(settings, 'xRay', 0, 25).name('x-ray depth');
    return (time) => {
      Lens.magnification[hand] = settings.magnification;
      Lens.near[hand] = settings.xRay;
      for (const [i, lens] of lenses.entries()) Transform.y[lens] = 4 + 0.3 * Math.sin(0.8 * time + 2 * i);
    };
  },
} satisfies Sample;
