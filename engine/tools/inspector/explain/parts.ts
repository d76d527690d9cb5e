// The reasons that lie in what an entity is made of: its components, resources and pipeline.
import { entityExists, hasComponent, Prefab } from 'bitecs';
import type { Batch } from '../../../core/draw/bins.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { indirectDrawFault } from '../../../core/scene/indirect-draw.ts';
import { type Scene, tooManyEntities } from '../../../core/scene/scene.ts';
import { overridden, resolveState } from '../../../core/shading/draw-state.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View } from '../../../frame/view.ts';
import { ancestryFaults } from './ancestry.ts';
import { type Reason, reason } from './reason.ts';

/** Entities with these components act on the picture, and have no surface of their own. */
const ROLES = {
  Camera: 'camera',
  Light: 'light',
  Lens: 'lens',
  ClipPlane: 'clip plane',
  Decal: 'decal',
  ReflectionProbe: 'reflection probe',
};

export const roleOf = (scene: Scene, eid: number): string | undefined =>
  Object.entries(ROLES).find(([name]) => scene.optional[name]?.has(eid))?.[1];

export const batchOf = ({ batching, scene }: Frame, eid: number): Batch | undefined =>
  batching.bins.batches[scene.table.word(COLUMN.batch, eid)];

/** Why the renderer does not follow an entity at all. */
export function nodeFault(scene: Scene, eid: number): Reason | undefined {
  const { world, store } = scene;
  if (!entityExists(world, eid)) {
    const cause = `There is no entity ${eid} in this world.`;
    return reason('no-entity', eid, cause, 'It may have been removed. Spawn it again.');
  }
  if (eid > store.maxEntities)
    return reason('no-entity', eid, `Entity ${eid} has no row.`, tooManyEntities(eid, store.maxEntities));
  if (hasComponent(world, eid, Prefab))
    return reason('no-entity', eid, `Entity ${eid} is a prefab.`, 'Make an entity that inherits from it with IsA.');
  if (scene.hasTransform(eid)) return undefined;
  return reason('missing-component', eid, `Entity ${eid} has no Transform.`, 'Add it, or make the entity with spawn.');
}

/** The entities that draw for it: itself if it has a mesh, or else those below it that have one. */
export function partsOf(scene: Scene, eid: number): number[] {
  const hasMesh = (each: number) =>
    hasComponent(scene.world, each, scene.components.Mesh) && (scene.isDrawable(each) || !roleOf(scene, each));
  return hasMesh(eid) ? [eid] : [...scene.hierarchy.subtree(eid)].filter(hasMesh);
}

export function noParts(scene: Scene, eid: number): Reason {
  const role = roleOf(scene, eid);
  const cause = role
    ? `Entity ${eid} is a ${role}, and has no surface of its own.`
    : `Entity ${eid} has no Mesh, and nor has anything below it.`;
  return reason('missing-component', eid, cause, 'To draw something there, spawn a mesh with it as the parent.');
}

/** For each part, why it is in no batch, or in one that draws nothing. `view` is a camera's, from the last frame. */
export function partFaults(frame: Frame, parts: number[], view: View | undefined): Reason[][] {
  const { scene } = frame;
  const sound = new Set<Batch>();
  return parts.map((eid) => {
    const batch = batchOf(frame, eid);
    if (!batch) return [...ancestryFaults(scene, eid), ...resourceFaults(scene, eid)];
    if (scene.optional.Emitter?.has(eid) && scene.store.arraysOf('Emitter').alive[eid] === 0) {
      const cure = 'Write Emitter.emitting and rate, or Emitter.burst.';
      return [reason('empty', eid, `Entity ${eid} is an emitter without a living particle.`, cure)];
    }
    const fault = !sound.has(batch) && (stateFault(frame, eid, batch) ?? programFault(frame, eid, batch, view));
    if (!fault) sound.add(batch);
    return fault ? [fault] : [];
  });
}

function resourceFaults(scene: Scene, eid: number): Reason[] {
  const { meshes, materials, pipelines } = scene.resources;
  const faults: Reason[] = [];
  if (!scene.isDrawable(eid)) {
    const cure = 'Add Material. An id of 0 is the default one.';
    faults.push(reason('missing-component', eid, `Entity ${eid} has a Mesh, but no Material.`, cure));
  }
  for (const [name, column, { registry }] of [
    ['Mesh', COLUMN.mesh, meshes],
    ['Material', COLUMN.material, materials],
    ['Pipeline', COLUMN.pipeline, pipelines],
  ] as const) {
    const handle = scene.table.word(column, eid);
    if (registry.get(handle) || (handle === 0 && name !== 'Mesh')) continue;
    const what = handle === 0 ? 'none' : 'destroyed, or of another kind or renderer';
    const cause = `Entity ${eid} has ${name}.id ${handle}, which is ${what}.`;
    faults.push(reason('unknown-handle', eid, cause, `Write ${registry.expectation}.`));
  }
  return faults;
}

