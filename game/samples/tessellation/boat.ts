// A sloop in Bézier patches: about a hundred control points in all. Its bow points along +X.
import { box, cylinder, type Renderer, spawn, spawnGroup } from 'drawbridge-gpu';
import { createTessellation, type TessellationOptions } from 'drawbridge-gpu/stages';

// biome-ignore format: from the stern to the stem, each row from the keel up to the gunwale
const STARBOARD = [
  [-2.3, -0.3, 0], [-2.5, 0, 0], [-2.9, 0.3, 0], [-2.9, 0.95, 0],
  [-1.9, -0.7, 0], [-2.2, -0.7, 1.3], [-2.7, -0.1, 1.6], [-2.8, 0.55, 1.65],
  [1, -0.7, 0], [1.1, -0.7, 0.8], [1.3, -0.1, 1.2], [1.5, 0.55, 1.3],
  [2, -0.4, 0], [2.6, -0.2, 0], [3, 0.4, 0], [3.2, 1.25, 0],
];
const mirrored = ([x, y, z]: number[]) => [x, y, -z];
const PORT = STARBOARD.map(mirrored);
const DECK = [3, 7, 11, 15].flatMap((gunwale) => {
  const [x, y, z] = STARBOARD[gunwale];
  return [1, 0.4, -0.4, -1].map((across) => [x, y - 0.1, z * across * 0.98]);
});

// biome-ignore format: cubic triangles, from the foot up to the head
const SAILS = [
  [0.5, 1.55, 0], [-0.6, 1.5, 0.75], [-1.7, 1.5, 1], [-2.7, 1.55, 0.7],
  [0.5, 3.2, 0], [-0.8, 3.2, 1.7], [-2.3, 3.4, 1],
  [0.5, 4.8, 0], [-1.2, 5.3, 0.8],
  [0.5, 6.4, 0],
  [3.1, 1.35, 0], [2.5, 1.3, 0.9], [1.5, 1.2, 1.3], [0.5, 1.35, 1],
  [2.4, 2.9, 0.15], [1.9, 2.9, 1.8], [0.8, 2.9, 1.1],
  [1.55, 4.4, 0.15], [0.8, 4.5, 0.7],
  [0.58, 6, 0],
];

// biome-ignore format: quadratic curves
const RIGGING = [
  [0.5, 6.6, 0], [-1.9, 3.4, 0], [-2.88, 0.95, 0],
  [0.5, 5.8, 0], [0.3, 3, 0.6], [0.1, 0.7, 1],
  [0.5, 5.8, 0], [0.3, 3, -0.6], [0.1, 0.7, -1],
  [0.5, 1.35, 1], [-0.4, 0.7, 1.1], [-1.4, 0.68, 1.1],
  [-2.7, 1.55, 0.7], [-2.6, 1, 0.5], [-2.4, 0.7, 0],
];

const PAINT = `
  // Stripes by the patch's own coordinates, which stay put at any level.
  fn surface(given: Surface) -> Surface {
    var painted = given;
    let along = dot(given.uv, given.params.xy);
    let isStripe = along > given.params.z && along < given.params.w;
    painted.color = select(given.color, parameters.stripe, isStripe);
    return painted;
  }`;

export function spawnBoat(renderer: Renderer) {
  const boat = spawnGroup(renderer);
  const curved = (patchSize: number, points: number[][], more?: Partial<TessellationOptions>) => {
    const input = renderer.createMesh({ topology: 'patch-list', patchSize, positions: points.flat() });
    return createTessellation(renderer, { input, levels: 32, ...more });
  };
  const paint = (color: number[], stripe: number[], roughness: number) =>
    renderer.createMaterial({ color, roughness, doubleSided: true, shader: { code: PAINT, parameters: { stripe } } });
  const wood = renderer.createMaterial({ color: [0.5, 0.26, 0.1], doubleSided: true });
  const meshes = [curved(16, [...STARBOARD, ...PORT]), curved(16, DECK), curved(10, SAILS)];
  const [hull, deck, sails] = meshes;

  const hullPaint = paint([0.6, 0.04, 0.02], [0.9, 0.87, 0.8, 1], 0.3);
  spawn(renderer, { mesh: hull, material: hullPaint, parent: boat, params: [1, 0, 0.88, 2] });
  spawn(renderer, { mesh: deck, material: wood, parent: boat });
  const canvas = paint([0.92, 0.88, 0.78], [0.9, 0.35, 0.03, 1], 0.9);
  spawn(renderer, { mesh: sails, material: canvas, parent: boat, params: [0, 1, 0.2, 0.32] });
  spawn(renderer, {
    mesh: curved(3, RIGGING, { domain: 'isoline', levels: 12, paused: true }),
    material: renderer.createMaterial({ color: [0.06, 0.04, 0.03], unlit: true }),
    parent: boat,
    castShadows: false,
  });
  const mast = renderer.createMesh(cylinder({ radius: 0.05, height: 6.4, segments: 10 }));
  spawn(renderer, { mesh: mast, material: wood, parent: boat, position: [0.52, 3.6, 0] });
  const cabin = renderer.createMesh(box({ size: [1.5, 0.5, 1] }));
  spawn(renderer, { mesh: cabin, parent: boat, position: [-0.6, 0.75, 0], tint: [0.85, 0.82, 0.75] });
  return { boat, meshes };
}
