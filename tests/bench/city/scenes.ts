// Who draws the city.
import { contendersIn, optional, webgl, webgpu } from '../contenders.ts';
import type { Scene } from '../contract.ts';

const { own, each, tuned } = contendersIn('city');

export const cityScene: Scene = {
  id: 'city',
  title: 'City: 20,000 meshes of 1,000 triangles, nine tenths hidden',
  params: { count: 20_000 },
  // biome-ignore format: a table
  contenders: [
    own('drawbridge', 'Drawbridge, an entity each, occlusion and cluster culling', 'drawbridge#entities', { clusters: true }),
    own('drawbridge-occlusion', 'Drawbridge, an entity each, occlusion culling alone', 'drawbridge#entities'),
    each('three-webgl-frozen', 'three.js WebGL, a Mesh each, matrixAutoUpdate off', 'three#meshes', webgl),
    each('three-meshlets', 'three.js WebGPU, a Mesh each in a BundleGroup, the meshlet pipeline', 'three#meshes', { ...webgpu, meshlets: true }),
    tuned('lite-thin', 'Babylon Lite, thin instances culled on the GPU', 'lite#thinInstances'),
    ...optional(
      each('three-webgpu-frozen', 'three.js WebGPU, a Mesh each, matrixAutoUpdate off', 'three#meshes', webgpu),
      each('playcanvas', 'PlayCanvas WebGPU, an entity each', 'playcanvas#entities', webgpu),
      each('babylon', 'Babylon.js WebGPU, createInstance', 'babylon#instances', webgpu),
      each('babylon-queries', 'Babylon.js WebGL, a Mesh each with occlusion queries', 'babylon#queried', webgl),
      tuned('three-batched', 'three.js WebGL, BatchedMesh', 'three#batched', webgl),
    ),
  ],
  references: ['three-webgl-frozen', 'lite-thin'],
  tolerance: { levels: 8, share: 0.005 },
  targets: [],
};
