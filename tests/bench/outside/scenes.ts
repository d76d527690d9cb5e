// Other projects' stress tests, rebuilt from their parameters: Bevy's, and js-game-rendering-benchmark's sprites.
import { contendersIn, webgl, webgpu } from '../contenders.ts';
import type { Scene, Target } from '../contract.ts';
import { FOX } from '../corpus.ts';

const { own, each, tuned } = contendersIn('outside');

/** `name` is the function that builds the scene, in `drawbridge.ts` and in `three.ts`. */
const contendersFor = (name: string, isHeavy = true) => [
  own('drawbridge', 'Drawbridge, an entity each', `drawbridge#${name}`),
  each('three-webgl', 'three.js WebGL, an object each', `three#${name}`, webgl),
  { ...each('three-webgpu', 'three.js WebGPU, an object each', `three#${name}`, webgpu), optional: isHeavy },
];

const noLoss: Target[] = [
  { figure: 'main', fasterThan: 'one-object-each', times: 1 },
  { figure: 'frame', fasterThan: 'one-object-each', times: 1 },
];
// Each library lights a surface, and filters its shadows, in its own way.
const common = { references: ['three-webgl', 'three-webgpu'], tolerance: { levels: 40, share: 0.02 }, targets: noLoss };

export const outsideScenes: Scene[] = [
  {
    ...common,
    id: 'many-cubes',
    title: "Bevy's many_cubes: 1,600,000 lit cubes on a sphere around a turning camera",
    params: { count: 1_600_000 },
    contenders: contendersFor('manyCubes'),
    // A cube is smaller than a pixel, so WebGL and WebGPU often round it to different ones.
    tolerance: { levels: 40, share: 0.1 },
  },
  {
    ...common,
    id: 'many-foxes',
    title: "Bevy's many_foxes: 1,000 running in rings, with sun shadows",
    params: { count: 1000 },
    needs: [FOX],
    contenders: [
      ...contendersFor('manyFoxes'),
      tuned('three-baked', 'three.js WebGL, instances with baked poses', 'three-baked#manyFoxes', webgl),
    ],
    targets: [...noLoss, { figure: 'frame', fasterThan: 'three-baked', times: 1 }],
  },
  {
    ...common,
    id: 'transform-hierarchy',
    title: "Bevy's transform_hierarchy: the large tree, 18 deep, half of its nodes moving",
    params: { depth: 18, width: 8 },
    contenders: contendersFor('transformHierarchy', false),
  },
  {
    ...common,
    id: 'many-materials',
    title: "Bevy's many_materials: 10 × 10 cubes whose materials change colour in each frame",
    params: { side: 10 },
    contenders: contendersFor('manyMaterials', false),
  },
  {
    ...common,
    id: 'sprites',
    title: 'js-game-rendering-benchmark: 10,000 bouncing sprites of 64 × 64',
    params: { count: 10_000 },
    size: [1024, 480],
    contenders: contendersFor('sprites'),
  },
];
