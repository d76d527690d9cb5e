// The reasons that lie in the cameras: that none draws, that none has an entity's layers, or where it lies from one.
import { mat4, vec3 } from 'gl-matrix';
import type { Batch } from '../../../core/draw/bins.ts';
import { createMatrix, intersect, isEmpty, type Rect } from '../../../core/geometry/projection.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { worldMatrix } from '../../../core/scene/transforms.ts';
import { worldSphere } from '../../../core/scene/world-sphere.ts';
import { LENS } from '../../../features/lenses/components.ts';
import { cornersOf, screenBounds } from '../../../features/lenses/screen-bounds.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View } from '../../../frame/view.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import { ancestryFaults, zeroScale } from './ancestry.ts';
import { type Reason, reason } from './reason.ts';

const rounded = (value: number) => Number(value.toPrecision(3));
const bits = (layers: number) => `0b${layers.toString(2)}`;

/** Why none of these cameras draws. */
export function cameraFaults({ scene, outputs, canvas }: Frame, eid: number, cameras: number[]): Reason[] {
  if (cameras.length === 0)
    return [
      reason('no-camera', eid, 'The world has no camera that draws on the canvas.', 'Make one with spawnCamera.'),
    ];
  return cameras.map((camera) => {
    const fault = (cause: string, cure: string) => reason('no-camera', camera, `Camera ${camera} ${cause}`, cure);
    const [hidden] = ancestryFaults(scene, camera);
    if (hidden) return fault(`does not draw. ${hidden.cause}`, hidden.cure);
    const { width, height } = canvas.target;
    if (!outputs.display && scene.components.Camera.target[camera] === 0)
      return fault(`has a canvas of ${width} × ${height} to draw on.`, 'Give the canvas a size that can be drawn.');
    if ([...scene.membersOf(LENS.name)].some((lens) => scene.get(LENS).camera[lens] === camera))
      return fault('draws only inside a lens.', 'Ask about the camera that sees the lens, or spawn another.');
    const cure =
      'It needs near below far, a fovY or height above 0, a scale other than 0, a living target, and a Viewport and Scissor that overlap it.';
    return fault('has no picture to draw.', cure);
  });
}

/** For an entity on none of these cameras' layers. */
export function layerFault(scene: Scene, eid: number, cameras: readonly ViewSetup[]): Reason {
  const layers = scene.table.word(COLUMN.layers, eid);
  const own = `Entity ${eid} is on layers ${bits(layers)}`;
  const cure = 'Write a Visibility.layers that shares a bit with Camera.layers.';
  for (const lens of scene.membersOf(LENS.name)) {
    const Lens = scene.get(LENS);
    const inside = Lens.layers[lens] || (Lens.camera[lens] && scene.components.Camera.layers[Lens.camera[lens]]);
    if ((inside & layers) === 0) continue;
    const cause = `${own}, which show only inside lens ${lens}, and it is not seen through that now.`;
    return reason('lens-only', lens, cause, `Look at it through the lens. Or: ${cure}`);
  }
  const seen = cameras.map(({ camera, layers }) => `camera ${camera} sees ${bits(layers)}`);
  return reason('layers', eid, `${own}, and ${seen.join(', ')}.`, cure);
}

/**
 * The corners of a box that holds an entity as it is drawn, in the world. Where a shader moves its vertices there is
 * only a sphere to go by, and given a camera's `pose`, the box is then the square in which that sees the sphere.
 */
export function cornersInWorld(scene: Scene, eid: number, pose?: mat4): vec3[] {
  const { meshes, materials } = scene.resources;
  const mesh = meshes.registry.get(scene.table.word(COLUMN.mesh, eid));
  const material = materials.registry.get(scene.table.word(COLUMN.material, eid));
  const world = createMatrix();
  if (mesh && (mesh.batchKey.shader || material?.batchKey.displaces)) {
    const [x, y, z, radius] = worldSphere(scene, eid);
    const depth = pose ? 0 : radius;
    if (pose) mat4.copy(world, pose);
    [world[12], world[13], world[14]] = [x, y, z];
    return cornersOf({ min: [-radius, -radius, -depth], max: [radius, radius, depth] }, world);
  }
  worldMatrix(world, scene.table, eid);
  return cornersOf(mesh?.box ?? { min: [0, 0, 0], max: [0, 0, 0] }, world);
}

/** Why a view's rasteriser makes no fragment of a part. */
export function placeFault(scene: Scene, eid: number, batch: Batch, { setup, matrices }: View): Reason {
  const { camera, frustum } = setup;
  const corners = cornersInWorld(scene, eid);
  const depths = corners.map((corner) => vec3.dot(vec3.subtract([0, 0, 0], corner, matrices.eye), matrices.forward));
  const [nearest, farthest] = [Math.min(...depths), Math.max(...depths)];
  const fault = (code: Reason['code'], cause: string, cure: string) =>
    reason(code, eid, `Entity ${eid} ${cause}`, cure);
  const turn = 'Move it, or turn the camera, which looks along its own -Z.';

  const flattened = zeroScale(scene, eid);
  if (flattened) return flattened;
  if (farthest < Math.min(frustum.near, 0)) return fault('behind-camera', `is behind camera ${camera}.`, turn);
  if (farthest < frustum.near) {
    const cause = `is at most ${rounded(farthest)} from camera ${camera}, whose near plane is at ${rounded(frustum.near)}.`;
    return fault('near-plane', cause, 'Move it away, or lower Camera.near.');
  }
  if (nearest > frustum.far) {
    const cause = `is ${rounded(nearest)} from camera ${camera}, whose far plane is at ${rounded(frustum.far)}.`;
    return fault('far-plane', cause, 'Move it nearer, or raise Camera.far.');
  }
  const area = screenBounds(corners, matrices.viewProjection, matrices.viewport, true);
  const thick = { ...area, width: area.width || 1, height: area.height || 1 };
  if (isEmpty(intersect(thick, matrices.viewport)))
    return fault('out-of-view', `is ${sideOf(area, matrices.viewport)} what camera ${camera} sees.`, turn);
  if (isEmpty(intersect(thick, setup.scissor)))
    return fault('scissor', `lies outside the Scissor of camera ${camera}.`, 'Widen the Scissor, or remove it.');
  if (Math.min(area.width, area.height) <= 2) {
    const cause = `covers the centre of no pixel of camera ${camera}: it is too small, or is seen edge on.`;
    return fault('too-small', cause, 'Scale it up, turn it, or move it nearer.');
  }
  const cause = `has bounds that reach into what camera ${camera} sees, but no primitive with an area there.`;
  const cure = batch.mesh.shader ? "Check the vertices that its mesh's shader or stage makes." : turn;
  return fault('out-of-view', cause, cure);
}

function sideOf(area: Rect, view: Rect): string {
  if (area.x + area.width <= view.x) return 'to the left of';
  if (area.x >= view.x + view.width) return 'to the right of';
  return area.y < view.y ? 'above' : 'below';
}
