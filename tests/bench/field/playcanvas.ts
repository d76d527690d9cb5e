// The field in PlayCanvas.
import * as pc from 'playcanvas';
import type { Stage, Step } from '../contract.ts';
import type { Triple } from '../layout.ts';
import { addCamera, type PlayCanvasParams, startPlayCanvas, unlitMaterial } from '../peers/playcanvas.ts';
import { BACKGROUND, CAMERA, cameraRotationAt, Field, type FieldParams } from './field.ts';
import { Instances } from './instances.ts';
import { populate } from './objects.ts';

type Params = FieldParams & PlayCanvasParams;

async function setUp({ canvas }: Stage, params: Params) {
  const app = await startPlayCanvas(canvas, params);
  const camera = addCamera(app, CAMERA, BACKGROUND);

  const field = new Field(params);
  const materials = field.colors.map((color) => unlitMaterial(color, field.alpha));

  function createBox(size: Triple): pc.Mesh {
    const halfExtents = new pc.Vec3(...size).mulScalar(0.5);
    const mesh = pc.Mesh.fromGeometry(app.graphicsDevice, new pc.BoxGeometry({ halfExtents }));
    mesh.incRefCount();
    return mesh;
  }

  function createEntity(meshInstances: pc.MeshInstance[]): pc.Entity {
    const entity = new pc.Entity();
    entity.addComponent('render', { meshInstances, castShadows: false, receiveShadows: false });
    app.root.addChild(entity);
    return entity;
  }

  const stepWith =
    (advance: Step): Step =>
    (time) => {
      advance(time);
      camera.setLocalRotation(...cameraRotationAt(time));
      app.update(1 / 60);
      app.render();
    };
  return { device: app.graphicsDevice, field, materials, createBox, createEntity, stepWith };
}

/** An entity each. */
export async function entities(stage: Stage, params: Params): Promise<Step> {
  const { field, materials, createBox, createEntity, stepWith } = await setUp(stage, params);
  const meshes = field.sizes.map(createBox);
  const advance = populate(field, {
    spawn(box) {
      const entity = createEntity([new pc.MeshInstance(meshes[field.mesh[box]], materials[field.color[box]])]);
      entity.setLocalPosition(field.x[box], field.y[box], field.z[box]);
      return entity;
    },
    remove: (entity) => entity.destroy(),
    move(entity, motion, box) {
      const pose = motion.poseOf(box);
      entity.setLocalPosition(pose[0], pose[1], pose[2]);
      entity.setLocalRotation(pose[3], pose[4], pose[5], pose[6]);
    },
  });
  return stepWith(advance);
}

/** Hardware instancing: for each colour, a draw of the still boxes and one of the moving ones. */
export async function instanced(stage: Stage, params: Params): Promise<Step> {
  const { device, field, materials, createBox, createEntity, stepWith } = await setUp(stage, params);
  const instances = new Instances(field, (box) => field.color[box]);
  const mesh = createBox([1, 1, 1]);
  const format = pc.VertexFormat.getDefaultInstancingFormat(device);
  const changing = instances.groups.flatMap(({ boxes, matrices, changes }) => {
    const usage = changes ? pc.BUFFER_DYNAMIC : pc.BUFFER_STATIC;
    const buffer = new pc.VertexBuffer(device, format, boxes.length, { usage, data: matrices.buffer });
    const meshInstance = new pc.MeshInstance(mesh, materials[field.color[boxes[0]]]);
    meshInstance.setInstancing(buffer);
    createEntity([meshInstance]);
    return changes ? [buffer] : [];
  });
  return stepWith((time) => {
    instances.advance(time);
    for (const buffer of changing) buffer.unlock();
  });
}
