// The finish of the outdoor scenes, with a switch to see them without it.
import { type BloomOptions, setBloom } from 'drawbridge-gpu/lighting';
import {
  type AmbientOcclusionOptions,
  type ColorGradingOptions,
  setAmbientOcclusion,
  setAntialiasing,
  setColorGrading,
} from 'drawbridge-gpu/post';
import type { SampleContext } from '../site/sample.ts';

export interface Look {
  /** The cameras to grade. A minimap is best left out. */
  cameras: number[];
  grade: ColorGradingOptions;
  occlusion: AmbientOcclusionOptions;
  bloom: BloomOptions;
}

export function addLook({ renderer, gui, isSoftware }: SampleContext, { cameras, grade, occlusion, bloom }: Look) {
  // Occlusion has the scene drawn twice, and a software adapter has no MSAA here.
  const on = { occlusion: !isSoftware, grading: true, bloom: !isSoftware, fxaa: isSoftware };
  function apply(): void {
    setAmbientOcclusion(renderer, on.occlusion ? { halfResolution: devicePixelRatio > 1, ...occlusion } : null);
    setBloom(renderer, on.bloom ? bloom : null);
    setAntialiasing(renderer, on.fxaa ? 'fxaa' : null);
    if (on.grading) for (const camera of cameras) setColorGrading(renderer, { ...grade, camera });
    else setColorGrading(renderer, null);
  }
  const folder = gui.addFolder('post-processing').close().onChange(apply);
  for (const name of Object.keys(on) as (keyof typeof on)[]) folder.add(on, name);
  apply();
}
