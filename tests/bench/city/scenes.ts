// Who draws the city, and what Drawbridge is to reach.
import type { Contender, Scene } from '../contract.ts';

const webgl = { backend: 'webgl' };
const webgpu = { backend: 'webgpu' };

// The targets are judged by the first.
// biome-ignore format: a table
const CONTENDERS: [id: string, title: string, kind: Contender['kind'], file: string, name: string, params: object][] = [
  ['drawbridge', 'Drawbridge, an entity each, occlusion and cluster culling', 'drawbridge', 'drawbridge', 'entities', { clusters: true }],
  ['drawbridge-occlusion', 'Drawbridge, an entity each, occlusion culling alone', 'drawbridge', 'drawbridge', 'entities', {}],
  ['three-webgl-frozen', 'three.js WebGL, a Mesh each, matrixAutoUpdate off', 'one-object-each', 'three', 'meshes', webgl],
  ['three-webgpu-frozen', 'three.js WebGPU, a Mesh each, matrixAutoUpdate off', 'one-object-each', 'three', 'meshes', webgpu],
  ['playcanvas', 'PlayCanvas WebGPU, an entity each', 'one-object-each', 'playcanvas', 'entities', webgpu],
  ['babylon', 'Babylon.js WebGPU, createInstance', 'one-object-each', 'babylon', 'instances', webgpu],
  ['babylon-queries', 'Babylon.js WebGL, a Mesh each with occlusion queries', 'one-object-each', 'babylon', 'queried', webgl],
  ['three-batched', 'three.js WebGL, BatchedMesh', 'hand-tuned', 'three', 'batched', webgl],
];

export const cityScene: Scene = {
  id: 'city',
  title: 'City: 20,000 meshes of 1,000 triangles, nine tenths hidden',
  params: { count: 20_000 },
  contenders: CONTENDERS.map(([id, title, kind, file, name, params]) => ({
    id,
    title,
    kind,
    start: { module: `city/${file}.ts`, name },
    params,
  })),
  references: ['three-webgl-frozen', 'three-webgpu-frozen'],
  tolerance: { levels: 8, share: 0.005 },
  targets: [
    { figure: 'main', fasterThan: 'one-object-each', times: 20 },
    { figure: 'frame', fasterThan: 'peer', times: 4 },
  ],
};
