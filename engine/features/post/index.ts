export { type AmbientOcclusionOptions, setAmbientOcclusion } from './ambient-occlusion/ambient-occlusion.ts';
export { type Antialiasing, setAntialiasing } from './antialiasing/antialiasing.ts';
export { type AutoExposureOptions, setAutoExposure } from './auto-exposure/auto-exposure.ts';
export { type DepthOfFieldOptions, setDepthOfField } from './depth-of-field/depth-of-field.ts';
export {
  type DynamicResolutionOptions,
  getResolutionScale,
  setDynamicResolution,
} from './dynamic-resolution/dynamic-resolution.ts';
export { addEffect, type Effect, type EffectOptions } from './effects/effects.ts';
export { type ColorGradingOptions, setColorGrading } from './grading/color-grading.ts';
export type { ColorTable } from './grading/color-table.ts';
export { type ColorTableSource, loadColorTable } from './grading/load-color-table.ts';
