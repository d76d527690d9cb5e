// The lit scene in three.js.
import * as three from 'three/webgpu';
import type { Stage, Step } from '../contract.ts';
import { castShadows } from '../daylight/three.ts';
import { startThree, type ThreeParams } from '../peers/three.ts';
import * as plain from './plain.ts';

type Params = plain.PlainParams & ThreeParams;

async function setUp({ canvas }: Stage, params: Params) {
  const renderer = await startThree(canvas, params);
  renderer.shadowMap.enabled = true;
  renderer.setClearColor(0, 1);
  const scene = new three.Scene();
  // Each object's matrix is updated by hand, which spares a walk over all of them.
  scene.matrixWorldAutoUpdate = false;
  const { fovY, near, far, height } = plain.CAMERA;
  const camera = new three.PerspectiveCamera((fovY * 180) / Math.PI, canvas.width / canvas.height, near, far);
  camera.position.y = height;

  const { radius } = plain.shadowSphereAt(0, camera.aspect);
  const sun = new three.DirectionalLight(0xffffff, Math.PI * plain.SUNLIGHT);
  castShadows(sun, radius);

  const roughness = plain.ROUGHNESS;
  const groundMaterial = new three.MeshStandardMaterial({ color: new three.Color(...plain.GROUND_COLOR), roughness });
  const ground = new three.Mesh(new three.PlaneGeometry(plain.SIDE, plain.SIDE).rotateX(-Math.PI / 2), groundMaterial);
  ground.receiveShadow = true;
  // Last, so that what the boxes hide of it is not shaded.
  ground.renderOrder = 1;
  scene.add(sun, ground, new three.AmbientLight(0xffffff, Math.PI * plain.AMBIENT));

  const materials = plain.eachMaterial((index) => {
    const map = new three.DataTexture(plain.createTexels(index), plain.TEXTURE_SIZE, plain.TEXTURE_SIZE);
    const filters = { magFilter: three.LinearFilter, minFilter: three.LinearMipmapLinearFilter, generateMipmaps: true };
    Object.assign(map, filters, { colorSpace: three.SRGBColorSpace, needsUpdate: true });
    return new three.MeshStandardMaterial({ map, roughness });
  });
  const add = (mesh: three.Mesh) =>
    scene.add(Object.assign(mesh, { castShadow: true, receiveShadow: true, matrixAutoUpdate: false }));
  const direction = new three.Vector3();
  const step: Step = (time) => {
    camera.quaternion.fromArray(plain.cameraRotationAt(time));
    sun.target.position.fromArray(plain.shadowSphereAt(time, camera.aspect).centre);
    sun.position
      .copy(sun.target.position)
      .addScaledVector(direction.fromArray(plain.sunDirectionAt(time)), -2 * radius);
    sun.updateMatrixWorld();
    sun.target.updateMatrixWorld();
    renderer.render(scene, camera);
  };
  return { materials, add, step, geometry: new three.BoxGeometry(), boxes: plain.createBoxes(params) };
}

const matrixOf = ({ position, size }: plain.PlainBox) =>
  new three.Matrix4().makeScale(...size).setPosition(...position);

/** A `Mesh` each, with automatic matrix updates off. */
export async function meshes(stage: Stage, params: Params): Promise<Step> {
  const { materials, add, step, geometry, boxes } = await setUp(stage, params);
  for (const box of boxes) {
    const mesh = new three.Mesh(geometry, materials[box.material]);
    mesh.matrixWorld.copy(mesh.matrix.copy(matrixOf(box)));
    add(mesh);
  }
  return step;
}

/** For each material an `InstancedMesh` or, if `batched`, a `BatchedMesh`, which culls and sorts its boxes. */
export async function grouped(stage: Stage, params: Params & { batched: boolean }): Promise<Step> {
  const { materials, add, step, geometry, boxes } = await setUp(stage, params);
  materials.forEach((material, index) => {
    const own = boxes.filter((box) => box.material === index);
    const group = params.batched
      ? new three.BatchedMesh(own.length, 24, 36, material)
      : new three.InstancedMesh(geometry, material, own.length);
    const shape = group instanceof three.BatchedMesh ? group.addGeometry(geometry) : 0;
    own.forEach((box, i) => {
      group.setMatrixAt(group instanceof three.BatchedMesh ? group.addInstance(shape) : i, matrixOf(box));
    });
    group.frustumCulled = false;
    add(group);
  });
  return step;
}
