// Who draws the crowd, and what Drawbridge is to reach.
import { contendersIn, optional, webgl, webgpu } from '../contenders.ts';
import type { Scene } from '../contract.ts';

const { own, each, tuned } = contendersIn('animated');

export const animatedScene: Scene = {
  id: 'animated',
  title: '1,000 animated skinned characters',
  params: { count: 1000 },
  contenders: [
    own('drawbridge', 'Drawbridge, a spawnModel each', 'drawbridge#models'),
    each('three-webgl', 'three.js WebGL, a SkinnedMesh each', 'three#skinnedMeshes', webgl),
    each('three-webgpu', 'three.js WebGPU, a SkinnedMesh each', 'three#skinnedMeshes', webgpu),
    each('playcanvas', 'PlayCanvas WebGPU, an entity each', 'playcanvas#entities', webgpu),
    tuned('babylon-baked', 'Babylon.js WebGL, thin instances with baked poses', 'babylon#baked', webgl),
    ...optional(each('babylon', 'Babylon.js WebGL, a skeleton each', 'babylon#skeletons', webgl)),
  ],
  references: ['three-webgl', 'three-webgpu'],
  // Babylon.js and PlayCanvas encode colours with a plain power of 2.2, which is up to nine levels from sRGB.
  tolerance: { levels: 12, share: 0.005 },
  targets: [{ figure: 'frame', fasterThan: 'babylon-baked', times: 1 }],
};
