// Terrain of three sizes, seen from the ground by a camera that moves in every frame.
import { contendersIn, optional } from '../contenders.ts';
import type { Contender, Scene } from '../contract.ts';

const { own, reference } = contendersIn('terrain');
// With neither culling nor detail levels it is no rival, but it shows the true ground.
const wholeGrid = reference('three-mesh', 'three.js WebGL, the grid as one Mesh', 'three#oneMesh');

const sceneOf = (side: number, references: Contender[]): Scene => ({
  id: `terrain-${side}`,
  title: `Terrain, ${side}²`,
  params: { side },
  contenders: [own('drawbridge', 'Drawbridge, spawnTerrain', 'drawbridge#terrain'), ...references],
  references: references.length > 0 ? references.map(({ id }) => id) : 'earlier',
  // Detail levels may move each ridge's outline by up to `pixelError`.
  tolerance: { levels: 8, share: 0.02 },
  targets: [],
});

export const terrainScenes = [
  sceneOf(513, [wholeGrid]),
  sceneOf(4097, optional(wholeGrid)),
  { ...sceneOf(8193, []), optional: true },
];
