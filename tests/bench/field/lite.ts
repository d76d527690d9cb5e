// The field in Babylon Lite.
import * as lite from '@babylonjs/lite';
import type { Stage, Step } from '../contract.ts';
import { addInstances, startLite, unlitMaterial } from '../peers/lite.ts';
import { BACKGROUND, CAMERA, cameraRotationAt, Field, type FieldParams } from './field.ts';
import { Instances } from './instances.ts';
import { populate } from './objects.ts';

async function setUp({ canvas }: Stage, params: FieldParams) {
  const { engine, scene, render } = await startLite(canvas, CAMERA, BACKGROUND);
  async function stepWith(advance: Step): Promise<Step> {
    await lite.registerScene(scene);
    return (time) => {
      advance(time);
      render([0, CAMERA.height, 0], cameraRotationAt(time));
    };
  }
  return { engine, scene, field: new Field(params), stepWith };
}

/** A mesh each. Clones share their geometry. */
export async function meshes(stage: Stage, params: FieldParams): Promise<Step> {
  const { engine, scene, field, stepWith } = await setUp(stage, params);
  const sources = field.sizes.map(([width, height, depth]) => lite.createBox(engine, { width, height, depth }));
  const materials = field.colors.map((color) => unlitMaterial(color));
  const advance = populate(field, {
    spawn(box) {
      const mesh = lite.cloneTransformNode(sources[field.mesh[box]]) as lite.Mesh;
      mesh.material = materials[field.color[box]];
      mesh.position.set(field.x[box], field.y[box], field.z[box]);
      lite.addToScene(scene, mesh);
      return mesh;
    },
    remove: (mesh) => lite.removeFromScene(scene, mesh),
    move(mesh, motion, box) {
      const pose = motion.poseOf(box);
      mesh.position.set(pose[0], pose[1], pose[2]);
      mesh.rotationQuaternion.set(pose[3], pose[4], pose[5], pose[6]);
    },
  });
  return stepWith(advance);
}

/** Thin instances: a mesh for the still boxes and one for the moving ones. */
export async function thinInstances(stage: Stage, params: FieldParams): Promise<Step> {
  const { engine, scene, field, stepWith } = await setUp(stage, params);
  const instances = new Instances(field);
  const changing = instances.groups.flatMap((group) => {
    const mesh = lite.createBox(engine, 1);
    addInstances(scene, mesh, group.matrices, instances.colors(group, 4));
    return group.changes ? [mesh] : [];
  });
  return stepWith((time) => {
    instances.advance(time);
    for (const mesh of changing) lite.flushThinInstances(mesh);
  });
}
