// The lit scene in PlayCanvas, which fits its shadow map to the same sphere by itself.
import * as pc from 'playcanvas';
import type { Stage, Step } from '../contract.ts';
import { type PlayCanvasParams, startPlayCanvas } from '../peers/playcanvas.ts';
import * as plain from './plain.ts';

/** Its colours are given encoded. */
const encoded = (linear: number) => new pc.Color(linear, linear, linear).gamma();

/** An entity each. */
export async function entities({ canvas }: Stage, params: plain.PlainParams & PlayCanvasParams): Promise<Step> {
  const app = await startPlayCanvas(canvas, params);
  const device = app.graphicsDevice;
  app.scene.clusteredLightingEnabled = false;
  app.scene.ambientLight = encoded(plain.AMBIENT);
  const add = (component: 'camera' | 'light' | 'render', options: object) => {
    const entity = new pc.Entity();
    entity.addComponent(component, options);
    app.root.addChild(entity);
    return entity;
  };
  const { fovY, near: nearClip, far: farClip, height } = plain.CAMERA;
  const picture = { clearColor: pc.Color.BLACK, toneMapping: pc.TONEMAP_NONE, layers: [pc.LAYERID_WORLD] };
  const camera = add('camera', { fov: fovY * pc.math.RAD_TO_DEG, nearClip, farClip, ...picture });
  camera.setLocalPosition(0, height, 0);
  const shadows = {
    shadowResolution: plain.SHADOW_SIZE,
    shadowDistance: farClip,
    shadowBias: 0.1,
    normalOffsetBias: 0.15,
  };
  const sun = add('light', { type: 'directional', intensity: plain.SUNLIGHT, castShadows: true, ...shadows });

  const createMaterial = (options: object) => {
    const finish = { useMetalness: true, metalness: 0, gloss: 1 - plain.ROUGHNESS, useSkybox: false, useFog: false };
    const material = Object.assign(new pc.StandardMaterial(), finish, options);
    material.update();
    return material;
  };
  const materials = plain.eachMaterial((index) => {
    const size = { width: plain.TEXTURE_SIZE, height: plain.TEXTURE_SIZE };
    const levels = [plain.createTexels(index)];
    return createMaterial({ diffuseMap: new pc.Texture(device, { ...size, format: pc.PIXELFORMAT_SRGBA8, levels }) });
  });
  const mesh = pc.Mesh.fromGeometry(device, new pc.BoxGeometry());
  for (const { position, size, material } of plain.createBoxes(params)) {
    const entity = add('render', { meshInstances: [new pc.MeshInstance(mesh, materials[material])] });
    entity.setLocalPosition(...position);
    entity.setLocalScale(...size);
  }
  const material = createMaterial({ diffuse: encoded(plain.GROUND_COLOR[0]) });
  add('render', { type: 'plane', material, castShadows: false }).setLocalScale(plain.SIDE, 1, plain.SIDE);

  const [direction, rotation] = [new pc.Vec3(), new pc.Quat()];
  return (time) => {
    camera.setLocalRotation(...plain.cameraRotationAt(time));
    // Its lights shine down their -Y.
    sun.setLocalRotation(rotation.setFromDirections(pc.Vec3.DOWN, direction.set(...plain.sunDirectionAt(time))));
    app.update(1 / 60);
    app.render();
  };
}
