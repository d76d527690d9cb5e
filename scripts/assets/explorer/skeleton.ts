// The explorer stands on the origin and faces +Z, so its left is +X. No joint is turned at rest.
export type Point = [x: number, y: number, z: number];

export const SIDES = [
  ['L', 1],
  ['R', -1],
] as const;

export interface Joint {
  name: string;
  parent?: string;
  /** In the model's space. */
  at: Point;
}

/** Parents first. */
export const JOINTS: Joint[] = [
  { name: 'hips', at: [0, 0.58, 0] },
  { name: 'chest', parent: 'hips', at: [0, 0.7, 0] },
  { name: 'head', parent: 'chest', at: [0, 1.04, 0] },
  { name: 'hat', parent: 'head', at: [0, 1.42, 0] },
  { name: 'pack', parent: 'chest', at: [0, 1, -0.16] },
  ...SIDES.flatMap(([side, x]): Joint[] => [
    { name: `arm.${side}`, parent: 'chest', at: [0.24 * x, 0.96, 0] },
    { name: `forearm.${side}`, parent: `arm.${side}`, at: [0.27 * x, 0.77, 0] },
    { name: `hand.${side}`, parent: `forearm.${side}`, at: [0.29 * x, 0.6, 0] },
    { name: `thigh.${side}`, parent: 'hips', at: [0.105 * x, 0.54, 0] },
    { name: `shin.${side}`, parent: `thigh.${side}`, at: [0.11 * x, 0.32, 0] },
    { name: `foot.${side}`, parent: `shin.${side}`, at: [0.11 * x, 0.11, 0] },
  ]),
];

export const jointIndex = (name: string): number => JOINTS.findIndex((joint) => joint.name === name);
