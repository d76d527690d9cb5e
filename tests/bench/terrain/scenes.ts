// Terrain of three sizes, seen from the ground by a camera that moves in every frame.
import type { Contender, Scene } from '../contract.ts';

const drawbridge: Contender = {
  id: 'drawbridge',
  title: 'Drawbridge, spawnTerrain',
  kind: 'drawbridge',
  start: { module: 'terrain/drawbridge.ts', name: 'terrain' },
};
const sparing: Contender = {
  ...drawbridge,
  title: `${drawbridge.title}, failing above 3% of the triangles`,
  params: { maxTriangleShare: 0.03 },
};
const three: Contender = {
  id: 'three-mesh',
  title: 'three.js WebGL, the grid as one Mesh',
  kind: 'one-object-each',
  start: { module: 'terrain/three.ts', name: 'oneMesh' },
};

// Detail levels may move each ridge's outline by up to `pixelError`.
const tolerance = { levels: 8, share: 0.02 };

export const terrainScenes: Scene[] = [
  {
    id: 'terrain-513',
    title: 'Terrain, 513²',
    params: { side: 513 },
    contenders: [drawbridge, three],
    references: [three.id],
    tolerance,
    targets: [],
  },
  {
    id: 'terrain-4097',
    title: 'Terrain, 4097²',
    params: { side: 4097 },
    contenders: [sparing, three],
    references: [three.id],
    tolerance,
    targets: [
      { figure: 'main', atMost: { scene: 'terrain-513' }, times: 2 },
      { figure: 'frame', fasterThan: 'peer', times: 10 },
    ],
  },
  {
    id: 'terrain-8193',
    title: 'Terrain, 8193²',
    params: { side: 8193 },
    contenders: [sparing],
    // No peer can draw it, so its picture goes unchecked.
    references: [three.id],
    tolerance,
    targets: [],
  },
];
