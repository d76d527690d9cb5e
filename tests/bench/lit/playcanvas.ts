// The lit scene in PlayCanvas, which fits its shadow map to the same sphere by itself.
import * as pc from 'playcanvas';
import type { Stage, Step } from '../contract.ts';
import { type PlayCanvasParams, startPlayCanvas } from '../peers/playcanvas.ts';
import * as town from './town.ts';

/** Its colours are given encoded. */
const encoded = (linear: number) => new pc.Color(linear, linear, linear).gamma();

/** An entity each. */
export async function entities({ canvas }: Stage, params: town.TownParams & PlayCanvasParams): Promise<Step> {
  const app = await startPlayCanvas(canvas, params);
  const device = app.graphicsDevice;
  app.scene.clusteredLightingEnabled = false;
  app.scene.ambientLight = encoded(town.AMBIENT);
  const add = (component: 'camera' | 'light' | 'render', options: object) => {
    const entity = new pc.Entity();
    entity.addComponent(component, options);
    app.root.addChild(entity);
    return entity;
  };
  const { fovY, near: nearClip, far: farClip, height } = town.CAMERA;
  const picture = { clearColor: pc.Color.BLACK, toneMapping: pc.TONEMAP_NONE, layers: [pc.LAYERID_WORLD] };
  const camera = add('camera', { fov: fovY * pc.math.RAD_TO_DEG, nearClip, farClip, ...picture });
  camera.setLocalPosition(0, height, 0);
  const shadows = {
    shadowResolution: town.SHADOW_SIZE,
    shadowDistance: farClip,
    shadowBias: 0.1,
    normalOffsetBias: 0.15,
  };
  const sun = add('light', { type: 'directional', intensity: town.SUNLIGHT, castShadows: true, ...shadows });

  const createMaterial = (options: object) => {
    const finish = { useMetalness: true, metalness: 0, gloss: 1 - town.ROUGHNESS, useSkybox: false, useFog: false };
    const material = Object.assign(new pc.StandardMaterial(), finish, options);
    material.update();
    return material;
  };
  const materials = town.eachMaterial((index) => {
    const size = { width: town.TEXTURE_SIZE, height: town.TEXTURE_SIZE };
    const levels = [town.createTexels(index)];
    return createMaterial({ diffuseMap: new pc.Texture(device, { ...size, format: pc.PIXELFORMAT_SRGBA8, levels }) });
  });
  const mesh = pc.Mesh.fromGeometry(device, new pc.BoxGeometry());
  for (const { position, size, material } of town.createBoxes(params)) {
    const entity = add('render', { meshInstances: [new pc.MeshInstance(mesh, materials[material])] });
    entity.setLocalPosition(...position);
    entity.setLocalScale(...size);
  }
  const material = createMaterial({ diffuse: encoded(town.GROUND_COLOR[0]) });
  add('render', { type: 'plane', material, castShadows: false }).setLocalScale(town.SIDE, 1, town.SIDE);

  const [direction, rotation] = [new pc.Vec3(), new pc.Quat()];
  return (time) => {
    camera.setLocalRotation(...town.cameraRotationAt(time));
    // Its lights shine down their -Y.
    sun.setLocalRotation(rotation.setFromDirections(pc.Vec3.DOWN, direction.set(...town.sunDirectionAt(time))));
    app.update(1 / 60);
    app.render();
  };
}
