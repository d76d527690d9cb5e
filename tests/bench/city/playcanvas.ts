// The city in PlayCanvas.
import * as pc from 'playcanvas';
import type { Stage, Step } from '../contract.ts';
import { addCamera, type PlayCanvasParams, startPlayCanvas, unlitMaterial } from '../peers/playcanvas.ts';
import { CAMERA, type CityParams, cameraRotationAt, cameraZAt, createCity, SKY } from './city.ts';

/** An entity each. */
export async function entities({ canvas }: Stage, params: CityParams & PlayCanvasParams): Promise<Step> {
  const app = await startPlayCanvas(canvas, params);
  const camera = addCamera(app, CAMERA, SKY);
  const { designs, colors, towers } = createCity(params);
  const materials = colors.map((color) => unlitMaterial(color));
  const meshes = designs.map(({ positions, indices }) => {
    const mesh = new pc.Mesh(app.graphicsDevice);
    mesh.setPositions(positions);
    mesh.setIndices(indices);
    mesh.update();
    return mesh;
  });
  for (const { design, color, position, scale } of towers) {
    const entity = new pc.Entity();
    const meshInstances = [new pc.MeshInstance(meshes[design], materials[color])];
    entity.addComponent('render', { meshInstances, castShadows: false, receiveShadows: false });
    entity.setLocalPosition(...position);
    entity.setLocalScale(...scale);
    app.root.addChild(entity);
  }
  return (time) => {
    camera.setLocalRotation(...cameraRotationAt(time));
    camera.setLocalPosition(0, CAMERA.height, cameraZAt(time));
    app.update(1 / 60);
    app.render();
  };
}
