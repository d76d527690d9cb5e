// A round village for the stencil samples to look at.
import { box, cone, cylinder, type Renderer, type SpawnOptions, spawn, spawnGroup } from 'drawbridge-gpu';

type Rgb = [number, number, number];

export interface Season {
  ground: Rgb;
  leaves: Rgb[];
  roofs: Rgb[];
}

// biome-ignore format: a table
export const SEASONS = {
  summer: { ground: [0.2, 0.38, 0.07], leaves: [[0.04, 0.2, 0.05], [0.1, 0.3, 0.04]], roofs: [[0.55, 0.1, 0.05], [0.1, 0.2, 0.4]] },
  autumn: { ground: [0.45, 0.27, 0.06], leaves: [[0.75, 0.2, 0.02], [0.85, 0.5, 0.03]], roofs: [[0.25, 0.06, 0.04], [0.1, 0.1, 0.15]] },
  winter: { ground: [0.8, 0.86, 0.95], leaves: [[0.45, 0.62, 0.66], [0.7, 0.8, 0.88]], roofs: [[0.85, 0.9, 0.95], [0.75, 0.82, 0.95]] },
} satisfies Record<string, Season>;

export const VILLAGE_RADIUS = 9;

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const PLOTS = 46;
const PLASTER: Rgb = [0.85, 0.76, 0.6];
const TIMBER: Rgb = [0.16, 0.08, 0.04];

export const yaw = (angle: number) => [0, Math.sin(angle / 2), 0, Math.cos(angle / 2)];

/** `green` is the radius that stays clear in the middle. Returns each house and tree, as the root of its parts. */
export function spawnVillage(
  renderer: Renderer,
  season: Season,
  {
    green = 0,
    position,
    ...look
  }: Pick<SpawnOptions, 'layers' | 'pipeline' | 'material' | 'position'> & { green?: number } = {},
): number[] {
  const material = look.material ?? renderer.createMaterial({ roughness: 0.9 });
  // Without normals, a mesh is shaded by its faces.
  const faceted = ({ positions, indices }: ReturnType<typeof box>) => renderer.createMesh({ positions, indices });
  const [cube, pyramid, spire, disc] = [
    box(),
    cone({ segments: 4 }),
    cone({ segments: 7 }),
    cylinder({ segments: 24 }),
  ].map(faceted);
  const part = (parent: number, mesh: typeof cube, tint: Rgb, at: Rgb, scale: Rgb, turn = 0) =>
    spawn(renderer, { ...look, material, parent, mesh, tint, position: at, scale, rotation: yaw(turn) });

  const village = spawnGroup(renderer, { position });
  part(village, disc, season.ground, [0, -0.15, 0], [2 * VILLAGE_RADIUS, 0.3, 2 * VILLAGE_RADIUS]);
  part(village, disc, TIMBER, [0, -0.7, 0], [1.96 * VILLAGE_RADIUS, 0.8, 1.96 * VILLAGE_RADIUS]);

  const plots: number[] = [];
  for (let i = 0; i < PLOTS; i++) {
    const [angle, reach] = [i * GOLDEN_ANGLE, (VILLAGE_RADIUS - 1) * Math.sqrt((i + 0.5) / PLOTS)];
    if (reach < green) continue;
    const plot = spawnGroup(renderer, {
      parent: village,
      position: [reach * Math.sin(angle), 0, reach * Math.cos(angle)],
      rotation: yaw(angle * 0.3),
      scale: 0.85 + ((i * 7) % 5) / 12,
    });
    if (i % 3 === 0) {
      const height = i === 0 ? 3 : 0.9 + (i % 4) * 0.2;
      part(plot, cube, PLASTER, [0, height / 2, 0], [1.2, height, 1.2]);
      part(plot, pyramid, season.roofs[i % 2], [0, height + 0.45, 0], [2.1, 0.9, 2.1], Math.PI / 4);
      part(plot, cube, TIMBER, [-0.22, 0.3, 0], [0.3, 0.6, 1.24]);
      part(plot, cube, [1, 0.7, 0.2], [0.25, height - 0.35, 0], [0.28, 0.28, 1.24]);
    } else {
      part(plot, cube, TIMBER, [0, 0.2, 0], [0.16, 0.4, 0.16]);
      part(plot, spire, season.leaves[i % 2], [0, 0.9, 0], [1.2, 1.1, 1.2]);
      part(plot, spire, season.leaves[i % 2], [0, 1.5, 0], [0.85, 1, 0.85], 0.4);
    }
    plots.push(plot);
  }
  return plots;
}
