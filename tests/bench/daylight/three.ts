import * as three from 'three/webgpu';
import { createClock } from '../clock.ts';
import type { Stage, Step } from '../contract.ts';
import { startThree, type ThreeParams } from '../peers/three.ts';
import { AMBIENT, type Daylight, frustumSphere, SHADOW_SIZE, SUNLIGHT } from './daylight.ts';

/** Makes a shadow map cover a sphere of this radius, from twice as far. */
export function castShadows(sun: three.DirectionalLight, radius: number): void {
  sun.castShadow = true;
  sun.shadow.mapSize.setScalar(SHADOW_SIZE);
  sun.shadow.normalBias = radius / SHADOW_SIZE;
  Object.assign(sun.shadow.camera, {
    left: -radius,
    right: radius,
    bottom: -radius,
    top: radius,
    near: 0,
    far: 3 * radius,
  });
}

/** Lets a still object and all below it cast and take shadows, and spares them the updates of their matrices. */
export function settle<T extends three.Object3D>(object: T): T {
  object.traverse((part) => {
    part.updateMatrix();
    Object.assign(part, { castShadow: true, receiveShadow: true, matrixAutoUpdate: 'isBone' in part });
  });
  return object;
}

export async function startInDaylight({ canvas }: Stage, params: ThreeParams, daylight: Daylight) {
  const renderer = await startThree(canvas, params);
  renderer.setClearColor(0, 1);
  const { position, lookAt, fovY, near, far } = daylight.camera;
  const camera = new three.PerspectiveCamera((fovY * 180) / Math.PI, canvas.width / canvas.height, near, far);
  camera.position.set(...position);
  camera.lookAt(...lookAt);

  const sun = new three.DirectionalLight(0xffffff, Math.PI * SUNLIGHT);
  const { depth, radius } = frustumSphere({ fovY, near, far: daylight.shadowDistance ?? far }, camera.aspect);
  camera.getWorldDirection(sun.target.position).multiplyScalar(depth).add(camera.position);
  sun.position
    .set(...daylight.direction)
    .setLength(2 * radius)
    .negate()
    .add(sun.target.position);
  renderer.shadowMap.enabled = daylight.shadowDistance !== undefined;
  if (renderer.shadowMap.enabled) castShadows(sun, radius);
  const scene = new three.Scene().add(sun, sun.target, new three.AmbientLight(0xffffff, Math.PI * AMBIENT));
  // Otherwise the scene would have all below it multiply their matrices again in each frame.
  scene.matrixAutoUpdate = false;

  /** `update` also gets the seconds since the last frame. */
  function loop(update: (time: number, seconds: number) => void): Step {
    const elapsed = createClock();
    return (time) => {
      update(time, elapsed(time));
      renderer.render(scene, camera);
    };
  }
  return { renderer, scene, camera, sun, loop };
}