function stateFault({ scene }: Frame, eid: number, batch: Batch): Reason | undefined {
  const state = resolveState(batch);
  const { pattern } = batch.mesh;
  const empty = (cause: string, cure: string) => reason('empty', eid, `Entity ${eid} ${cause}`, cure);
  if (pattern.primitives === 0) return empty('has a mesh without a whole primitive.', 'Give the mesh more vertices.');
  const drawnAs = state.polygonMode === 'fill' ? pattern.rule.class : state.polygonMode;
  if (drawnAs === 'line' && state.lineWidth === 0) return empty('has a LineWidth of 0.', 'Write a width above 0.');
  if (drawnAs === 'point' && state.pointSize === 0) return empty('has a PointSize of 0.', 'Write a size above 0.');
  if (state.indirect) {
    const fault = indirectDrawFault(state.indirect, scene.resources.buffers, pattern.indexed);
    if (fault) return empty(`has an IndirectDraw that ${fault}`, 'Correct the IndirectDraw.');
    if (state.indirect.count === 0) return empty('has an IndirectDraw.count of 0.', 'Write the number of records.');
  }
  const blockers = {
    rasterizerDiscard: state.rasterizerDiscard,
    'cullMode "front-and-back"': state.cullMode === 'front-and-back' && pattern.rule.class === 'triangle',
    'a writeMask of 0': state.targets[0].writeMask === 0,
    'a sampleMask of 0': state.sampleMask === 0,
    'depthCompare "never"': state.depthCompare === 'never',
  };
  const [blocker] = Object.entries(blockers).find(([, blocks]) => blocks) ?? [];
  if (!blocker) return undefined;
  const cause = `Entity ${eid} has ${batch.pipeline.name}, which draws no colour with ${blocker}.`;
  return reason('pipeline', eid, cause, 'Make the pipeline without that option.');
}

function programFault({ batching }: Frame, eid: number, batch: Batch, view: View | undefined): Reason | undefined {
  const packet = view && batching.packetBuilder.build(overridden(batch, view.context), view.context, 1);
  if (packet?.compiled.pipeline) return undefined;
  const failed = [batch.mesh.shader, ...batch.material.shaders, batch.pipeline.shader].find((each) => each?.reported);
  if (failed) {
    const cause = `Entity ${eid} has the shader of ${failed.name}, which does not compile.`;
    return reason('shader-error', eid, cause, 'Correct the line that onError, or else the console, was given.');
  }
  if (packet) {
    const cure = 'It shows within a few frames. To have it ready, await renderer.compile() ahead.';
    return reason('compiling', eid, `Entity ${eid} has a shader that is still compiling.`, cure);
  }
  if (!view) return undefined;
  const cause = `Entity ${eid} has ${batch.pipeline.name}, which cannot draw its mesh and material into this target.`;
  const cure =
    'See what onError, or else the console, was told. A material cannot show the target that it is drawn into.';
  return reason('pipeline', eid, cause, cure);
}

/** For a part that is drawn, but black. */
export function darkness({ scene }: Frame, eid: number, batch: Batch, view: View | undefined): Reason | undefined {
  const { material, mesh, pipeline } = batch;
  const { materials } = scene.resources;
  if (material.unlit || material.hasSurface || material.layers || pipeline.shader) return undefined;
  const { values, name } = materials.registry.get(scene.table.word(COLUMN.material, eid)) ?? materials.standard;
  const hasLight =
    values.emissive.some(Boolean) ||
    scene.optional.Emission?.has(eid) ||
    [...scene.membersOf('Light')].some((light) => scene.drawnAs(light) !== 'hidden') ||
    view?.context.chunks.some(({ defines }) => defines?.includes('ENVIRONMENT'));
  if (!view || hasLight || mesh.pattern.rule.class !== 'triangle') return undefined;
  const cause = `Entity ${eid} is black, because ${name} is lit and the world has no light.`;
  return reason('no-light', eid, cause, 'Call spawnLight or setSky, or give the material unlit: true.');
}
