// A live switch for each call of `drawbridge-gpu/post`.
import type { Renderer } from 'drawbridge-gpu';
import { setBloom } from 'drawbridge-gpu/lighting';
import {
  type Antialiasing,
  type ColorTable,
  loadColorTable,
  setAmbientOcclusion,
  setAntialiasing,
  setAutoExposure,
  setColorGrading,
  setDepthOfField,
  setDynamicResolution,
} from 'drawbridge-gpu/post';
import type GUI from 'lil-gui';
import { create } from '../../site/dom.ts';

export function addPanel(renderer: Renderer, gui: GUI, say: (text: string) => void): void {
  const on = { occlusion: true, depthOfField: true, autoExposure: false, bloom: true, dynamicResolution: false };
  const edges = { antialiasing: 'taa' as Antialiasing | 'none' };
  const occlusion = { radius: 1, intensity: 1.5 };
  const focus = { focusDistance: 11, focusRange: 8, blur: 0.008 };
  const grade = { temperature: 0.1, tint: 0, contrast: 1.25, saturation: 1.15, vignette: 0.35 };
  const goal = { frameTime: 16.7, sharpness: 0.5 };
  let table: ColorTable | undefined;

  function apply(): void {
    setAntialiasing(renderer, edges.antialiasing === 'none' ? null : edges.antialiasing);
    setAmbientOcclusion(renderer, on.occlusion ? occlusion : null);
    setDepthOfField(renderer, on.depthOfField ? focus : null);
    setAutoExposure(renderer, on.autoExposure ? {} : null);
    setBloom(renderer, on.bloom ? { strength: 0.1 } : null);
    setColorGrading(renderer, { ...grade, table });
    setDynamicResolution(renderer, on.dynamicResolution ? goal : null);
  }

  const picker = create('input', { type: 'file', accept: '.cube' });
  picker.addEventListener('change', async () => {
    try {
      table = picker.files?.[0] && (await loadColorTable(picker.files[0]));
      apply();
    } catch (error) {
      say((error as Error).message);
    }
  });

  gui.add(edges, 'antialiasing', ['taa', 'fxaa', 'none']).name('anti-aliasing');
  gui.add(on, 'occlusion').name('ambient occlusion');
  gui.add(on, 'depthOfField').name('depth of field');
  gui.add(on, 'autoExposure').name('auto exposure');
  gui.add(on, 'bloom');
  gui.add(on, 'dynamicResolution').name('dynamic resolution');
  gui.add(renderer, 'toneMapping', ['agx', 'neutral', 'aces', 'none']).name('tone mapping');

  const grading = gui.addFolder('grading').close();
  grading.add(grade, 'temperature', -1, 1);
  grading.add(grade, 'tint', -1, 1);
  grading.add(grade, 'contrast', 0.5, 2);
  grading.add(grade, 'saturation', 0, 2);
  grading.add(grade, 'vignette', 0, 1);
  grading.add({ table: () => picker.click() }, 'table').name('open a .cube file');

  const tuning = gui.addFolder('tuning').close();
  tuning.add(occlusion, 'radius', 0.1, 3).name('occlusion radius');
  tuning.add(occlusion, 'intensity', 0, 4).name('occlusion intensity');
  tuning.add(focus, 'focusDistance', 2, 30).name('focus distance');
  tuning.add(focus, 'blur', 0, 0.04);
  tuning.add(goal, 'frameTime', 1, 200).name('frame time (ms)');
  tuning.add(goal, 'sharpness', 0, 1);
  gui.onChange(apply);
  apply();
}
