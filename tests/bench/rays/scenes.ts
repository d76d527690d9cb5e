// Rays among many entities, and against one large mesh.
import { contendersIn } from '../contenders.ts';
import type { Contender, Scene } from '../contract.ts';

const { own, each, tuned } = contendersIn('rays');

const against = (peer: Contender) => ({
  contenders: [{ ...own('drawbridge', 'Drawbridge, raycast', 'drawbridge#rays'), isNew: true }, peer],
  references: [peer.id],
  // The markers are small, and WebGL rounds their edges differently.
  tolerance: { levels: 8, share: 0.03 },
});

export const rayScenes: Scene[] = [
  {
    id: 'rays-entities',
    title: 'Rays: 32 a frame among 100,000 boxes',
    params: { boxes: 100_000, rays: 32 },
    ...against(each('three-raycaster', "three.js's Raycaster", 'three#raycaster')),
    targets: [{ figure: 'main', fasterThan: 'three-raycaster', times: 100 }],
  },
  {
    id: 'rays-mesh',
    title: 'Rays: 5,000 a frame against a million triangles',
    params: { boxes: 0, rays: 5000 },
    ...against(tuned('three-mesh-bvh', 'three-mesh-bvh, SAH and first hit only', 'three#raycaster')),
    targets: [{ figure: 'main', atMost: 'three-mesh-bvh', times: 2 }],
  },
];
