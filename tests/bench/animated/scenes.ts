// Who draws the crowd, and what Drawbridge is to reach.
import type { Contender, Scene } from '../contract.ts';

const entry =
  (kind: Contender['kind']) =>
  (id: string, title: string, file: string, name: string, backend?: string): Contender => ({
    id,
    title,
    kind,
    start: { module: `animated/${file}.ts`, name },
    params: { backend },
  });
const each = entry('one-object-each');

export const animatedScene: Scene = {
  id: 'animated',
  title: '1,000 animated skinned characters',
  params: { count: 1000 },
  contenders: [
    entry('drawbridge')('drawbridge', 'Drawbridge, a spawnModel each', 'drawbridge', 'models'),
    each('three-webgl', 'three.js WebGL, a SkinnedMesh each', 'three', 'skinnedMeshes', 'webgl'),
    each('three-webgpu', 'three.js WebGPU, a SkinnedMesh each', 'three', 'skinnedMeshes', 'webgpu'),
    each('playcanvas', 'PlayCanvas WebGPU, an entity each', 'playcanvas', 'entities', 'webgpu'),
    each('babylon', 'Babylon.js WebGL, a skeleton each', 'babylon', 'skeletons', 'webgl'),
    entry('hand-tuned')(
      'babylon-baked',
      'Babylon.js WebGL, thin instances with baked poses',
      'babylon',
      'baked',
      'webgl',
    ),
  ],
  references: ['three-webgl', 'three-webgpu'],
  // Babylon.js and PlayCanvas encode colours with a plain power of 2.2, which is up to nine levels from sRGB.
  tolerance: { levels: 12, share: 0.005 },
  targets: [
    { figure: 'main', fasterThan: 'peer', times: 5 },
    { figure: 'main', fasterThan: 'one-object-each', times: 5 },
    { figure: 'frame', fasterThan: 'peer', times: 1 },
  ],
};
