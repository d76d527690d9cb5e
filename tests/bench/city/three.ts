// The city in three.js.
import {
  BatchedMesh,
  BufferAttribute,
  BufferGeometry,
  BundleGroup,
  Color,
  LinearSRGBColorSpace,
  Matrix4,
  Mesh,
  MeshBasicMaterial,
  PerspectiveCamera,
  Scene,
} from 'three/webgpu';
import type { Stage, Step } from '../contract.ts';
import { startThree, type ThreeParams } from '../peers/three.ts';
import { useMeshlets } from '../peers/three-meshlets.ts';
import { CAMERA, type CityParams, cameraRotationAt, cameraZAt, createCity, SKY, type Tower } from './city.ts';

type Params = CityParams & ThreeParams;

const matrixOf = ({ position, scale }: Tower) => new Matrix4().makeScale(...scale).setPosition(...position);

async function setUp({ canvas }: Stage, params: Params) {
  const renderer = await startThree(canvas, params);
  renderer.outputColorSpace = LinearSRGBColorSpace;
  renderer.setClearColor(new Color(...SKY), 1);
  const { designs, colors, towers } = createCity(params);
  const geometries = designs.map(({ positions, indices }) =>
    new BufferGeometry()
      .setAttribute('position', new BufferAttribute(positions, 3))
      .setIndex(new BufferAttribute(indices, 1)),
  );
  const scene = new Scene();
  scene.matrixWorldAutoUpdate = false;
  const camera = new PerspectiveCamera(
    (CAMERA.fovY * 180) / Math.PI,
    canvas.width / canvas.height,
    CAMERA.near,
    CAMERA.far,
  );
  camera.position.y = CAMERA.height;
  const step: Step = (time) => {
    camera.quaternion.fromArray(cameraRotationAt(time));
    camera.position.z = cameraZAt(time);
    renderer.render(scene, camera);
  };
  return { renderer, scene, camera, geometries, towers, step, colors: colors.map((color) => new Color(...color)) };
}

/** A `Mesh` each, with the automatic matrix updates off. The meshlet pipeline keeps a `BundleGroup` on the GPU. */
export async function meshes(stage: Stage, params: Params & { meshlets?: boolean }): Promise<Step> {
  const { renderer, scene, camera, geometries, colors, towers, step } = await setUp(stage, params);
  const materials = colors.map((color) => new MeshBasicMaterial({ color }));
  const group = params.meshlets ? new BundleGroup() : scene;
  for (const tower of towers) {
    const mesh = new Mesh(geometries[tower.design], materials[tower.color]);
    mesh.matrixAutoUpdate = false;
    mesh.matrixWorld.copy(mesh.matrix.copy(matrixOf(tower)));
    group.add(mesh);
  }
  if (params.meshlets) {
    // It leaves a geometry without normals to the usual pipeline.
    for (const geometry of geometries) geometry.computeVertexNormals();
    await useMeshlets(renderer, scene.add(group), camera);
  }
  return step;
}

/** One `BatchedMesh`, culled to the frustum and sorted front to back. */
export async function batched(stage: Stage, params: Params): Promise<Step> {
  const { scene, geometries, colors, towers, step } = await setUp(stage, params);
  const room = (count = 0) => count * geometries.length;
  const [{ attributes, index }] = geometries;
  const batch = new BatchedMesh(
    towers.length,
    room(attributes.position.count),
    room(index?.count),
    new MeshBasicMaterial(),
  );
  batch.frustumCulled = false;
  const ids = geometries.map((geometry) => batch.addGeometry(geometry));
  for (const tower of towers) {
    const id = batch.addInstance(ids[tower.design]);
    batch.setMatrixAt(id, matrixOf(tower));
    batch.setColorAt(id, colors[tower.color]);
  }
  scene.add(batch);
  return step;
}
