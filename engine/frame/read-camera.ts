// Reads a camera's components. Its lens and rectangles are read afresh in each frame, even on a Static entity.
import { mat4 } from 'gl-matrix';
import { createMatrix, type Frustum, type Rect } from '../core/geometry/projection.ts';
import type { Scene } from '../core/scene/scene.ts';
import { removeScale, type TransformSource, worldMatrix } from '../core/scene/transforms.ts';

const WHOLE_TARGET: Rect = { x: 0, y: 0, width: 1, height: 1 };

export function readPose(source: TransformSource, eid: number): mat4 {
  const pose = createMatrix();
  worldMatrix(pose, source, eid);
  return removeScale(pose);
}

export function readFrustum(scene: Scene, eid: number, viewport: Rect): Frustum {
  const { Camera } = scene.components;
  const orthographic = Camera.orthographic[eid] !== 0;
  return {
    orthographic,
    halfHeight: orthographic ? Camera.height[eid] / 2 : Math.tan(Camera.fovY[eid] / 2),
    aspect: Camera.aspect[eid] || viewport.width / viewport.height,
    near: Camera.near[eid],
    far: Camera.far[eid],
  };
}

/** In fractions of the target. */
export function readRect(scene: Scene, eid: number, name: 'Viewport' | 'Scissor'): Rect {
  if (!scene.optional[name]?.has(eid)) return WHOLE_TARGET;
  const { x, y, width, height } = scene.components[name];
  return { x: x[eid], y: y[eid], width: width[eid], height: height[eid] };
}

type Cleared = Record<'clearR' | 'clearG' | 'clearB' | 'clearA', Float32Array>;

export function readClear({ clearR, clearG, clearB, clearA }: Cleared, eid: number): number[] {
  const color = [clearR[eid], clearG[eid], clearB[eid], clearA[eid]];
  return Number.isFinite(color[0] + color[1] + color[2] + color[3]) ? color : [0, 0, 0, 1];
}

/** Reports a camera that no projection can be made for. */
export function canProject(scene: Scene, eid: number, pose: mat4, frustum: Frustum): boolean {
  const { orthographic, halfHeight, aspect, near, far } = frustum;
  const hasDepth = far > near && (orthographic ? Number.isFinite(far - near) : near > 0);
  const hasArea = halfHeight > 0 && aspect > 0 && Number.isFinite(halfHeight * aspect);
  if (hasDepth && hasArea && Math.abs(mat4.determinant(pose)) > 1e-9) return true;
  const cure =
    'It needs a scale other than 0, near below far, and a positive fovY or height, aspect and perspective near.';
  scene.problems.entity(eid, 'camera', `is a camera that cannot draw. ${cure}`);
  return false;
}
