// The field in Drawbridge: plain entities, and nothing by hand.
import { createWorld, removeEntity } from 'bitecs';
import { box as boxShape, createRenderer, plane, type Renderer, spawn, spawnCamera, spawnLens } from 'drawbridge-gpu';
import type { Stage, Step } from '../contract.ts';
import { BACKGROUND, CAMERA, cameraRotationAt, Field, type FieldParams, type Triple } from './field.ts';
import { populate } from './objects.ts';

export const decodeSrgb = (color: Triple) =>
  color.map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4));

/** A renderer with the field's meshes, materials and camera, and no boxes yet. */
export async function setUp({ canvas, features }: Stage, field: Field) {
  const world = createWorld();
  const onError = (error: Error) => console.error(error.message);
  const renderer = await createRenderer(world, { canvas, samples: 1, toneMapping: 'none', features, onError });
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
      static: !field.moves(box),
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

export async function entities(stage: Stage, params: FieldParams & { lens?: LensKind }): Promise<Step> {
  const field = new Field(params);
  const { world, renderer, camera, spawnBox } = await setUp(stage, field);
  if (params.lens) spawnMiddleLens(renderer, params.lens);
  const { y, qx, qy, qz, qw } = renderer.components.Transform;
  const advance = populate(field, {
    spawn: spawnBox,
    remove: (entity) => removeEntity(world, entity),
    setHeight(entity, height) {
      y[entity] = height;
    },
  });
  return (time) => {
    advance(time);
    [qx[camera], qy[camera], qz[camera], qw[camera]] = cameraRotationAt(time);
    renderer.render();
  };
}
