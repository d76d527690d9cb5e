// The lit scene in Babylon.js.
import '@babylonjs/core/Lights/Shadows/shadowGeneratorSceneComponent.js';
import '@babylonjs/core/Meshes/instancedMesh.js';
import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { ShadowGenerator } from '@babylonjs/core/Lights/Shadows/shadowGenerator.js';
import { PBRMaterial } from '@babylonjs/core/Materials/PBR/pbrMaterial.js';
import { RawTexture } from '@babylonjs/core/Materials/Textures/rawTexture.js';
import { Color3, Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { CreateBox } from '@babylonjs/core/Meshes/Builders/boxBuilder.js';
import { CreateGround } from '@babylonjs/core/Meshes/Builders/groundBuilder.js';
import type { Stage, Step } from '../contract.ts';
import { type BabylonParams, renderBabylon, startBabylon } from '../peers/babylon.ts';
import * as plain from './plain.ts';

/** `createInstance` for each box, of one source for each material. */
export async function instances({ canvas }: Stage, params: plain.PlainParams & BabylonParams): Promise<Step> {
  const scene = await startBabylon(canvas, params);
  scene.clearColor = new Color4(0, 0, 0, 1);
  scene.ambientColor = Color3.White();
  const { fovY: fov, near: minZ, far: maxZ, height } = plain.CAMERA;
  const rotationQuaternion = new Quaternion();
  Object.assign(new TargetCamera('camera', new Vector3(0, height, 0), scene), { fov, minZ, maxZ, rotationQuaternion });

  const aspect = canvas.width / canvas.height;
  const { radius } = plain.shadowSphereAt(0, aspect);
  const sun = new DirectionalLight('sun', Vector3.Down(), scene);
  sun.intensity = Math.PI * plain.SUNLIGHT;
  const sides = { orthoLeft: -radius, orthoRight: radius, orthoBottom: -radius, orthoTop: radius };
  Object.assign(sun, sides, { autoUpdateExtends: false, shadowOrthoScale: 0, shadowMinZ: 0, shadowMaxZ: 3 * radius });
  const shadows = new ShadowGenerator(plain.SHADOW_SIZE, sun);
  shadows.usePercentageCloserFiltering = true;
  Object.assign(shadows, { filteringQuality: ShadowGenerator.QUALITY_MEDIUM, bias: 0.0005 });

  const createMaterial = (options: object) => {
    const ambientColor = new Color3(plain.AMBIENT, plain.AMBIENT, plain.AMBIENT);
    return Object.assign(
      new PBRMaterial('lit', scene),
      { metallic: 0, roughness: plain.ROUGHNESS, ambientColor },
      options,
    );
  };
  const sources = plain.eachMaterial((index) => {
    const albedoTexture = RawTexture.CreateRGBATexture(
      plain.createTexels(index),
      plain.TEXTURE_SIZE,
      plain.TEXTURE_SIZE,
      scene,
    );
    const material = createMaterial({ albedoTexture });
    return Object.assign(CreateBox('box', {}, scene), { material, receiveShadows: true, isVisible: false });
  });
  const casters = plain.createBoxes(params).map(({ position, size, material }) => {
    const instance = sources[material].createInstance('box');
    instance.position.set(...position);
    instance.scaling.set(...size);
    instance.freezeWorldMatrix();
    return Object.assign(instance, {
      isVisible: true,
      cullingStrategy: AbstractMesh.CULLINGSTRATEGY_BOUNDINGSPHERE_ONLY,
    });
  });
  Object.assign(shadows.getShadowMap() ?? {}, { renderList: casters });
  const material = createMaterial({ albedoColor: new Color3(...plain.GROUND_COLOR) });
  Object.assign(CreateGround('ground', { width: plain.SIDE, height: plain.SIDE }, scene), {
    material,
    receiveShadows: true,
  });

  await scene.whenReadyAsync(true);
  for (const each of scene.materials) each.freeze();
  return (time) => {
    rotationQuaternion.set(...plain.cameraRotationAt(time));
    sun.direction = new Vector3(...plain.sunDirectionAt(time));
    sun.position = new Vector3(...plain.shadowSphereAt(time, aspect).centre).subtract(sun.direction.scale(2 * radius));
    renderBabylon(scene);
  };
}
