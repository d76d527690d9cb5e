// Who draws the town, and what Drawbridge is to reach.
import { contendersIn, optional, webgl, webgpu } from '../contenders.ts';
import type { Scene } from '../contract.ts';
import { CITY_KIT, KNIGHT } from '../corpus.ts';

const { own, each } = contendersIn('town');
const detailed = own('drawbridge-detail', 'Drawbridge, loaded with detail: true', 'drawbridge#models', {
  loading: { detail: true },
});

export const townScene: Scene = {
  id: 'town',
  title: 'Town: 2,025 static models of 41 files, and 225 knights who cross-fade',
  params: { buildings: 2025, knights: 225 },
  minFrames: 6,
  needs: [KNIGHT, ...CITY_KIT],
  contenders: [
    own('drawbridge', 'Drawbridge, a spawnModel each', 'drawbridge#models'),
    { ...detailed, isNew: true },
    each('three-webgl', 'three.js WebGL, a clone each', 'three#clones', webgl),
    ...optional(each('three-webgpu', 'three.js WebGPU, a clone each', 'three#clones', webgpu)),
  ],
  references: ['three-webgl', 'three-webgpu'],
  // Each library filters and biases its shadows in its own way, and detail levels move outlines by a pixel.
  tolerance: { levels: 40, share: 0.05 },
  targets: [
    { figure: 'main', fasterThan: 'one-object-each', times: 30 },
    { figure: 'frame', fasterThan: 'one-object-each', times: 1.5 },
    { of: detailed.id, figure: 'frame', fasterThan: 'one-object-each', times: 4 },
    { figure: 'start', fasterThan: 'one-object-each', times: 1 },
    { gpuMegabytes: 80 },
  ],
};
