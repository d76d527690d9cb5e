// Turns the stage that a part's fragments reached into a reason.
import { vec3 } from 'gl-matrix';
import { touchesPlanes } from '../../../core/geometry/bounds.ts';
import { createMatrix } from '../../../core/geometry/projection.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { worldMatrix } from '../../../core/scene/transforms.ts';
import { worldSphere } from '../../../core/scene/world-sphere.ts';
import { overridden, resolveState } from '../../../core/shading/draw-state.ts';
import { CLIP_PLANE } from '../../../features/clip-planes/components.ts';
import { cullingIn } from '../../../features/debug-views/techniques.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View } from '../../../frame/view.ts';
import { type Finding, STAGE, type Trial } from './probe.ts';
import { type Reason, reason } from './reason.ts';
import { placeFault } from './sight.ts';

export function isInFrustum({ scene }: Frame, { eid, view }: Trial): boolean {
  const [x, y, z, radius] = worldSphere(scene, eid);
  return touchesPlanes(view.frustum, 6, x, y, z, radius);
}

/** The answer comes when the world has moved on. So this reads all that it may need now, and gives the judge. */
export function judgeOf(frame: Frame, trial: Trial, views: readonly View[]): (finding: Finding) => Reason {
  const { eid, batch, view } = trial;
  const fault = (code: Reason['code'], cause: string, cure: string) =>
    reason(code, eid, `Entity ${eid} ${cause}`, cure);
  const { cullMode } = resolveState(overridden(batch, view.context));
  const byStage: Record<number, Reason | undefined> = {
    [STAGE.none]: placeFault(frame.scene, eid, batch, view),
    [STAGE.rasterised]: fault(
      'back-faces',
      `shows camera ${view.setup.camera} only its ${cullMode} faces, which are culled.`,
      'Turn it round, move the camera out of it, reverse its winding, or give the material doubleSided: true.',
    ),
    [STAGE.facing]: fault('discarded', 'has a shader that discards all its fragments.', 'Check its surface hook.'),
    [STAGE.shaded]: clipFault(frame, eid),
    [STAGE.unclipped]: alphaFault(frame, trial),
    [STAGE.opaque]: boundsFault(frame, trial) ?? detailFault(frame, trial) ?? testFault(trial),
  };
  const own = view.id;
  const clearers = new Map(views.map(({ id, setup }) => [id, setup]));
  return ({ stage, coverer, clearedBy }) => {
    const known = byStage[stage];
    if (known) return known;
    const over = clearedBy > own ? clearers.get(clearedBy) : undefined;
    const lens = over?.lenses.at(-1);
    if (lens) {
      const cause = `Entity ${eid} lies behind lens ${lens}, and does not show inside it.`;
      return reason('covered', lens, cause, 'Move the lens, or give its inside the layers of the entity.');
    }
    if (over) {
      const cause = `Entity ${eid} is drawn, but then camera ${over.camera} clears that part of the picture.`;
      return reason('covered', over.camera, cause, 'Give that camera a lower order, a smaller Viewport, or no clear.');
    }
    if (coverer === 0) {
      const cure = 'Look for a pipeline in front of it that writes depth and no colour.';
      return fault('covered', 'fails the depth test, though nothing shows in its place.', cure);
    }
    const other = frame.scene.owners.get(coverer) ?? coverer;
    const cure = 'Move one of them. To show it through things, give it a pipeline with depthTest: false.';
    return reason('covered', other, `Entity ${eid} lies behind entity ${other}, and no part of it shows.`, cure);
  };
}

function clipFault({ scene }: Frame, eid: number): Reason {
  const layers = scene.table.word(COLUMN.layers, eid);
  const planes = [...scene.membersOf(CLIP_PLANE.name)].filter(
    (plane) => scene.drawnAs(plane) !== 'hidden' && scene.table.word(COLUMN.layers, plane) & layers,
  );
  const cause = `Entity ${eid} is cut away by ${planes.length > 0 ? `clip plane ${planes.join(' or ')}` : "a lens's near plane"}.`;
  return reason('clipped', planes[0] ?? eid, cause, "Move it to the plane's +Z side, or off the plane's layers.");
}

function alphaFault({ scene }: Frame, { eid, view }: Trial): Reason {
  const { materials } = scene.resources;
  const own = materials.registry.get(scene.table.word(COLUMN.material, eid)) ?? materials.standard;
  const { name, values, batchKey } = view.setup.material ?? own;
  const tint = scene.optional.Tint?.has(eid) ? scene.optional.Tint.table.float(3, eid) : 1;
  const limit = batchKey.alphaMode === 'mask' ? `below the alphaCutoff of ${values.alphaCutoff ?? 0.5}` : '0';
  const factors = `${name} has an alpha of ${Number(values.color[3].toPrecision(3))}, and Tint.a is ${Number(tint.toPrecision(3))}`;
  const cause = `Entity ${eid} has an alpha that is ${limit} everywhere: ${factors}.`;
  return reason('alpha', eid, cause, 'Raise those, or the alpha of its colorMap, vertex colours or surface hook.');
}

function boundsFault(frame: Frame, trial: Trial): Reason | undefined {
  if (isInFrustum(frame, trial)) return undefined;
  const cause = `Entity ${trial.eid} is in sight, but is culled, because its bounds are not.`;
  const cure =
    "Correct its Bounds. Where a shader moves the vertices, give the mesh's bounds or the material's maxDisplacement.";
  return reason('bounds', trial.eid, cause, cure);
}

/** Whether it is far enough for a level that draws nothing, by the rule of select-lod.wgsl. */
function detailFault(frame: Frame, { eid, batch, view }: Trial): Reason | undefined {
  const culling = cullingIn(frame);
  if (!culling || batch.ordered) return undefined;
  const { projection, viewport, eye } = view.matrices;
  const stretch = worldMatrix(createMatrix(), frame.scene.table, eid);
  const [x, y, z, radius] = worldSphere(frame.scene, eid);
  const away = view.setup.frustum.orthographic ? 1 : vec3.distance([x, y, z], eye) - radius;
  const pixelsPerUnit = Math.max(projection[0] * viewport.width, projection[5] * viewport.height) / 2;
  const levels = culling.parts.get(batch.mesh)?.levels ?? [];
  const level = levels.findLastIndex(({ error }) => error * stretch * pixelsPerUnit < culling.pixelError * away);
  if (level < 0 || levels[level].pattern.primitives > 0) return undefined;
  const cause = `Entity ${eid} is small enough on screen for detail level ${level + 1}, which draws nothing.`;
  return reason('detail', eid, cause, "Move it nearer, raise that level's error, or lower setPixelError.");
}

function testFault({ eid, batch }: Trial): Reason | undefined {
  const { stencil, depthBounds, depthCompare } = resolveState(batch);
  const tests = [
    stencil && [stencil.front, stencil.back].some(({ compare }) => compare !== 'always') && 'stencil test',
    depthBounds && 'depth bounds',
    !/^(less|always)/.test(depthCompare) && `depthCompare "${depthCompare}"`,
  ].filter(Boolean);
  if (tests.length === 0) return undefined;
  const cause = `Entity ${eid} has no fragment that passes both its ${tests.join(', ')} and what lies in front.`;
  return reason(
    'pipeline',
    eid,
    cause,
    `Check ${batch.pipeline.name}, and that what it tests against is drawn before it.`,
  );
}
