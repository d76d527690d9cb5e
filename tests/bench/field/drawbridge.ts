// The field in Drawbridge: plain entities, and nothing by hand.
import { removeEntity } from 'bitecs';
import { box as boxShape, plane, type Renderer, spawn, spawnCamera, spawnLens } from 'drawbridge-gpu';
import type { Stage, Step } from '../contract.ts';
import { compiledLoop, decodeSrgb, startDrawbridge } from '../start-drawbridge.ts';
import { BACKGROUND, CAMERA, cameraRotationAt, Field, type FieldParams } from './field.ts';
import { Motion } from './motion.ts';

/** A renderer with the field's meshes, materials and camera, and no boxes yet. Still boxes are `Static` unless `untagged`. */
export async function setUp(stage: Stage, field: Field, untagged = false) {
  const { world, renderer } = await startDrawbridge(stage);
  const meshes = field.sizes.map((size) => renderer.createMesh(boxShape({ size })));
  const alphaMode = field.blended ? 'blend' : 'opaque';
  const materials = field.colors.map((color) =>
    renderer.createMaterial({ color: [...decodeSrgb(color), field.alpha], unlit: true, alphaMode }),
  );
  const { height, fovY, near, far } = CAMERA;
  const clearColor = [...decodeSrgb(BACKGROUND), 1];
  const camera = spawnCamera(renderer, { position: [0, height, 0], fovY, near, far, clearColor });

  const spawnBox = (box: number) =>
    spawn(renderer, {
      mesh: meshes[field.mesh[box]],
      material: materials[field.color[box]],
      position: [field.x[box], field.y[box], field.z[box]],
      static: !untagged && !field.moves(box),
    });
  return { world, renderer, camera, spawnBox };
}

type LensKind = 'material' | 'wireframe';

/** A lens over the middle tenth of the picture. */
function spawnMiddleLens(renderer: Renderer, kind: LensKind): void {
  const { width, height } = renderer.canvas;
  const side = Math.sqrt(0.1);
  const mesh = renderer.createMesh(plane({ size: [(side * width) / height, side] }));
  const inside =
    kind === 'wireframe'
      ? { pipeline: renderer.createPipeline({ polygonMode: 'line' }) }
      : { material: renderer.createMaterial({ color: [1, 0.5, 0], unlit: true }) };
  spawnLens(renderer, { mesh, space: 'screen', position: [0.5, 0.5, 0], inside });
}

export async function entities(
  stage: Stage,
  params: FieldParams & { lens?: LensKind; untagged?: boolean },
): Promise<Step> {
  const field = new Field(params);
  const { world, renderer, camera, spawnBox } = await setUp(stage, field, params.untagged);
  if (params.lens) spawnMiddleLens(renderer, params.lens);
  const { Transform } = renderer.components;
  const { qx, qy, qz, qw } = Transform;
  const boxes = Uint32Array.from(field.x, (_, box) => spawnBox(box));
  const movers = field.movers.map((box) => boxes[box]);
  const motion = new Motion(field);
  const replace = (box: number) => {
    removeEntity(world, boxes[box]);
    boxes[box] = spawnBox(box);
  };
  return compiledLoop(renderer, (time) => {
    motion.advance(time);
    motion.writeColumns(Transform, movers);
    field.replaceBoxes(replace);
    [qx[camera], qy[camera], qz[camera], qw[camera]] = cameraRotationAt(time);
  });
}
