import * as pc from 'playcanvas';

export interface PlayCanvasParams {
  backend: 'webgl2' | 'webgpu';
}

/** A PlayCanvas application with one sample. It has no loop of its own: call `update` and `render`. */
export async function startPlayCanvas(
  canvas: HTMLCanvasElement,
  { backend }: PlayCanvasParams,
): Promise<pc.Application> {
  const options = { deviceTypes: [backend], antialias: false, stencil: false, alpha: false };
  const graphicsDevice = await pc.createGraphicsDevice(canvas, options);
  if (graphicsDevice.deviceType !== backend) throw new Error(`PlayCanvas fell back to ${graphicsDevice.deviceType}.`);
  return new pc.Application(canvas, { graphicsDevice });
}

type Rgb = [number, number, number];

/** A camera above the origin, for an unlit scene. */
export function addCamera(
  app: pc.Application,
  lens: Record<'height' | 'fovY' | 'near' | 'far', number>,
  background: Rgb,
) {
  app.scene.clusteredLightingEnabled = false;
  const camera = new pc.Entity();
  camera.addComponent('camera', {
    fov: lens.fovY * pc.math.RAD_TO_DEG,
    nearClip: lens.near,
    farClip: lens.far,
    clearColor: new pc.Color(...background),
    toneMapping: pc.TONEMAP_NONE,
    layers: [pc.LAYERID_WORLD],
  });
  camera.setLocalPosition(0, lens.height, 0);
  app.root.addChild(camera);
  return camera;
}

export function unlitMaterial(color: Rgb, opacity = 1): pc.StandardMaterial {
  const material = new pc.StandardMaterial();
  Object.assign(material, { useLighting: false, useSkybox: false, useFog: false, useTonemap: false });
  material.diffuse = pc.Color.BLACK;
  material.emissive = new pc.Color(...color);
  if (opacity < 1) Object.assign(material, { opacity, blendType: pc.BLEND_NORMAL, depthWrite: false });
  material.update();
  return material;
}
