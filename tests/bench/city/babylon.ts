// The city in Babylon.js.
import '@babylonjs/core/Engines/AbstractEngine/abstractEngine.query.js';
import '@babylonjs/core/Engines/Extensions/engine.query.js';
import '@babylonjs/core/Meshes/instancedMesh.js';
import '@babylonjs/core/Rendering/boundingBoxRenderer.js';
import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { Material } from '@babylonjs/core/Materials/material.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3, Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { VertexData } from '@babylonjs/core/Meshes/mesh.vertexData.js';
import { RenderingGroup } from '@babylonjs/core/Rendering/renderingGroup.js';
import type { Stage, Step } from '../contract.ts';
import type { Triple } from '../layout.ts';
import { deviceFinished } from '../page/graphics.ts';
import { type BabylonParams, renderBabylon, startBabylon } from '../peers/babylon.ts';
import { CAMERA, type CityParams, cameraRotationAt, cameraZAt, createCity, SKY, type Tower } from './city.ts';

type Params = CityParams & BabylonParams;

async function setUp({ canvas }: Stage, params: Params) {
  const scene = await startBabylon(canvas, params);
  scene.clearColor = new Color4(...SKY, 1);
  const camera = new TargetCamera('camera', new Vector3(0, CAMERA.height, 0), scene);
  const rotation = new Quaternion();
  Object.assign(camera, { fov: CAMERA.fovY, minZ: CAMERA.near, maxZ: CAMERA.far, rotationQuaternion: rotation });
  const { designs, colors, towers } = createCity(params);
  const sources = designs.map((design) => {
    const source = new Mesh('design', scene);
    Object.assign(new VertexData(), design).applyToMesh(source);
    return Object.assign(source, { isVisible: false, sideOrientation: Material.CounterClockWiseSideOrientation });
  });
  const unlit = (color: Triple) =>
    Object.assign(new StandardMaterial('unlit', scene), { disableLighting: true, emissiveColor: new Color3(...color) });

  async function start(): Promise<Step> {
    await scene.whenReadyAsync();
    for (const material of scene.materials) material.freeze();
    return (time) => {
      rotation.set(...cameraRotationAt(time));
      camera.position.z = cameraZAt(time);
      renderBabylon(scene);
    };
  }
  return { scene, sources, colors, towers, unlit, start };
}

function place(object: AbstractMesh, { position, scale }: Tower): void {
  object.position.set(...position);
  object.scaling.set(...scale);
  Object.assign(object, { isVisible: true, isPickable: false });
  object.cullingStrategy = AbstractMesh.CULLINGSTRATEGY_BOUNDINGSPHERE_ONLY;
  object.freezeWorldMatrix();
}

/** `createInstance` for each tower. */
export async function instances(stage: Stage, params: Params): Promise<Step> {
  const { sources, colors, towers, unlit, start } = await setUp(stage, params);
  const material = unlit([1, 1, 1]);
  const tints = colors.map((color) => new Color4(...color, 1));
  for (const source of sources) {
    source.material = material;
    source.registerInstancedBuffer('instanceColor', 4);
    source.instancedBuffers.instanceColor = tints[0];
  }
  for (const tower of towers) {
    const instance = sources[tower.design].createInstance('tower');
    instance.instancedBuffers.instanceColor = tints[tower.color];
    place(instance, tower);
  }
  return start();
}

/** A `Mesh` each, drawn front to back, each behind an occlusion query of its box. The answers come a frame late. */
export async function queried(stage: Stage, params: Params): Promise<Step> {
  const { scene, sources, colors, towers, unlit, start } = await setUp(stage, params);
  const materials = colors.map(unlit);
  scene.setRenderingOrder(0, RenderingGroup.frontToBackSortCompare);
  for (const tower of towers) {
    const mesh = sources[tower.design].clone('tower', null, true);
    mesh.material = materials[tower.color];
    mesh.occlusionType = AbstractMesh.OCCLUSION_TYPE_STRICT;
    place(mesh, tower);
  }
  const step = await start();
  const settle = async (frames: number) => {
    for (let frame = 0; frame < frames; frame++) {
      step(0);
      await deviceFinished();
      await new Promise(requestAnimationFrame);
    }
  };
  // Until the boxes' shader has compiled, every query says "hidden"; the real answers then take two frames.
  await stage.withoutDrawing(() => settle(5));
  await settle(3);
  return step;
}
