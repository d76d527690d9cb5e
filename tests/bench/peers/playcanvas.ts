import { Application, createGraphicsDevice } from 'playcanvas';

export interface PlayCanvasParams {
  backend: 'webgl2' | 'webgpu';
}

/** A PlayCanvas application with one sample. It has no loop of its own: call `update` and `render`. */
export async function startPlayCanvas(canvas: HTMLCanvasElement, { backend }: PlayCanvasParams): Promise<Application> {
  const options = { deviceTypes: [backend], antialias: false, stencil: false, alpha: false };
  const graphicsDevice = await createGraphicsDevice(canvas, options);
  if (graphicsDevice.deviceType !== backend) throw new Error(`PlayCanvas fell back to ${graphicsDevice.deviceType}.`);
  return new Application(canvas, { graphicsDevice });
}
