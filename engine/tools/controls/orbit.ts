import { type quat, vec3 } from 'gl-matrix';
import type { Vector3 } from '../../core/geometry/bounds.ts';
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

/** Options of `createOrbitControls`. */
export interface OrbitOptions extends ControlsOptions {
  /** The point to circle and face. Default: the origin. */
  target?: Vector3;
  /** Default 0.01. */
  minDistance?: number;
  /** Default: no limit. */
  maxDistance?: number;
  /** The lowest angle above the target's horizon. Default -π/2. */
  minPitch?: number;
  /** Default π/2. */
  maxPitch?: number;
  /** Radians a second by which the camera circles on its own. Default 0. */
  autoRotate?: number;
  /** Whether the player can move the target. With `'ground'` it keeps its height, as over a map. Default `true`. */
  pan?: boolean | 'ground';
  /** With `false` a plain drag is left to the game, to select with, and the arrows pan. Default `true`. */
  rotate?: boolean;
}

/** Keeps a camera facing a target. Each field can be written at any time, and so can the camera's position. */
export interface OrbitControls extends Controls {
  /** The camera moves along with it. */
  readonly target: [number, number, number];
  /** The angle about +Y. At 0 the camera is on the target's +Z side. */
  yaw: number;
  /** The camera's angle above the target's horizon. */
  pitch: number;
  distance: number;
  autoRotate: number;
}

// biome-ignore format: a list
const FIELDS = [
  ...CONTROLS_FIELDS, 'target', 'minDistance', 'maxDistance', 'minPitch', 'maxPitch', 'autoRotate', 'pan', 'rotate',
] as const;
const [LEFT, RIGHT, UP, DOWN] = [['ArrowLeft'], ['ArrowRight'], ['ArrowUp'], ['ArrowDown']];
const NEARER = ['Equal', 'NumpadAdd', 'PageUp'];
const FARTHER = ['Minus', 'NumpadSubtract', 'PageDown'];
/** Radians for a drag as long as the element is high. */
const TURN = Math.PI * 1.5;
/** A held key drags by this many heights a second. */
const KEY_DRAG = 0.35;
const KEY_ZOOM = 1.2;
/** Ground that is seen from the side would slide without end for a small drag. */
const SHALLOWEST = 0.25;

function readLimits(check: Checks, options: OrbitOptions) {
  const minDistance = check.positive('minDistance', options.minDistance ?? 0.01);
  const { maxDistance = Infinity } = options;
  if (maxDistance !== Infinity) check.number('maxDistance', maxDistance, minDistance);
  const minPitch = check.number('minPitch', options.minPitch ?? -Math.PI / 2, -Math.PI / 2, Math.PI / 2);
  const maxPitch = check.number('maxPitch', options.maxPitch ?? Math.PI / 2, minPitch, Math.PI / 2);
  return { minDistance, maxDistance, minPitch, maxPitch };
}

/**
 * Lets the player circle, pan and zoom a camera about a target, by mouse, touch and keys. The camera starts from where
 * it stands, and moves before each frame: there is nothing to call.
 */
export function createOrbitControls(renderer: Renderer, camera: number, options: OrbitOptions = {}): OrbitControls {
  const check = new Checks('createOrbitControls');
  requireCamera(check, renderer, camera);
  check.options(options, FIELDS);
  const limits = readLimits(check, options);
  const canPan = check.oneOf('pan', options.pan ?? true, [true, false, 'ground']);
  const canRotate = check.boolean('rotate', options.rotate ?? true);
  const [x, y, z] = Array.from(check.vector('target', options.target ?? [0, 0, 0], 3));
  const autoRotate = check.number('autoRotate', options.autoRotate ?? 0);
  const { Transform, Camera, Viewport } = renderer.components;

  const keys = [LEFT, RIGHT, UP, DOWN, NEARER, FARTHER].flat();
  const rig = createRig(check, renderer, camera, options, { keys, isEnabled: () => controls.enabled, steer });
  const target: OrbitControls['target'] = [x, y, z];
  const controls = { enabled: true, target, yaw: 0, pitch: 0, distance: 1, autoRotate, destroy: rig.destroy };
  const rotation: quat = [0, 0, 0, 1];
  const offset: vec3 = [0, 0, 0];
  /** Where these controls last left the camera. If it is elsewhere, the game has moved it. */
  const placed: vec3 = [Number.NaN, 0, 0];
  const readPosition = (out: vec3) => vec3.set(out, Transform.x[camera], Transform.y[camera], Transform.z[camera]);

  function adoptPosition(): void {
    if (vec3.exactEquals(readPosition(offset), placed)) return;
    vec3.subtract(offset, offset, target);
    controls.distance = vec3.length(offset) || 1;
    controls.yaw = Math.atan2(offset[0], offset[2]);
    controls.pitch = Math.atan2(offset[1], Math.hypot(offset[0], offset[2]));
  }

  function addKeys(motion: Motion, delta: number): void {
    const { gestures } = rig;
    const drag = gestures.shift || !canRotate ? 'slide' : 'turn';
    motion[`${drag}X`] -= gestures.axis(LEFT, RIGHT) * KEY_DRAG * delta;
    motion[`${drag}Y`] += gestures.axis(DOWN, UP) * KEY_DRAG * delta;
    motion.zoom += gestures.axis(FARTHER, NEARER) * KEY_ZOOM * delta;
  }

  /** Moves the target so that what lies at its depth stays under the pointer. */
  function pan({ slideX, slideY }: Motion): void {
    const seen = Camera.orthographic[camera]
      ? Camera.height[camera]
      : 2 * controls.distance * Math.tan(Camera.fovY[camera] / 2);
    const scale = seen / (Viewport.height[camera] || 1);
    if (canPan === 'ground') {
      const ahead = (slideY * scale) / Math.max(Math.sin(controls.pitch), SHALLOWEST);
      vec3.rotateY(offset, [-slideX * scale, 0, -ahead], [0, 0, 0], controls.yaw);
    } else vec3.transformQuat(offset, [-slideX * scale, slideY * scale, 0], rotation);
    vec3.add(target, target, offset);
  }

  function steer(motion: Motion, delta: number): void {
    adoptPosition();
    addKeys(motion, delta);
    if (canPan) pan(motion);
    if (!canRotate) motion.turnX = motion.turnY = 0;
    controls.yaw += controls.autoRotate * delta - motion.turnX * TURN;
    controls.pitch += motion.turnY * TURN;
    const before = controls.distance;
    controls.distance = clamp(before * Math.exp(-motion.zoom), limits.minDistance, limits.maxDistance);
    // An orthographic picture does not change with distance.
    if (Camera.orthographic[camera] && motion.zoom !== 0) Camera.height[camera] *= controls.distance / before;
    place();
  }

  function place(): void {
    controls.distance = clamp(controls.distance, limits.minDistance, limits.maxDistance);
    controls.pitch = clamp(clamp(controls.pitch, limits.minPitch, limits.maxPitch), -STEEPEST, STEEPEST);
    const { yaw, pitch, distance } = controls;
    vec3.transformQuat(offset, [0, 0, distance], headingRotation(rotation, yaw, -pitch));
    rig.place(vec3.add(offset, offset, target), rotation);
    readPosition(placed);
    // The floor may have raised it.
    const raisedPitch = Math.atan2(placed[1] - target[1], distance * Math.cos(pitch));
    if (placed[1] > Math.fround(offset[1])) rig.place(placed, headingRotation(rotation, yaw, -raisedPitch));
  }

  adoptPosition();
  place();
  return controls;
}
