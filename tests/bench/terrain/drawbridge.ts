// The ground in Drawbridge: spawnTerrain at its default detail, on a device with WebGPU's default limits.
import { createWorld } from 'bitecs';
import { createRenderer, spawnCamera } from 'drawbridge-gpu';
import { spawnTerrain } from 'drawbridge-gpu/terrain';
import type { Stage, Step } from '../contract.ts';
import { CAMERA, COLOR_BY_HEIGHT, type GroundParams, HEIGHT_SCALE, makeGround, walkOn } from './ground.ts';

interface TerrainParams extends GroundParams {
  /** The run fails in a frame that has more than this share of the grid's triangles, counted before culling. */
  maxTriangleShare?: number;
}

const code = `fn surface(given: Surface) -> Surface {
  var point = given;
  let y = point.position.y;
  point.color = vec4f(${COLOR_BY_HEIGHT}, 1.0);
  return point;
}`;

export async function terrain(stage: Stage, params: TerrainParams): Promise<Step> {
  const { canvas } = stage;
  const features = { raisedLimits: false, ...stage.features };
  const onError = (error: Error) => console.error(error.message);
  const renderer = await createRenderer(createWorld(), { canvas, samples: 1, toneMapping: 'none', features, onError });
  const heightmap = makeGround(params);
  const material = renderer.createMaterial({ unlit: true, shader: { code } });
  spawnTerrain(renderer, { heightmap, heightScale: HEIGHT_SCALE, material });
  const camera = spawnCamera(renderer, CAMERA);
  await renderer.compile();

  const poseAt = walkOn(heightmap);
  const { x, y, z, qx, qy, qz, qw } = renderer.components.Transform;
  const allowed = (params.maxTriangleShare ?? Infinity) * 2 * (params.side - 1) ** 2;
  return (time) => {
    const { position, rotation } = poseAt(time);
    [x[camera], y[camera], z[camera]] = position;
    [qx[camera], qy[camera], qz[camera], qw[camera]] = rotation;
    renderer.render();
    const { triangles } = renderer.stats;
    if (triangles > allowed) throw new Error(`Frame ${time} has ${triangles} triangles, and ${allowed} are allowed.`);
  };
}
