// What orbit and fly controls share: their input, their place in the frame, and writing the camera's pose.

import { hasComponent, observe, onRemove } from 'bitecs';
import { quat } from 'gl-matrix';
import { clamp } from '../../core/geometry/clamp.ts';
import { type Checks, optional } from '../../core/gpu/checks.ts';
import { requireNode, sceneOf } from '../../core/scene/spawn-node.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Renderer } from '../../renderer.ts';
import { Gestures, type Motion, stillness } from './gestures.ts';

/** Options that all camera controls take. */
export interface ControlsOptions {
  /** Where input is read. It is made focusable, and touches on it stop scrolling the page. Default: the canvas. */
  element?: HTMLElement;
  /** Seconds in which a gesture is nearly two thirds done; 0 follows it at once. Default 0.08. */
  smoothing?: number;
  /** The lowest that the camera may be at a place: the ground's height and some clearance. */
  floor?(x: number, z: number): number;
}

/** Moves a camera before each frame, until it is destroyed or the camera is removed, as by `resetWorld`. */
export interface Controls {
  /** While `false`, input is left to the page and the camera to the game. */
  enabled: boolean;
  /** Stops listening. The camera stays where it is. */
  destroy(): void;
}

export const CONTROLS_FIELDS = ['element', 'smoothing', 'floor'] as const;
/** Just short of straight up, where a heading has no meaning. */
export const STEEPEST = Math.PI / 2 - 1e-3;
/** A longer gap between frames is a pause, not time to be made up. */
const LONGEST_FRAME = 0.25;

/** Turns about Y by `yaw`, after raising the view by `pitch`. */
export function headingRotation(out: quat, yaw: number, pitch: number): quat {
  return quat.rotateX(out, quat.setAxisAngle(out, [0, 1, 0], yaw), pitch);
}

export interface Rig {
  readonly gestures: Gestures;
  /** Writes the camera's pose, no lower than the floor. */
  place(position: ArrayLike<number>, rotation: ArrayLike<number>): void;
  destroy(): void;
}

export interface Steering {
  keys: readonly string[];
  isEnabled(): boolean;
  steer(motion: Motion, delta: number): void;
}

export function requireCamera(check: Checks, renderer: Renderer, camera: number): void {
  requireNode(check, sceneOf(check, renderer), 'camera', camera);
  if (!hasComponent(renderer.world, camera, renderer.components.Camera))
    check.reject('camera', camera, 'an entity from spawnCamera', 'invalid-entity');
}

function readElement(check: Checks, element: unknown): HTMLElement {
  if (typeof HTMLElement !== 'undefined' && element instanceof HTMLElement) return element;
  return check.reject('element', element, 'an element of the page, since an OffscreenCanvas gets no input');
}

/** Checks the shared options, and then starts listening. */
export function createRig(
  check: Checks,
  renderer: Renderer,
  camera: number,
  options: ControlsOptions,
  { keys, isEnabled, steer }: Steering,
): Rig {
  const { world, components, frame } = renderer;
  const { Transform, Viewport, Camera, Static } = components;
  const element = readElement(check, options.element ?? renderer.canvas);
  const smoothing = check.number('smoothing', options.smoothing ?? 0.08, 0);
  const floor = optional(options.floor, (given) =>
    typeof given === 'function' ? given : check.reject('floor', given, 'a function of x and z'),
  );

  const within = (at: number, start: number, size: number) => at >= start && at <= start + size;
  const covers = (x: number, y: number) =>
    !hasComponent(world, camera, Viewport) ||
    (within(x, Viewport.x[camera], Viewport.width[camera]) && within(y, Viewport.y[camera], Viewport.height[camera]));
  const gestures = new Gestures(element, { keys, isEnabled, covers });
  if (!element.hasAttribute('tabindex')) element.tabIndex = 0;
  element.style.touchAction = 'none';

  const motion = stillness();
  let lastTime: number | undefined;
  const feature: Feature = {
    name: 'controls',
    update({ time }) {
      const delta = clamp(time - (lastTime ?? time), 0, LONGEST_FRAME);
      lastTime = time;
      const share = smoothing > 0 && isEnabled() ? 1 - Math.exp(-delta / smoothing) : 1;
      gestures.take(share, motion);
      if (isEnabled()) steer(motion, delta);
      if (delta > 0) gestures.endFrame();
    },
    destroy() {
      frame.features.remove(feature);
      gestures.destroy();
      stopObserving();
      frame.scene.store.listeners.delete(untilReset);
    },
  };
  const destroy = () => feature.destroy?.();
  const stopObserving = observe(world, onRemove(Camera), (eid: number) => eid === camera && destroy());
  const untilReset = { reset: destroy };
  frame.scene.store.listeners.add(untilReset);
  frame.features.add(feature);

  return {
    gestures,
    destroy,
    place(position, rotation) {
      const lowest = floor?.(position[0], position[2]) ?? -Infinity;
      Transform.x[camera] = position[0];
      Transform.y[camera] = Math.max(lowest, position[1]);
      Transform.z[camera] = position[2];
      Transform.qx[camera] = rotation[0];
      Transform.qy[camera] = rotation[1];
      Transform.qz[camera] = rotation[2];
      Transform.qw[camera] = rotation[3];
      if (hasComponent(world, camera, Static)) renderer.touch(camera);
    },
  };
}
