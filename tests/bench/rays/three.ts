import {
  BoxGeometry,
  BufferAttribute,
  BufferGeometry,
  Mesh,
  MeshBasicMaterial,
  PerspectiveCamera,
  Raycaster,
  Scene,
} from 'three';
import { acceleratedRaycast, MeshBVH, SAH } from 'three-mesh-bvh';
import type { Stage, Step } from '../contract.ts';
import { startThree } from '../peers/three.ts';
import { CAMERA, createRays, layOutBoxes, MARKER_SIZE, MARKERS, makeRock, type RayParams } from './rays.ts';

const material = new MeshBasicMaterial();

/** Their matrices are worked out once, and they are in no scene. */
function makeBoxes(count: number): Mesh[] {
  const geometry = new BoxGeometry();
  geometry.computeBoundingBox();
  return layOutBoxes(count).map(({ position, rotation }) => {
    const mesh = new Mesh(geometry, material);
    mesh.position.fromArray(position);
    mesh.quaternion.fromArray(rotation);
    mesh.updateMatrixWorld();
    return mesh;
  });
}

/** With the slowest build, which gives the fastest rays. */
function makeRockWithTree(): Mesh {
  const { positions, indices } = makeRock();
  const geometry = new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setIndex(new BufferAttribute(indices, 1));
  geometry.boundsTree = new MeshBVH(geometry, { strategy: SAH });
  return Object.assign(new Mesh(geometry, material), { raycast: acceleratedRaycast });
}

export async function raycaster({ canvas }: Stage, params: RayParams): Promise<Step> {
  const renderer = await startThree(canvas, { backend: 'webgl' });
  const targets = params.boxes > 0 ? makeBoxes(params.boxes) : [makeRockWithTree()];
  const cube = new BoxGeometry(MARKER_SIZE, MARKER_SIZE, MARKER_SIZE);
  const markers = Array.from({ length: MARKERS }, () => new Mesh(cube, material));
  const scene = new Scene().add(...markers);
  const camera = new PerspectiveCamera(
    (CAMERA.fovY * 180) / Math.PI,
    canvas.width / canvas.height,
    CAMERA.near,
    CAMERA.far,
  );
  camera.position.fromArray(CAMERA.position);
  camera.lookAt(0, 0, 0);

  const caster = new Raycaster();
  caster.firstHitOnly = true;
  const raysAt = createRays(params.rays);
  return (time) => {
    raysAt(time).forEach(({ origin, direction }, index) => {
      caster.ray.origin.fromArray(origin);
      caster.ray.direction.fromArray(direction);
      const [hit] = caster.intersectObjects(targets, false);
      if (index < MARKERS) markers[index].position.copy(hit?.point ?? scene.position);
    });
    renderer.render(scene, camera);
  };
}
