// The field in three.js.
import {
  BatchedMesh,
  BoxGeometry,
  BufferAttribute,
  BufferGeometry,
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
import { useMeshlets } from '../peers/three-meshlets.ts';
import { BACKGROUND, BOX_INDICES, CAMERA, cameraRotationAt, Field, type FieldParams } from './field.ts';
import { cellOf, type InstanceGroup, Instances } from './instances.ts';
import { REACH } from './motion.ts';
import { populate, UNSCALED } from './objects.ts';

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
  return { renderer, scene, camera, field, createMaterial, stepWith };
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
    move(mesh, motion, box) {
      if (frozen) return void mesh.matrixWorld.fromArray(motion.matrixOf(box, UNSCALED));
      const pose = motion.poseOf(box);
      mesh.position.fromArray(pose);
      mesh.quaternion.fromArray(pose, 3);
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

  const advance = populate(field, {
    spawn(box) {
      const id = batch.addInstance(geometries[field.mesh[box]]);
      batch.setColorAt(id, colors[field.color[box]]);
      batch.setMatrixAt(id, matrix.makeTranslation(field.x[box], field.y[box], field.z[box]));
      return id;
    },
    remove: (id) => batch.deleteInstance(id),
    move: (id, motion, box) => batch.setMatrixAt(id, matrix.fromArray(motion.matrixOf(box, UNSCALED))),
  });
  return stepWith(advance);
}

interface GroupedParams extends Params {
  /** Groups the boxes by squares of the field, which are culled one by one. */
  cells?: boolean;
  /** Merges each group of still boxes into one geometry. */
  merged?: boolean;
  /** Draws through the pipeline that culls instances on the GPU. */
  meshlets?: boolean;
}

/** Eight corners for each box, which is all that an unlit one needs. */
function mergedGeometry({ boxes, matrices }: InstanceGroup, colors: Float32Array): BufferGeometry {
  const positions = new Float32Array(24 * boxes.length).map((_, at) => {
    const [matrix, corner, axis] = [16 * Math.floor(at / 24), Math.floor(at / 3) % 8, at % 3];
    return matrices[matrix + 12 + axis] + (((corner >> axis) & 1) - 0.5) * matrices[matrix + 5 * axis];
  });
  const cornerColors = positions.map((_, at) => colors[3 * Math.floor(at / 24) + (at % 3)]);
  const indices = Array.from(boxes).flatMap((_, box) => BOX_INDICES.map((corner) => 8 * box + corner));
  return new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setAttribute('color', new BufferAttribute(cornerColors, 3))
    .setIndex(indices);
}

/** An `InstancedMesh` for each group of boxes. The moving ones have groups of their own. */
export async function grouped(stage: Stage, params: GroupedParams): Promise<Step> {
  const { renderer, scene, camera, field, createMaterial, stepWith } = await setUp(stage, params);
  const { cells = false, merged, meshlets } = params;
  // A few moving boxes are cheaper as one draw than as a draw in each cell.
  const fewMove = field.movers.length < field.count / 10;
  const instances = new Instances(field, (box) => (cells && !(fewMove && field.moves(box)) ? cellOf(field, box) : 0));
  const [geometry, material] = [new BoxGeometry(), createMaterial()];
  const mergedMaterial = Object.assign(createMaterial(), { vertexColors: true });
  scene.matrixWorldAutoUpdate = false;
  const changing = instances.groups.flatMap((group) => {
    const colors = instances.colors(group, 3);
    if (merged && !group.changes) {
      scene.add(new Mesh(mergedGeometry(group, colors), mergedMaterial));
      return [];
    }
    const mesh = new InstancedMesh(geometry, material, group.boxes.length);
    mesh.instanceMatrix = new InstancedBufferAttribute(group.matrices, 16);
    mesh.instanceColor = new InstancedBufferAttribute(colors, 3);
    mesh.computeBoundingSphere();
    if (mesh.boundingSphere && group.changes) mesh.boundingSphere.radius += REACH;
    scene.add(mesh);
    return group.changes ? [mesh.instanceMatrix] : [];
  });
  // Little of the field is hidden, so a test for that would only cost.
  if (meshlets) await useMeshlets(renderer, scene, camera, { occlusionCulling: false });
  return stepWith((time) => {
    instances.advance(time);
    for (const matrices of changing) matrices.needsUpdate = true;
  });
}
