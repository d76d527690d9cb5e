// The lit scene: who draws it, and what Drawbridge is to reach.
import type { Contender, Scene } from '../contract.ts';

const webgl = { backend: 'webgl' };
const webgpu = { backend: 'webgpu' };

// biome-ignore format: a table
const CONTENDERS: [id: string, title: string, kind: Contender['kind'], file: string, name: string, params?: object][] = [
  ['drawbridge', 'Drawbridge, an entity each', 'drawbridge', 'drawbridge', 'entities'],
  ['three-webgl-frozen', 'three.js WebGL, a Mesh each, matrixAutoUpdate off', 'one-object-each', 'three', 'meshes', webgl],
  ['three-webgpu-frozen', 'three.js WebGPU, a Mesh each, matrixAutoUpdate off', 'one-object-each', 'three', 'meshes', webgpu],
  ['playcanvas', 'PlayCanvas WebGPU, an entity each', 'one-object-each', 'playcanvas', 'entities', webgpu],
  ['playcanvas-webgl', 'PlayCanvas WebGL, an entity each', 'one-object-each', 'playcanvas', 'entities', { backend: 'webgl2' }],
  ['babylon-webgl', 'Babylon.js WebGL, createInstance', 'one-object-each', 'babylon', 'instances', webgl],
  ['three-batched', 'three.js WebGL, a BatchedMesh for each material', 'hand-tuned', 'three', 'grouped', { ...webgl, batched: true }],
  ['three-instanced', 'three.js WebGL, an InstancedMesh for each material', 'hand-tuned', 'three', 'grouped', { ...webgl, batched: false }],
];

export const litScenes: Scene[] = [
  {
    id: 'lit',
    title: '20,000 lit, shadowed, 64 textured materials',
    params: { count: 20_000 },
    contenders: CONTENDERS.map(([id, title, kind, file, name, params]) => {
      return { id, title, kind, start: { module: `lit/${file}.ts`, name }, params };
    }),
    references: ['three-webgl-frozen', 'three-webgpu-frozen'],
    // Each library filters and biases its shadows in its own way.
    tolerance: { levels: 40, share: 0.01 },
    targets: [
      { figure: 'main', fasterThan: 'one-object-each', times: 20 },
      { figure: 'frame', fasterThan: 'peer', times: 1 },
    ],
  },
];
