// The field in Babylon.js.
import '@babylonjs/core/Meshes/instancedMesh.js';
import '@babylonjs/core/Meshes/thinInstanceMesh.js';
import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3, Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { CreateBox } from '@babylonjs/core/Meshes/Builders/boxBuilder.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Stage, Step } from '../contract.ts';
import type { Triple } from '../layout.ts';
import { type BabylonParams, recordSnapshot, renderBabylon, startBabylon } from '../peers/babylon.ts';
import { BACKGROUND, CAMERA, cameraRotationAt, Field, type FieldParams } from './field.ts';
import { Instances } from './instances.ts';
import type { Motion } from './motion.ts';
import { populate } from './objects.ts';

type Params = FieldParams & BabylonParams & { snapshot?: boolean };

async function setUp(stage: Stage, params: Params) {
  const scene = await startBabylon(stage.canvas, params);
  scene.clearColor = new Color4(...BACKGROUND, 1);
  const camera = new TargetCamera('camera', new Vector3(0, CAMERA.height, 0), scene);
  const rotation = new Quaternion();
  Object.assign(camera, { fov: CAMERA.fovY, minZ: CAMERA.near, maxZ: CAMERA.far, rotationQuaternion: rotation });
  const field = new Field(params);

  function createMaterial(color: Triple = [1, 1, 1]): StandardMaterial {
    const material = new StandardMaterial('unlit', scene);
    return Object.assign(material, { disableLighting: true, emissiveColor: new Color3(...color), alpha: field.alpha });
  }

  async function stepWith(advance: Step): Promise<Step> {
    await scene.whenReadyAsync();
    for (const material of scene.materials) material.freeze();
    if (params.snapshot) await recordSnapshot(scene, stage);
    return (time) => {
      advance(time);
      rotation.set(...cameraRotationAt(time));
      renderBabylon(scene);
    };
  }
  return { scene, field, createMaterial, stepWith };
}

/** The calls of `populate` for meshes or instances. */
function objectCalls(field: Field, create: (box: number) => AbstractMesh) {
  return {
    spawn(box: number) {
      const object = create(box);
      object.position.set(field.x[box], field.y[box], field.z[box]);
      object.cullingStrategy = AbstractMesh.CULLINGSTRATEGY_BOUNDINGSPHERE_ONLY;
      object.isPickable = false;
      if (field.moves(box)) object.rotationQuaternion = new Quaternion();
      else object.freezeWorldMatrix();
      return object;
    },
    remove: (object: AbstractMesh) => object.dispose(),
    move(object: AbstractMesh, motion: Motion, box: number) {
      const pose = motion.poseOf(box);
      object.position.fromArray(pose);
      object.rotationQuaternion?.fromArray(pose, 3);
    },
  };
}

/** `createInstance` for each box, all of one unit box: that is a single draw, and lets blended ones be sorted. */
export async function instances(stage: Stage, params: Params): Promise<Step> {
  const { scene, field, createMaterial, stepWith } = await setUp(stage, params);
  Mesh.INSTANCEDMESH_SORT_TRANSPARENT = field.blended;
  scene.blockfreeActiveMeshesAndRenderingGroups = true;
  const source = CreateBox('box', {}, scene);
  source.material = createMaterial();
  source.isVisible = false;
  source.registerInstancedBuffer('instanceColor', 4);
  const colors = field.colors.map((color) => new Color4(...color, 1));
  source.instancedBuffers.instanceColor = colors[0];
  const calls = objectCalls(field, (box) => {
    const instance = source.createInstance('box');
    instance.isVisible = true;
    instance.scaling.set(...field.sizes[field.mesh[box]]);
    instance.instancedBuffers.instanceColor = colors[field.color[box]];
    return instance;
  });
  return stepWith(populate(field, calls));
}

/** A `Mesh` with its own geometry for each box. */
export async function meshes(stage: Stage, params: Params): Promise<Step> {
  const { scene, field, createMaterial, stepWith } = await setUp(stage, params);
  const materials = field.colors.map((color) => createMaterial(color));
  const calls = objectCalls(field, (box) => {
    const [width, height, depth] = field.sizes[field.mesh[box]];
    const mesh = CreateBox('box', { width, height, depth }, scene);
    mesh.material = materials[field.color[box]];
    // A snapshot keeps the draws of its first frame, so none may be culled from it.
    mesh.alwaysSelectAsActiveMesh = params.snapshot ?? false;
    return mesh;
  });
  return stepWith(populate(field, calls));
}

/** Thin instances: a mesh for the still boxes and one for the moving ones. */
export async function thinInstances(stage: Stage, params: Params): Promise<Step> {
  const { scene, field, createMaterial, stepWith } = await setUp(stage, params);
  const instances = new Instances(field);
  const changing = instances.groups.flatMap((group) => {
    const mesh = CreateBox('boxes', {}, scene);
    Object.assign(mesh, { material: createMaterial(), alwaysSelectAsActiveMesh: true, doNotSyncBoundingInfo: true });
    mesh.thinInstanceSetBuffer('matrix', group.matrices, 16, !group.changes);
    mesh.thinInstanceSetBuffer('color', instances.colors(group, 4), 4, true);
    mesh.freezeWorldMatrix();
    return group.changes ? [mesh] : [];
  });
  return stepWith((time) => {
    instances.advance(time);
    for (const mesh of changing) mesh.thinInstanceBufferUpdated('matrix');
  });
}
