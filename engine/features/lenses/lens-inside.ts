// Works out the view inside a lens from the view outside it.

import { mat4, vec3, type vec4 } from 'gl-matrix';
import { createMatrix, pullBackPlane, type Rect } from '../../core/geometry/projection.ts';
import { ALL_LAYERS } from '../../core/scene/components.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { translationOf } from '../../core/scene/transforms.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import { MAX_CLIP_PLANES } from '../../core/shading/structs.ts';
import { canProject, readClear, readFrustum, readPose } from '../../frame/read-camera.ts';
import type { View } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import { LENS } from './components.ts';

/** A lens as one view sees it. */
export interface SeenLens {
  eid: number;
  isOnScreen: boolean;
  /** Whether its mesh lies in its own XY plane. */
  isFlat: boolean;
  world: mat4;
  corners: vec3[];
  /** From the coordinates of `corners` to clip space. */
  projection: mat4;
  scissor: Rect;
}

const HALF_TURN = mat4.fromScaling(createMatrix(), [-1, 1, -1]);
const REFLECTION = mat4.fromScaling(createMatrix(), [1, 1, -1]);

export function isPortal(scene: Scene, eid: number): boolean {
  const Lens = scene.get(LENS);
  return (Lens.camera[eid] | Lens.exit[eid] | Lens.mirror[eid]) !== 0;
}

/** Nothing if the lens names something that is gone, which is reported. */
export function setUpInside(scene: Scene, outer: View, lens: SeenLens): ViewSetup | undefined {
  const Lens = scene.get(LENS);
  const { eid } = lens;
  const inside: ViewSetup = {
    ...outer.setup,
    name: `${outer.setup.name} / lens ${eid}`,
    scissor: lens.scissor,
    lenses: [...outer.setup.lenses, eid],
  };
  if (isPortal(scene, eid)) {
    if (!lookThrough(scene, outer, lens, inside)) return undefined;
  } else if (!lens.isOnScreen) {
    inside.blendPlane = frontPlane(outer, lens);
  }
  if (!override(scene, eid, inside)) return undefined;
  if (Lens.layers[eid] !== 0) inside.layers = Lens.layers[eid];
  if (Lens.ownClear[eid] !== 0) {
    inside.clearColor = readClear(Lens, eid);
    inside.keepsClearColor = true;
  }
  // Only a colour view clears to a colour: in a pick, the clear value would be read as an entity id.
  if (inside.technique !== COLOR_TECHNIQUE) inside.clearColor = outer.setup.clearColor;
  if (Lens.near[eid] > inside.frustum.near) pushNearPlane(inside, Lens.near[eid]);
  const magnification = Lens.magnification[eid];
  if (magnification !== 1 && magnification > 0 && magnification < Infinity) magnify(outer, lens, inside, magnification);
  return inside;
}

function override(scene: Scene, eid: number, inside: ViewSetup): boolean {
  const Lens = scene.get(LENS);
  const { pipelines, materials } = scene.resources;
  const [pipeline, material] = [Lens.pipeline[eid], Lens.material[eid]];
  if (pipeline !== 0) inside.pipeline = pipelines.registry.get(pipeline);
  if (material !== 0) inside.material = materials.registry.get(material);
  if (pipeline !== 0 && !inside.pipeline) return refuse(scene, eid, 'pipeline', pipelines.registry.expectation);
  if (material !== 0 && !inside.material) return refuse(scene, eid, 'material', materials.registry.expectation);
  return true;
}

function refuse(
  scene: Scene,
  eid: number,
  field: 'pipeline' | 'material' | 'camera' | 'exit',
  expected: string,
): false {
  const message = `is a lens that is not drawn, because its Lens.${field} is ${scene.get(LENS)[field][eid]}; give ${expected}.`;
  scene.problems.entity(
    eid,
    field,
    message,
    field === 'pipeline' || field === 'material' ? 'unknown-handle' : 'invalid-entity',
  );
  return false;
}

