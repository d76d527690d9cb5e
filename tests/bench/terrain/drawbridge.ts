// The ground in Drawbridge: spawnTerrain at its default detail, on a device with WebGPU's default limits.
import { spawnCamera } from 'drawbridge-gpu';
import { spawnTerrain } from 'drawbridge-gpu/terrain';
import type { Stage, Step } from '../contract.ts';
import { compiledLoop, startDrawbridge } from '../start-drawbridge.ts';
import { CAMERA, COLOR_BY_HEIGHT, type GroundParams, HEIGHT_SCALE, makeGround, walkOn } from './ground.ts';

const code = `fn surface(given: Surface) -> Surface {
  var point = given;
  let y = point.position.y;
  point.color = vec4f(${COLOR_BY_HEIGHT}, 1.0);
  return point;
}`;

export async function terrain(stage: Stage, params: GroundParams): Promise<Step> {
  const { renderer } = await startDrawbridge(stage, { features: { raisedLimits: false } });
  const heightmap = makeGround(params);
  const material = renderer.createMaterial({ unlit: true, shader: { code } });
  spawnTerrain(renderer, { heightmap, heightScale: HEIGHT_SCALE, material });
  const camera = spawnCamera(renderer, CAMERA);

  const poseAt = walkOn(heightmap);
  const { x, y, z, qx, qy, qz, qw } = renderer.components.Transform;
  return compiledLoop(renderer, (time) => {
    const { position, rotation } = poseAt(time);
    [x[camera], y[camera], z[camera]] = position;
    [qx[camera], qy[camera], qz[camera], qw[camera]] = rotation;
  });
}
