// One reflection probe: its box in the world, and what a view's shaders are told of it.

import { type mat4, vec3 } from 'gl-matrix';
import { createMatrix } from '../../../core/geometry/projection.ts';
import { defineStruct } from '../../../core/gpu/struct.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { removeScale, worldMatrix } from '../../../core/scene/transforms.ts';
import { REFLECTION_PROBE } from './components.ts';

export const ProbeStruct = defineStruct('Probe', {
  /** The rows of the rigid motion from the view's local space to the box's. */
  toBox: 'mat3x4f',
  halfSize: 'vec3f',
  fade: 'f32',
  /** Where its picture was taken, in the view's local space. */
  eye: 'vec3f',
  cube: 'u32',
  intensity: 'f32',
  boxProjection: 'f32',
  diffuse: 'f32',
});

export class Probe {
  readonly eid: number;
  /** Its place in the array of cubes. */
  readonly cube: number;
  hasPicture = false;
  isStale = true;
  /** The box's, without scale. */
  readonly pose: mat4 = createMatrix();
  readonly halfSize: vec3 = [0, 0, 0];
  readonly eye: vec3 = [0, 0, 0];
  /** Of a sphere round all that it lights. */
  radius = 0;
  private readonly scene: Scene;

  constructor(scene: Scene, eid: number, cube: number) {
    this.scene = scene;
    this.eid = eid;
    this.cube = cube;
  }

  get volume(): number {
    return this.halfSize[0] * this.halfSize[1] * this.halfSize[2];
  }

  /** Returns whether it lights anything. */
  read(): boolean {
    const { scene, eid, pose, halfSize, eye } = this;
    if (scene.drawnAs(eid) === 'hidden') return false;
    const { width, height, depth, offsetX, offsetY, offsetZ, fade, intensity } = scene.get(REFLECTION_PROBE);
    worldMatrix(pose, scene.table, eid);
    vec3.transformMat4(eye, vec3.set(eye, offsetX[eid], offsetY[eid], offsetZ[eid]), pose);
    vec3.set(halfSize, width[eid], height[eid], depth[eid]);
    for (let axis = 0; axis < 3; axis++)
      halfSize[axis] =
        Math.abs(halfSize[axis] / 2) * Math.hypot(pose[4 * axis], pose[4 * axis + 1], pose[4 * axis + 2]);
    removeScale(pose);
    this.radius = vec3.length(halfSize) + Math.max(fade[eid], 0);
    if (this.volume > 0 && Number.isFinite(this.radius + eye[0] + eye[1] + eye[2] + intensity[eid])) return true;
    const message =
      'is a reflection probe that is left out. Give it finite numbers, and a size and scale other than 0.';
    scene.problems.entity(eid, 'probe', message);
    return false;
  }

  write(floats: Float32Array, words: Uint32Array, start: number, origin: vec3): void {
    const { at } = ProbeStruct;
    const { eid, pose } = this;
    const { fade, intensity, boxProjection, diffuse } = this.scene.get(REFLECTION_PROBE);
    for (let axis = 0; axis < 3; axis++) {
      let shift = 0;
      for (let i = 0; i < 3; i++) {
        floats[start + at.toBox + 4 * axis + i] = pose[4 * axis + i];
        shift += pose[4 * axis + i] * (origin[i] - pose[12 + i]);
      }
      floats[start + at.toBox + 4 * axis + 3] = shift;
      floats[start + at.halfSize + axis] = this.halfSize[axis];
      floats[start + at.eye + axis] = this.eye[axis] - origin[axis];
    }
    // Some fade is kept, or rounding would speckle a wall that lies on the box.
    floats[start + at.fade] = Math.max(fade[eid], this.radius * 1e-3);
    words[start + at.cube] = this.cube;
    floats[start + at.intensity] = intensity[eid];
    floats[start + at.boxProjection] = Math.min(boxProjection[eid], 1);
    floats[start + at.diffuse] = Math.min(diffuse[eid], 1);
  }
}
