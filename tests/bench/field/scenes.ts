// The scenes on the field, and who draws each.
import { contendersIn, optional, webgl, webgl2, webgpu } from '../contenders.ts';
import type { Scene } from '../contract.ts';

const { own, bare, each, tuned } = contendersIn('field');
const frozen = true;
const cells = true;

const drawbridge = own('drawbridge', 'Drawbridge, an entity each', 'drawbridge#entities');
const untagged = own('drawbridge-untagged', 'Drawbridge, none tagged Static', 'drawbridge#entities', {
  untagged: true,
});
const limit = bare('limit', 'The limit: WebGPU for this scene alone', 'limit#limit');

// Where a path is listed on one backend only, the other was no faster.
// biome-ignore format: a table
const peer = {
  three: each('three-webgl', 'three.js WebGL, a Mesh each', 'three#meshes', webgl),
  threeGpu: each('three-webgpu', 'three.js WebGPU, a Mesh each', 'three#meshes', webgpu),
  frozen: each('three-webgl-frozen', 'three.js WebGL, a Mesh each, matrixAutoUpdate off', 'three#meshes', { ...webgl, frozen }),
  frozenGpu: each('three-webgpu-frozen', 'three.js WebGPU, a Mesh each, matrixAutoUpdate off', 'three#meshes', { ...webgpu, frozen }),
  playcanvas: each('playcanvas', 'PlayCanvas WebGPU, an entity each', 'playcanvas#entities', webgpu),
  playcanvasGl: each('playcanvas-webgl', 'PlayCanvas WebGL, an entity each', 'playcanvas#entities', webgl2),
  babylon: each('babylon', 'Babylon.js WebGPU, createInstance', 'babylon#instances', webgpu),
  babylonMeshes: each('babylon-meshes', 'Babylon.js WebGL, a Mesh each', 'babylon#meshes', webgl),
  lite: each('lite', 'Babylon Lite, a mesh each', 'lite#meshes'),
  batched: tuned('three-batched', 'three.js WebGL, BatchedMesh', 'three#batched', { ...webgl, culled: true }),
  unculled: tuned('three-batched-unculled', 'three.js WebGL, BatchedMesh without culling', 'three#batched', { ...webgl, culled: false }),
  bundle: tuned('three-bundle', 'three.js WebGPU, BundleGroup', 'three#meshes', { ...webgpu, frozen, bundled: true }),
  instanced: tuned('three-instanced', 'three.js WebGL, InstancedMesh', 'three#grouped', webgl),
  cells: tuned('three-cells', 'three.js WebGL, InstancedMesh in culled cells', 'three#grouped', { ...webgl, cells }),
  merged: tuned('three-merged', 'three.js WebGL, still boxes merged into culled cells', 'three#grouped', { ...webgl, cells, merged: true }),
  meshlets: tuned('three-meshlets', 'three.js WebGPU, InstancedMesh in the meshlet pipeline', 'three#grouped', { ...webgpu, meshlets: true }),
  thin: tuned('babylon-thin', 'Babylon.js WebGL, thin instances', 'babylon#thinInstances', webgl),
  thinSnapshot: tuned('babylon-thin-snapshot', 'Babylon.js WebGPU, thin instances in a snapshot', 'babylon#thinInstances', { ...webgpu, snapshot: true }),
  snapshot: tuned('babylon-snapshot', 'Babylon.js WebGPU, meshes in a snapshot', 'babylon#meshes', { ...webgpu, snapshot: true }),
  playcanvasInstanced: tuned('playcanvas-instanced', 'PlayCanvas WebGL, hardware instancing', 'playcanvas#instanced', webgl2),
  liteThin: tuned('lite-thin', 'Babylon Lite, thin instances culled on the GPU', 'lite#thinInstances'),
};

const slowObjects = [peer.frozenGpu, peer.playcanvas, peer.babylon];
const slowInstances = [peer.meshlets, peer.thin, peer.thinSnapshot, peer.playcanvasInstanced];
const opaque = { references: [limit.id, peer.frozen.id], tolerance: { levels: 8, share: 0.005 }, targets: [] };