/** For portals and mirrors: moves the eye, and makes the lens's plane an oblique near plane. */
function lookThrough(scene: Scene, outer: View, { eid, isOnScreen }: SeenLens, inside: ViewSetup): boolean {
  const Lens = scene.get(LENS);
  const [camera, exit] = [Lens.camera[eid], Lens.exit[eid]];
  const entry = readPose(scene.table, eid);
  const viewToEntry = mat4.multiply(createMatrix(), mat4.invert(createMatrix(), entry) ?? entry, outer.setup.pose);

  if (camera !== 0) {
    if (!scene.optional.Camera?.has(camera)) return refuse(scene, eid, 'camera', 'a living camera');
    inside.pose = readPose(scene.table, camera);
    inside.frustum = readFrustum(scene, camera, inside.viewport);
    inside.layers = scene.components.Camera.layers[camera];
    inside.clearColor = readClear(scene.components.Camera, camera);
    if (!canProject(scene, camera, inside.pose, inside.frustum)) return false;
  } else {
    if (exit !== 0 && !scene.hasTransform(exit)) return refuse(scene, eid, 'exit', 'a living entity with a Transform');
    const beyond =
      exit === 0
        ? mat4.multiply(entry, entry, REFLECTION)
        : mat4.multiply(entry, readPose(scene.table, exit), HALF_TURN);
    inside.pose = mat4.multiply(beyond, beyond, viewToEntry);
    if (!(Math.abs(mat4.determinant(inside.pose)) > 1e-9)) return false;
  }
  inside.portals++;
  inside.blendPlane = undefined;
  inside.nearPlane = isOnScreen ? undefined : obliquePlane(viewToEntry, inside);
  return true;
}

function obliquePlane(viewToEntry: mat4, { frustum }: ViewSetup): vec4 | undefined {
  const plane = pullBackPlane([0, 0, 1, 0], viewToEntry) as number[];
  const facesEye = frustum.orthographic ? plane[2] > 0 : plane[3] > 0;
  const [x, y, z, distance] = plane.map((part) => (facesEye ? -part : part));
  // Depth loses its precision as the eye nears the plane, and by then the ordinary near plane cuts as much.
  if (!frustum.orthographic && -distance < frustum.near / 4) return undefined;
  // A hair beyond the plane, so that the wall which a portal or mirror lies on is cut too.
  return [x, y, z, distance - 1e-4 * Math.max(Math.abs(distance), 1)];
}

/** A plane with the eye on its negative side: the lens's own if it is flat, else one that touches its front. */
function frontPlane({ matrices: { eye, forward }, setup }: View, { world, corners, isFlat }: SeenLens): vec4 {
  const centre = translationOf(world);
  const away = setup.frustum.orthographic ? forward : vec3.subtract([0, 0, 0], centre, eye);
  const normal = isFlat
    ? vec3.cross([0, 0, 0], [world[0], world[1], world[2]], [world[4], world[5], world[6]])
    : [...forward];
  vec3.normalize(normal, normal);
  if (isFlat && vec3.dot(normal, away) < 0) vec3.negate(normal, normal);
  return [normal[0], normal[1], normal[2], -Math.min(...corners.map((corner) => vec3.dot(normal, corner)))];
}

function pushNearPlane(inside: ViewSetup, near: number): void {
  const { frustum, pose } = inside;
  if (near >= frustum.far) inside.layers = 0;
  else inside.frustum = { ...frustum, near };
  // A portal uses the oblique near plane already, so this plane clips in the shader.
  if (inside.nearPlane && inside.clipping.length < MAX_CLIP_PLANES) {
    const plane = pullBackPlane([0, 0, -1, -near], mat4.invert(createMatrix(), pose) ?? pose);
    inside.clipping = [...inside.clipping, { plane, layers: ALL_LAYERS }];
  }
}

/** Scales about the place on screen of the lens's origin. */
function magnify({ matrices }: View, lens: SeenLens, inside: ViewSetup, factor: number): void {
  const [scaleX, scaleY, shiftX, shiftY] = matrices.screenToClip;
  const centre = vec3.transformMat4([0, 0, 0], translationOf(lens.world), lens.projection);
  const [x, y] = [(centre[0] - shiftX) / scaleX, (centre[1] - shiftY) / scaleY];
  const [scale, offsetX, offsetY] = inside.zoom ?? [1, 0, 0];
  inside.zoom = [scale * factor, (offsetX - x) * factor + x, (offsetY - y) * factor + y];
}
