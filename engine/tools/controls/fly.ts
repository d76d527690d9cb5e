import { quat, vec3 } from 'gl-matrix';
import { clamp } from '../../core/geometry/clamp.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { Renderer } from '../../renderer.ts';
import type { Motion } from './gestures.ts';
import {
  CONTROLS_FIELDS,
  type Controls,
  type ControlsOptions,
  createRig,
  headingRotation,
  requireCamera,
  STEEPEST,
} from './rig.ts';

/** Options of `createFlyControls`. */
export interface FlyOptions extends ControlsOptions {
  /** Units a second. Default 10. */
  speed?: number;
  /** How many times faster Shift makes it. Default 4. */
  boost?: number;
}

/** Flies a camera. Its pose is kept nowhere but in its Transform, which the game may write at any time. */
export interface FlyControls extends Controls {
  speed: number;
}

const [AHEAD, BACK, LEFT, RIGHT, RISE, SINK] = [['KeyW'], ['KeyS'], ['KeyA'], ['KeyD'], ['KeyE'], ['KeyQ']];
const [LOOK_LEFT, LOOK_RIGHT, LOOK_UP, LOOK_DOWN] = [['ArrowLeft'], ['ArrowRight'], ['ArrowUp'], ['ArrowDown']];
const KEYS = [AHEAD, BACK, LEFT, RIGHT, RISE, SINK, LOOK_LEFT, LOOK_RIGHT, LOOK_UP, LOOK_DOWN].flat();
/** Radians for a drag as long as the element is high. */
const TURN = Math.PI / 2;
/** Radians a second for a held key. */
const KEY_TURN = 1.5;
/** A drag of one height, or a pinch by a factor of e, covers this many seconds of flight. */
const GESTURE_SECONDS = 2;

/**
 * Lets the player fly a camera with a level horizon, by mouse, touch and keys. It moves before each frame: there is
 * nothing to call.
 */
export function createFlyControls(renderer: Renderer, camera: number, options: FlyOptions = {}): FlyControls {
  const check = new Checks('createFlyControls');
  requireCamera(check, renderer, camera);
  check.options(options, [...CONTROLS_FIELDS, 'speed', 'boost']);
  const speed = check.positive('speed', options.speed ?? 10);
  const boost = check.positive('boost', options.boost ?? 4);
  const { Transform } = renderer.components;

  const rig = createRig(check, renderer, camera, options, { keys: KEYS, isEnabled: () => controls.enabled, steer });
  const controls = { enabled: true, speed, destroy: rig.destroy };
  const rotation: quat = [0, 0, 0, 1];
  const step: vec3 = [0, 0, 0];

  function turn(right: number, up: number): void {
    quat.set(rotation, Transform.qx[camera], Transform.qy[camera], Transform.qz[camera], Transform.qw[camera]);
    if (right === 0 && up === 0) return;
    quat.normalize(rotation, rotation);
    // Unlike the view's direction, its right-hand axis still tells the heading when it looks straight down.
    const [sideX, , sideZ] = vec3.transformQuat(step, [1, 0, 0], rotation);
    const pitch = Math.asin(clamp(vec3.transformQuat(step, [0, 0, -1], rotation)[1], -1, 1));
    headingRotation(rotation, Math.atan2(-sideZ, sideX) - right, clamp(pitch + up, -STEEPEST, STEEPEST));
  }

  function steer(motion: Motion, delta: number): void {
    const { gestures } = rig;
    turn(
      motion.turnX * TURN + gestures.axis(LOOK_LEFT, LOOK_RIGHT) * KEY_TURN * delta,
      -motion.turnY * TURN + gestures.axis(LOOK_DOWN, LOOK_UP) * KEY_TURN * delta,
    );
    vec3.set(step, gestures.axis(LEFT, RIGHT), 0, gestures.axis(AHEAD, BACK));
    vec3.transformQuat(step, step, rotation)[1] += gestures.axis(SINK, RISE);
    const travel = controls.speed * delta * (gestures.shift ? boost : 1);
    vec3.scale(step, vec3.normalize(step, step), travel);
    const gesture = vec3.transformQuat([0, 0, 0], [-motion.slideX, motion.slideY, -motion.zoom], rotation);
    vec3.scaleAndAdd(step, step, gesture, controls.speed * GESTURE_SECONDS);
    rig.place(vec3.add(step, step, [Transform.x[camera], Transform.y[camera], Transform.z[camera]]), rotation);
  }

  return controls;
}
