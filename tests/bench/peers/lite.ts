import * as lite from '@babylonjs/lite';
import { vec3 } from 'gl-matrix';
import type { Triple } from '../layout.ts';

type Lens = Record<'fovY' | 'near' | 'far', number>;

/** An empty Babylon Lite scene with one sample, for unlit things. The bundler's condition makes it right-handed. */
export async function startLite(canvas: HTMLCanvasElement, { fovY, near, far }: Lens, [r, g, b]: Triple) {
  const engine = await lite.createEngine(canvas, { msaaSamples: 1 });
  const scene = lite.createSceneContext(engine);
  const camera = lite.createFreeCamera({ x: 0, y: 0, z: 0 }, { x: 0, y: 0, z: -1 });
  scene.camera = Object.assign(camera, { fov: fovY, nearPlane: near, farPlane: far });
  scene.clearColor = { r, g, b, a: 1 };

  function render(position: Triple, rotation: [number, number, number, number]): void {
    const [x, y, z] = vec3.transformQuat([0, 0, 0], [0, 0, -100], rotation);
    camera.position.set(...position);
    camera.target.set(position[0] + x, position[1] + y, position[2] + z);
    lite.renderFrame(engine, 1000 / 60);
  }
  return { engine, scene, render };
}

export const unlitMaterial = (emissiveColor: Triple = [1, 1, 1]) =>
  Object.assign(lite.createStandardMaterial(), { disableLighting: true, emissiveColor });

/** Gives the mesh thin instances, which a compute pass culls. */
export function addInstances(scene: lite.SceneContext, mesh: lite.Mesh, matrices: Float32Array, colors: Float32Array) {
  mesh.material = unlitMaterial();
  lite.setThinInstances(mesh, matrices, matrices.length / 16);
  lite.setThinInstanceColors(mesh, colors);
  lite.enableThinInstanceGpuCulling(mesh);
  lite.addToScene(scene, mesh);
}