export const fieldScenes: Scene[] = [
  {
    ...opaque,
    id: 'still',
    title: 'Field, 100,000 still',
    params: { count: 100_000 },
    contenders: [
      ...[drawbridge, untagged, limit, peer.frozen, peer.lite, peer.merged, peer.cells, peer.instanced, peer.liteThin],
      ...optional(peer.three, peer.threeGpu, ...slowObjects, peer.batched, ...slowInstances),
    ],
  },
  {
    ...opaque,
    id: 'lenses',
    title: 'Field, 100,000 still, a lens over the middle tenth',
    params: { count: 100_000 },
    contenders: [
      own('drawbridge', 'Drawbridge, a lens of another material', 'drawbridge#entities', { lens: 'material' }),
      own('drawbridge-wireframe', 'Drawbridge, a wireframe lens', 'drawbridge#entities', { lens: 'wireframe' }),
    ],
    references: 'earlier',
  },
  {
    ...opaque,
    id: 'few-moving',
    title: 'Field, 100,000, 1% writing position and rotation',
    params: { count: 100_000, movingEvery: 100 },
    contenders: [
      ...[drawbridge, untagged, limit, peer.frozen, peer.lite, peer.merged],
      ...optional(...slowObjects, peer.batched, peer.cells, peer.instanced, peer.liteThin, ...slowInstances),
    ],
  },
  {
    ...opaque,
    id: 'moving',
    title: 'Field, 100,000, all writing position and rotation',
    params: { count: 100_000, movingEvery: 1 },
    contenders: [
      ...[drawbridge, limit, peer.frozen, peer.cells, peer.liteThin],
      ...optional(peer.lite, ...slowObjects, peer.batched, peer.instanced, ...slowInstances),
    ],
  },
  {
    ...opaque,
    id: 'distinct',
    title: '5,000 distinct meshes',
    params: { count: 5000, meshes: 5000 },
    contenders: [
      ...[drawbridge, limit, peer.frozen, peer.playcanvasGl, peer.lite, peer.batched, peer.unculled, peer.merged],
      ...optional(peer.frozenGpu, peer.playcanvas, peer.babylonMeshes, peer.bundle, peer.snapshot),
    ],
  },
  {
    ...opaque,
    id: 'million',
    title: 'Field, 1,000,000 still',
    params: { count: 1_000_000 },
    contenders: [drawbridge, limit],
    references: [limit.id],
  },
  {
    ...opaque,
    id: 'churn',
    title: 'Churn: 1,000 of 100,000 removed and spawned each frame',
    params: { count: 100_000, churn: 1000 },
    contenders: [drawbridge, peer.frozen, peer.batched, peer.liteThin, ...optional(...slowObjects, peer.instanced)],
    references: [peer.liteThin.id, peer.frozen.id],
  },
  {
    id: 'blended',
    title: '10,000 blended, sorted',
    params: { count: 10_000, alpha: 0.5 },
    // Only the peers that sort.
    contenders: [
      drawbridge,
      peer.frozen,
      peer.frozenGpu,
      peer.batched,
      peer.babylon,
      ...optional(peer.playcanvas, peer.playcanvasGl),
    ],
    references: [peer.frozen.id, peer.frozenGpu.id],
    // The peers blend encoded colours, which is up to 35 levels from blending linear ones.
    tolerance: { levels: 36, share: 0.005 },
    targets: [],
  },
];

export const walkersScene: Scene = {
  ...opaque,
  id: 'walkers',
  title: 'Walkers: 100,000 untagged entities',
  params: { count: 100_000, movingEvery: 1, walking: true, untagged: true },
  size: [320, 180],
  contenders: [
    own('drawbridge', 'Drawbridge, all write x, z, qy and qw', 'drawbridge#entities'),
    bare('limit', 'Bare WebGPU that uploads those columns', 'limit#limit'),
    // It draws another picture than the others, which the still field checks.
    { ...own('drawbridge-calm', 'Drawbridge, none moves', 'drawbridge#entities', { movingEvery: 0 }), unchecked: true },
  ],
  references: [limit.id],
  targets: [{ figure: 'main', atMost: limit.id, times: 2 }],
};
