// The scenes on the field: who draws each, and what Drawbridge is to reach.
import type { Contender, Scene, Target } from '../contract.ts';

function contender(id: string, title: string, kind: Contender['kind'], start: string, params?: object): Contender {
  const [file, name] = start.split('#');
  return { id, title, kind, start: { module: `field/${file}.ts`, name }, params };
}
const each = (id: string, title: string, start: string, params: object) =>
  contender(id, title, 'one-object-each', start, params);
const tuned = (id: string, title: string, start: string, params: object) =>
  contender(id, title, 'hand-tuned', start, params);

const webgl = { backend: 'webgl' };
const webgl2 = { backend: 'webgl2' };
const webgpu = { backend: 'webgpu' };

const drawbridge = contender('drawbridge', 'Drawbridge, an entity each', 'drawbridge', 'drawbridge#entities');
const limit = contender('limit', 'The limit: WebGPU for this scene alone', 'limit', 'limit#limit');

const threePlain = [
  each('three-webgl', 'three.js WebGL, a Mesh each', 'three#meshes', webgl),
  each('three-webgpu', 'three.js WebGPU, a Mesh each', 'three#meshes', webgpu),
];
const threeFrozen = [
  each('three-webgl-frozen', 'three.js WebGL, a Mesh each, matrixAutoUpdate off', 'three#meshes', {
    ...webgl,
    frozen: true,
  }),
  each('three-webgpu-frozen', 'three.js WebGPU, a Mesh each, matrixAutoUpdate off', 'three#meshes', {
    ...webgpu,
    frozen: true,
  }),
];
const playcanvas = each('playcanvas', 'PlayCanvas WebGPU, an entity each', 'playcanvas#entities', webgpu);
const playcanvasGl = each('playcanvas-webgl', 'PlayCanvas WebGL, an entity each', 'playcanvas#entities', webgl2);
const babylon = each('babylon', 'Babylon.js WebGPU, createInstance', 'babylon#instances', webgpu);
const batched = tuned('three-batched', 'three.js WebGL, BatchedMesh', 'three#batched', { ...webgl, culled: true });
// Where a path is listed on one backend only, the other was no faster.
const instanced = tuned('three-instanced', 'three.js WebGL, InstancedMesh', 'three#instanced', webgl);
const thin = tuned('babylon-thin', 'Babylon.js WebGL, thin instances', 'babylon#thinInstances', webgl);
const thinSnapshot = tuned(
  'babylon-thin-snapshot',
  'Babylon.js WebGPU, thin instances in a snapshot',
  'babylon#thinInstances',
  { ...webgpu, snapshot: true },
);
const playcanvasInstanced = tuned(
  'playcanvas-instanced',
  'PlayCanvas WebGL, hardware instancing',
  'playcanvas#instanced',
  webgl2,
);
const cullingPeers = [...threeFrozen, playcanvas, babylon, batched];
const peers = [...cullingPeers, instanced, thinSnapshot, playcanvasInstanced];

const references = threeFrozen.map(({ id }) => id);
const opaque = { references, tolerance: { levels: 8, share: 0.005 } };
const fasterThanPeers = (main: number, frame: number): Target[] => [
  { figure: 'main', fasterThan: 'peer', times: main },
  { figure: 'frame', fasterThan: 'peer', times: frame },
];

export const fieldScenes: Scene[] = [
  {
    ...opaque,
    id: 'still',
    title: 'Field, 100,000 still',
    params: { count: 100_000 },
    contenders: [drawbridge, limit, ...threePlain, ...peers, thin],
    targets: [
      { figure: 'main', fasterThan: 'one-object-each', times: 100 },
      { figure: 'main', atMost: 'limit', times: 1.5 },
      { figure: 'frame', fasterThan: 'peer', times: 3 },
    ],
  },
  ...['material', 'wireframe'].map(
    (lens): Scene => ({
      ...opaque,
      id: `${lens}-lens`,
      title: `Field, 100,000 still, a ${lens} lens over the middle tenth`,
      params: { count: 100_000, lens },
      contenders: [drawbridge],
      // No peer has lenses. The pixel tests check what they draw.
      references: [],
      targets: [{ figure: 'frame', atMost: { scene: 'still' }, times: 1.3 }],
    }),
  ),
  {
    ...opaque,
    id: 'few-moving',
    title: 'Field, 100,000, 1% moving',
    params: { count: 100_000, movingEvery: 100 },
    contenders: [drawbridge, limit, ...peers],
    targets: fasterThanPeers(5, 3),
  },
  {
    ...opaque,
    id: 'moving',
    title: 'Field, 100,000 moving',
    params: { count: 100_000, movingEvery: 1 },
    contenders: [drawbridge, limit, ...peers],
    targets: fasterThanPeers(3, 3),
  },
  {
    ...opaque,
    id: 'distinct',
    title: '5,000 distinct meshes',
    params: { count: 5000, meshes: 5000 },
    contenders: [
      drawbridge,
      limit,
      ...threeFrozen,
      playcanvas,
      playcanvasGl,
      each('babylon-meshes', 'Babylon.js WebGL, a Mesh each', 'babylon#meshes', webgl),
      batched,
      tuned('three-batched-unculled', 'three.js WebGL, BatchedMesh without culling', 'three#batched', {
        ...webgl,
        culled: false,
      }),
      tuned('three-bundle', 'three.js WebGPU, BundleGroup', 'three#meshes', { ...webgpu, frozen: true, bundled: true }),
      tuned('babylon-snapshot', 'Babylon.js WebGPU, meshes in a snapshot', 'babylon#meshes', {
        ...webgpu,
        snapshot: true,
      }),
    ],
    targets: fasterThanPeers(3, 1),
  },
  {
    ...opaque,
    id: 'million',
    title: 'Field, 1,000,000 still',
    params: { count: 1_000_000 },
    contenders: [drawbridge, limit],
    references: ['limit'],
    targets: [
      { figure: 'main', atMost: { scene: 'still' }, times: 1.5 },
      { figure: 'frame', atMost: { scene: 'still' }, times: 11 },
    ],
  },
  {
    ...opaque,
    id: 'churn',
    title: 'Churn: 1,000 of 100,000 removed and spawned each frame',
    params: { count: 100_000, churn: 1000 },
    // One instancing path stands for the three: it only overwrites slots, and draws every box.
    contenders: [drawbridge, ...cullingPeers, instanced],
    targets: [
      { figure: 'main', fasterThan: 'one-object-each', times: 20 },
      { figure: 'main', worstFrame: true, times: 4 },
      { figure: 'frame', fasterThan: 'peer', times: 3 },
    ],
  },
  {
    id: 'blended',
    title: '10,000 blended, sorted',
    params: { count: 10_000, alpha: 0.5 },
    // Only the peers that sort.
    contenders: [drawbridge, ...threeFrozen, playcanvas, playcanvasGl, babylon, batched],
    references,
    // The peers blend encoded colours, which is up to 35 levels from blending linear ones.
    tolerance: { levels: 36, share: 0.005 },
    targets: fasterThanPeers(4, 1),
  },
];
