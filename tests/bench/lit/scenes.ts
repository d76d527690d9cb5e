// Who draws the lit scene.
import { contendersIn, optional, webgl, webgl2, webgpu } from '../contenders.ts';
import type { Scene } from '../contract.ts';

const { own, each, tuned } = contendersIn('lit');

export const litScene: Scene = {
  id: 'lit',
  title: '20,000 lit, shadowed, 64 textured materials',
  params: { count: 20_000 },
  // biome-ignore format: a table
  contenders: [
    own('drawbridge', 'Drawbridge, an entity each', 'drawbridge#entities'),
    each('three-webgl-frozen', 'three.js WebGL, a Mesh each, matrixAutoUpdate off', 'three#meshes', webgl),
    each('babylon-webgl', 'Babylon.js WebGL, createInstance', 'babylon#instances', webgl),
    tuned('three-batched', 'three.js WebGL, a BatchedMesh for each material', 'three#grouped', { ...webgl, batched: true }),
    tuned('three-instanced', 'three.js WebGL, an InstancedMesh for each material', 'three#grouped', { ...webgl, batched: false }),
    ...optional(
      each('three-webgpu-frozen', 'three.js WebGPU, a Mesh each, matrixAutoUpdate off', 'three#meshes', webgpu),
      each('playcanvas', 'PlayCanvas WebGPU, an entity each', 'playcanvas#entities', webgpu),
      each('playcanvas-webgl', 'PlayCanvas WebGL, an entity each', 'playcanvas#entities', webgl2),
    ),
  ],
  references: ['three-webgl-frozen', 'three-webgpu-frozen'],
  // Each library filters and biases its shadows in its own way.
  tolerance: { levels: 40, share: 0.01 },
  targets: [],
};
