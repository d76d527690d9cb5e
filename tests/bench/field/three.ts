// The field in three.js.
import {
  BatchedMesh,
  BoxGeometry,
  BundleGroup,
  Color,
  Group,
  InstancedBufferAttribute,
  InstancedMesh,
  LinearSRGBColorSpace,
  Matrix4,
  Mesh,
  MeshBasicMaterial,
  PerspectiveCamera,
  Scene,
} from 'three/webgpu';
import type { Stage, Step } from '../contract.ts';
import { startThree, type ThreeParams } from '../peers/three.ts';
import { BACKGROUND, CAMERA, cameraRotationAt, Field, type FieldParams } from './field.ts';
import { Instances } from './instances.ts';
import { populate } from './objects.ts';

type Params = FieldParams & ThreeParams;

/** Removing a child searches its siblings, so a scene that churns keeps its meshes in small groups. */
const GROUP_SIZE = 256;

async function setUp({ canvas }: Stage, params: Params) {
  const renderer = await startThree(canvas, params);
  // The colours are encoded already, which spares the WebGPU renderer a full-screen pass.
  renderer.outputColorSpace = LinearSRGBColorSpace;
  renderer.setClearColor(new Color(...BACKGROUND), 1);
  const scene = new Scene();
  const camera = new PerspectiveCamera(
    (CAMERA.fovY * 180) / Math.PI,
    canvas.width / canvas.height,
    CAMERA.near,
    CAMERA.far,
  );
  camera.position.y = CAMERA.height;
  const field = new Field(params);
  const createMaterial = (color = new Color()) =>
    new MeshBasicMaterial({ color, opacity: field.alpha, transparent: field.blended, depthWrite: !field.blended });
  const stepWith =
    (advance: Step): Step =>
    (time) => {
      advance(time);
      camera.quaternion.fromArray(cameraRotationAt(time));
      renderer.render(scene, camera);
    };
  return { renderer, scene, field, createMaterial, stepWith };
}

/** A `Mesh` each. `frozen` turns the automatic matrix updates off; `bundled` puts the meshes in a `BundleGroup`. */
export async function meshes(stage: Stage, params: Params & { frozen?: boolean; bundled?: boolean }): Promise<Step> {
  const { scene, field, createMaterial, stepWith } = await setUp(stage, params);
  const { frozen = false, bundled = false } = params;
  const geometries = field.sizes.map((size) => new BoxGeometry(...size));
  const materials = field.colors.map((color) => createMaterial(new Color(...color)));
  const groupSize = field.churn ? GROUP_SIZE : field.count;
  const groups = Array.from({ length: Math.ceil(field.count / groupSize) }, () =>
    bundled ? new BundleGroup() : new Group(),
  );
  scene.add(...groups);
  scene.matrixWorldAutoUpdate = !frozen;

  const advance = populate(field, {
    spawn(box) {
      const mesh = new Mesh(geometries[field.mesh[box]], materials[field.color[box]]);
      mesh.position.set(field.x[box], field.y[box], field.z[box]);
      mesh.updateMatrixWorld();
      mesh.matrixAutoUpdate = !frozen;
      // A bundle keeps the draws of its first frame, so none may be culled from it.
      mesh.frustumCulled = !bundled;
      groups[Math.floor(box / groupSize)].add(mesh);
      return mesh;
    },
    remove: (mesh) => mesh.removeFromParent(),
    setHeight(mesh, height) {
      if (frozen) mesh.matrixWorld.elements[13] = height;
      else mesh.position.y = height;
    },
  });
  return stepWith(advance);
}

/** One `BatchedMesh`. Without `culled` it does no work for each box on the main thread, and draws them all. */
export async function batched(stage: Stage, params: Params & { culled: boolean }): Promise<Step> {
  const { scene, field, createMaterial, stepWith } = await setUp(stage, params);
  const batch = new BatchedMesh(field.count, 24 * field.sizes.length, 36 * field.sizes.length, createMaterial());
  batch.frustumCulled = false;
  batch.perObjectFrustumCulled = params.culled;
  batch.sortObjects = field.blended;
  scene.add(batch);
  const geometries = field.sizes.map((size) => batch.addGeometry(new BoxGeometry(...size)));
  const colors = field.colors.map((color) => new Color(...color));
  const matrix = new Matrix4();
  const place = (id: number, height: number, box: number) =>
    batch.setMatrixAt(id, matrix.setPosition(field.x[box], height, field.z[box]));

  const advance = populate(field, {
    spawn(box) {
      const id = batch.addInstance(geometries[field.mesh[box]]);
      batch.setColorAt(id, colors[field.color[box]]);
      place(id, field.y[box], box);
      return id;
    },
    remove: (id) => batch.deleteInstance(id),
    setHeight: place,
  });
  return stepWith(advance);
}

/** An `InstancedMesh` for the still boxes and one for the moving ones. */
export async function instanced(stage: Stage, params: Params): Promise<Step> {
  const { scene, field, createMaterial, stepWith } = await setUp(stage, params);
  const instances = new Instances(field);
  const changing = instances.groups.flatMap((group) => {
    const mesh = new InstancedMesh(new BoxGeometry(), createMaterial(), group.boxes.length);
    mesh.instanceMatrix = new InstancedBufferAttribute(group.matrices, 16);
    mesh.instanceColor = new InstancedBufferAttribute(instances.colors(group, 3), 3);
    mesh.frustumCulled = false;
    scene.add(mesh);
    return group.changes ? [mesh.instanceMatrix] : [];
  });
  return stepWith((time) => {
    instances.advance(time);
    for (const matrices of changing) matrices.needsUpdate = true;
  });
}
