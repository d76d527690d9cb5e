// Turns the Camera components into the setups of views.

import { intersect, isEmpty, toPixels } from '../core/geometry/projection.ts';
import type { Target } from '../core/resources/target.ts';
import type { Scene } from '../core/scene/scene.ts';
import type { ToneMapping } from '../core/shading/draw-state.ts';
import { COLOR_TECHNIQUE } from '../core/shading/draw-state.ts';
import { canProject, readClear, readFrustum, readPose, readRect } from './read-camera.ts';
import type { ViewSetup } from './view-setup.ts';
import { overlap } from './view-setup.ts';

const NONE: readonly never[] = [];

/** The cameras that can draw, in drawing order. `display` is for those without a render target. */
export function readCameras(scene: Scene, display: Target | undefined, toneMapping: ToneMapping): ViewSetup[] {
  const cameras = [...scene.membersOf('Camera')];
  if (cameras.length > 1) {
    const { order } = scene.components.Camera;
    cameras.sort((a, b) => order[a] - order[b] || a - b);
  }
  const setups = cameras.flatMap((eid) => setUp(scene, eid, display, toneMapping) ?? []);
  for (const [index, setup] of setups.entries()) {
    setup.isOverlay = !setup.clearsColor && setups.slice(0, index).some((earlier) => overlap(earlier, setup));
  }
  return setups;
}

function targetOf(scene: Scene, eid: number, display: Target | undefined): Target | undefined {
  const handle = scene.components.Camera.target[eid];
  if (handle === 0) return display;
  const { registry } = scene.resources.targets;
  const target = registry.get(handle)?.target;
  if (!target) {
    scene.problems.entity(
      eid,
      'target',
      `does not draw, because its Camera.target is ${handle}; give ${registry.expectation}.`,
      'unknown-handle',
    );
  }
  return target?.textures.some(({ failed }) => failed) ? undefined : target;
}

function setUp(
  scene: Scene,
  eid: number,
  display: Target | undefined,
  toneMapping: ToneMapping,
): ViewSetup | undefined {
  const { Camera } = scene.components;
  const target = targetOf(scene, eid, display);
  if (!target || scene.drawnAs(eid, scene.sparesCameras) === 'hidden') return undefined;

  const { width, height } = target;
  const viewport = toPixels(readRect(scene, eid, 'Viewport'), width, height);
  const cut = toPixels(readRect(scene, eid, 'Scissor'), width, height);
  if (!Number.isFinite(viewport.width + viewport.height + cut.width + cut.height)) {
    scene.problems.entity(
      eid,
      'rect',
      'has NaN or Infinity in its Viewport or Scissor, and does not draw. Write finite numbers.',
    );
    return undefined;
  }
  const scissor = intersect(intersect(viewport, cut), { x: 0, y: 0, width, height });
  if (isEmpty(scissor)) return undefined;

  const pose = readPose(scene.table, eid);
  const frustum = readFrustum(scene, eid, viewport);
  if (!canProject(scene, eid, pose, frustum)) return undefined;

  const range = scene.optional.Viewport?.has(eid) ? scene.components.Viewport : undefined;
  const minDepth = clampDepth(range?.minDepth[eid] ?? 0, 0);
  const isOnDisplay = target === display;
  return {
    name: `camera ${eid}`,
    role: 'scene',
    camera: eid,
    target,
    technique: COLOR_TECHNIQUE,
    toneMapping: isOnDisplay ? toneMapping : 'none',
    exposed: isOnDisplay,
    pose,
    frustum,
    viewport,
    scissor,
    minDepth,
    maxDepth: clampDepth(range?.maxDepth[eid] ?? 1, minDepth),
    layers: Camera.layers[eid],
    clearColor: readClear(Camera, eid),
    clearsColor: Camera.clearColor[eid] !== 0,
    clearsDepth: Camera.clearDepth[eid] !== 0,
    clipping: NONE,
    lenses: NONE,
    portals: 0,
  };
}

const clampDepth = (depth: number, least: number) => (depth >= least ? Math.min(depth, 1) : least);
