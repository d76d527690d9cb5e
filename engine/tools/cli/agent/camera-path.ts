// The seeded camera path. It knows nothing of the scene, so it stays near the game's own camera: it looks around,
// which changes what is culled, and drifts a little at the same height, which changes the sort order.
import type { CameraPose } from '../../../frame/inspection.ts';
import { seededRandom } from './random.ts';

const YAW = Math.PI / 6;
const PITCH = Math.PI / 36;
const DRIFT = 1;

type Rotation = CameraPose['rotation'];

/** Written out, so that the agent's bundle holds no other package's code. */
function multiply([ax, ay, az, aw]: Rotation, [bx, by, bz, bw]: Rotation): Rotation {
  return [
    aw * bx + ax * bw + ay * bz - az * by,
    aw * by + ay * bw + az * bx - ax * bz,
    aw * bz + az * bw + ax * by - ay * bx,
    aw * bw - ax * bx - ay * by - az * bz,
  ];
}

const aboutX = (angle: number): Rotation => [Math.sin(angle / 2), 0, 0, Math.cos(angle / 2)];
const aboutY = (angle: number): Rotation => [0, Math.sin(angle / 2), 0, Math.cos(angle / 2)];

/** Gives the pose to draw from, for the game's own pose and a time in seconds. At time 0 they are the same. */
export function cameraPath(seed: number): (pose: CameraPose, seconds: number) => CameraPose {
  const random = seededRandom(seed);
  const sine = (shortestPeriod: number) => {
    const rate = ((random() < 0.5 ? -2 : 2) * Math.PI) / (shortestPeriod * (1 + random()));
    return (seconds: number) => Math.sin(rate * seconds);
  };
  const sway = (amplitude: number) => {
    const [slow, quick] = [sine(4), sine(1.5)];
    return (seconds: number) => amplitude * (0.8 * slow(seconds) + 0.2 * quick(seconds));
  };
  const [yaw, pitch, driftX, driftZ] = [YAW, PITCH, DRIFT, DRIFT].map(sway);

  return ({ position: [x, y, z], rotation: own }, seconds) => {
    // Yaw is about the world's up and pitch about the camera's right, so the horizon stays level.
    const rotation = multiply(multiply(aboutY(yaw(seconds)), own), aboutX(pitch(seconds)));
    return { position: [x + driftX(seconds), y, z + driftZ(seconds)], rotation };
  };
}
