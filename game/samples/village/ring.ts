import { cylinder, type Renderer, spawn, torus } from 'drawbridge-gpu';

/** Stands a shape that lies about the Y axis up, to face +Z. */
function upright({ positions, normals, indices }: ReturnType<typeof torus>) {
  const turn = (xyz: Float32Array) => xyz.map((v, i) => [v, -xyz[i + 1], xyz[i - 1]][i % 3]);
  return { positions: turn(positions), normals: turn(normals), indices };
}

/** A disc of radius 1 for a lens's shape, and a function that puts a rim on such a lens. */
export function createRing(renderer: Renderer) {
  const { positions, indices } = upright(cylinder({ radius: 1, segments: 48 }));
  const disc = renderer.createMesh({ positions: positions.map((v, i) => (i % 3 === 2 ? 0 : v)), indices });
  const mesh = renderer.createMesh(upright(torus({ radius: 1.03, tube: 0.055, segments: 48, tubeSegments: 10 })));
  const frame = (lens: number, color: number[], glow = 0) => {
    const emissive = color.map((channel) => channel * glow);
    spawn(renderer, {
      mesh,
      material: renderer.createMaterial({ color, emissive, metallic: 0.7, roughness: 0.3 }),
      parent: lens,
    });
  };
  return { disc, frame };
}
