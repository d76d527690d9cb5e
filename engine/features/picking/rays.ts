// Between canvas pixels and the world, through a camera's viewport, by the components as they are now.
import { mat4, vec3, vec4 } from 'gl-matrix';
import type { Vector3 } from '../../core/geometry/bounds.ts';
import { createMatrix, project, toPixels } from '../../core/geometry/projection.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { requireNode, type SceneOwner, sceneOf } from '../../core/scene/spawn-node.ts';
import { readFrustum, readPose, readRect } from '../../frame/read-camera.ts';

/** A ray in the world. `direction` has unit length. */
export interface Ray {
  origin: [number, number, number];
  direction: [number, number, number];
}

type CanvasOwner = SceneOwner & { readonly canvas: { width: number; height: number } };

export function readCamera(check: Checks, renderer: CanvasOwner, camera: number) {
  const scene = sceneOf(check, renderer);
  if (!scene.optional.Camera?.has(requireNode(check, scene, 'camera', camera))) {
    check.reject('camera', camera, 'an entity from spawnCamera', 'invalid-entity');
  }
  const { width, height } =
    scene.resources.targets.registry.get(scene.components.Camera.target[camera])?.target ?? renderer.canvas;
  const viewport = toPixels(readRect(scene, camera, 'Viewport'), width, height);
  return { viewport, pose: readPose(scene.live, camera), frustum: readFrustum(scene, camera, viewport) };
}

/** The ray through a point of the camera's target, in pixels from its top left. It starts on the near plane. */
export function screenToRay(renderer: CanvasOwner, camera: number, x: number, y: number): Ray {
  const check = new Checks('screenToRay');
  const { viewport, pose, frustum } = readCamera(check, renderer, camera);
  const right = ((2 * (check.number('x', x) - viewport.x)) / viewport.width - 1) * frustum.halfHeight * frustum.aspect;
  const up = (1 - (2 * (check.number('y', y) - viewport.y)) / viewport.height) * frustum.halfHeight;
  const atDepth = (depth: number) => {
    const spread = frustum.orthographic ? 1 : depth;
    return vec3.transformMat4([0, 0, 0], [right * spread, up * spread, -depth], pose);
  };
  const origin = atDepth(frustum.near);
  const along = vec3.subtract([0, 0, 0], atDepth(frustum.near + 1), origin);
  return { origin, direction: vec3.normalize(along, along) } as Ray;
}

/** Where a point lands on the camera's target, in pixels, and its distance along the view. Nothing if it is behind. */
export function worldToScreen(renderer: CanvasOwner, camera: number, point: Vector3) {
  const check = new Checks('worldToScreen');
  const { viewport, pose, frustum } = readCamera(check, renderer, camera);
  check.vector('point', point, 3);
  const inView = vec4.transformMat4([0, 0, 0, 0], [point[0], point[1], point[2], 1], mat4.invert(pose, pose) ?? pose);
  const [x, y, , w] = vec4.transformMat4([0, 0, 0, 0], inView, project(createMatrix(), frustum));
  if (!(w > 0)) return undefined;
  return {
    x: viewport.x + (0.5 + (0.5 * x) / w) * viewport.width,
    y: viewport.y + (0.5 - (0.5 * y) / w) * viewport.height,
    depth: -inView[2],
  };
}
