// Heightmaps and views for the terrain tests.
import { lookRotation, spawnCamera } from 'drawbridge-gpu';
import { spawnTerrain } from 'drawbridge-gpu/terrain';
import { createStage } from './stage.ts';

export const DOWN = lookRotation([0, -1, 0]);

export function heightmapOf(width, height, heightOf) {
  const heights = Float32Array.from({ length: width * height }, (_, i) => heightOf(i % width, Math.floor(i / width)));
  return { width, height, heights };
}

export async function createTerrainStage(options) {
  const stage = await createStage(options);
  const { renderer, canvas, Transform } = stage;
  return {
    ...stage,
    terrain: (heightmap, more) => spawnTerrain(renderer, { heightmap, ...more }),
    /** Looks straight down. One unit is one pixel; the origin is the canvas's centre, and -Z is at the top. */
    mapCamera: (more) =>
      spawnCamera(renderer, {
        projection: 'orthographic',
        height: canvas.height,
        position: [0, 200, 0],
        rotation: DOWN,
        ...more,
      }),
    /** The x and z that the map camera shows at a pixel's centre. */
    under: (x, y) => [x + 0.5 - canvas.width / 2, y + 0.5 - canvas.height / 2],
    aim(camera, position, direction) {
      [Transform.x[camera], Transform.y[camera], Transform.z[camera]] = position;
      [Transform.qx[camera], Transform.qy[camera], Transform.qz[camera], Transform.qw[camera]] =
        lookRotation(direction);
    },
    /** An unlit material whose colour is a WGSL expression of the surface `at`. */
    showing: (expression) => renderer.createMaterial({ unlit: true, shader: { code: showing(expression) } }),
  };
}

export const showing = (expression) =>
  `fn surface(at: Surface) -> Surface { var out = at; out.color = vec4f(vec3f(${expression}), 1.0); return out; }`;
