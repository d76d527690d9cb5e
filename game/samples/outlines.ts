import { setOutline, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import type { Sample } from '../site/sample.ts';
import { SEASONS, spawnVillage } from './village/village.ts';

const PAPER = [0.88, 0.83, 0.72];
const INK = [0.03, 0.025, 0.04];

export default {
  title: 'Outlines and picking',
  summary: 'Polygons with inked edges, or hidden lines alone. Point at a house or a tree to select it.',
  start({ renderer, canvas, gui, say }) {
    const { Parent } = renderer.components;
    const camera = spawnCamera(renderer, { position: [0, 9, 18], fovY: 0.6, clearColor: PAPER });
    createOrbitControls(renderer, camera, { target: [0, -0.3, 0], minPitch: 0.02, minDistance: 5, maxDistance: 40 });
    spawnLight(renderer, { direction: [0.7, -1, -0.5], intensity: 2 });
    spawnLight(renderer, { type: 'ambient', intensity: 0.6 });
    const material = renderer.createMaterial();
    const pipeline = renderer.createPipeline({ edges: { color: INK, width: 1.3 } });
    const plots = spawnVillage(renderer, SEASONS.summer, { material, pipeline });

    let selected = 0;
    function select(plot: number) {
      if (selected !== 0) setOutline(renderer, selected, null);
      selected = plots.includes(plot) ? plot : 0;
      if (selected !== 0) setOutline(renderer, selected, { color: [1, 0.25, 0], width: 5 });
    }
    select(plots[0]);

    canvas.addEventListener('pointermove', async ({ offsetX, offsetY }) => {
      const ratio = canvas.width / canvas.clientWidth;
      const hit = await renderer.pick(offsetX * ratio, offsetY * ratio);
      select(hit ? Parent.id[hit.entity] : 0);
      say(hit ? `Entity ${hit.entity} at ${hit.point.map((value) => value.toFixed(1)).join(', ')}` : '');
    });
    gui
      .add({ hiddenLine: false }, 'hiddenLine')
      .name('lines alone')
      .onChange((isBare: boolean) => {
        // Faces of the paper's colour show nothing, but still hide what is behind them.
        renderer.updateMaterial(
          material,
          isBare
            ? { unlit: true, color: [0, 0, 0], emissive: PAPER }
            : { unlit: false, color: [1, 1, 1], emissive: [0, 0, 0] },
        );
      });
  },
} satisfies Sample;
