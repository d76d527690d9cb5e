import { setAmbientOcclusion } from '../ambient-occlusion/ambient-occlusion.ts';
import { setAutoExposure } from '../auto-exposure/auto-exposure.ts';
import { setDepthOfField } from '../depth-of-field/depth-of-field.ts';
import { setColorGrading } from '../grading/color-grading.ts';

export const SETTERS = {
  ambientOcclusion: setAmbientOcclusion,
  autoExposure: setAutoExposure,
  depthOfField: setDepthOfField,
  colorGrading: setColorGrading,
};
