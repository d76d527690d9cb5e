import { addComponent } from 'bitecs';
import { Checks, optional } from '../gpu/checks.ts';
import type { BufferHandle, MaterialHandle, MeshHandle, PipelineHandle } from '../resources/handles.ts';
import type { Color } from '../resources/material-options.ts';
import { type IndirectDraw, indirectDrawFault } from './indirect-draw.ts';
import { attachLook, readLook } from './look.ts';
import { addNode, attach, NODE_FIELDS, type NodeOptions, type SceneOwner, sceneOf } from './spawn-node.ts';

/** Options of `spawn`. */
export interface SpawnOptions extends NodeOptions {
  mesh: MeshHandle;
  /** Default: white and lit. */
  material?: MaterialHandle;
  /** Default: what the material implies. */
  pipeline?: PipelineHandle;
  /** A bit mask. Default 1. */
  layers?: number;
  /** Adds `Tint`. */
  tint?: Color;
  /** Adds `Emission`. */
  emission?: Color;
  /** Adds `Params`: four numbers for custom shaders. */
  params?: ArrayLike<number>;
  /** `false` adds `Shadow`, with `cast` 0. */
  castShadows?: boolean;
  /** Adds `IndirectDraw`. `offset` and `stride` are in bytes, and `count` defaults to 1. */
  indirect?: { buffer: BufferHandle; offset?: number; count?: number; stride?: number };
}

const SPAWN_FIELDS = [
  'mesh',
  'material',
  ...NODE_FIELDS,
  'pipeline',
  'layers',
  'tint',
  'emission',
  'params',
  'indirect',
  'castShadows',
] as const;
const check = new Checks('spawn');

/** Makes an entity that is drawn. `addComponent` and array writes on the game's own entity do the same. */
export function spawn(renderer: SceneOwner, options: SpawnOptions): number {
  const scene = sceneOf(check, renderer);
  const { meshes, materials, pipelines, buffers } = scene.resources;
  const { mesh, material = 0, pipeline = 0 } = check.options(options, SPAWN_FIELDS);
  const { batchKey } = meshes.registry.require(check, 'mesh', mesh);
  if (material !== 0) materials.registry.require(check, 'material', material);
  if (pipeline !== 0) pipelines.registry.require(check, 'pipeline', pipeline);
  if (batchKey.pattern.rule.class === 'patch') {
    check.fail('unsupported-combination', 'mesh is a patch-list, which has no surface until it is tessellated.');
  }
  const look = readLook(check, options);
  const indirect = optional(options.indirect, readIndirect);
  const fault = indirect && indirectDrawFault(indirect, buffers, batchKey.pattern.indexed);
  if (fault) check.fail('invalid-option', `indirect ${fault}`);
  const cast = check.boolean('castShadows', options.castShadows ?? true);

  const eid = addNode(check, scene, options, options.layers);
  const { Mesh, Material } = scene.components;
  addComponent(scene.world, eid, Mesh);
  addComponent(scene.world, eid, Material);
  Mesh.id[eid] = mesh;
  Material.id[eid] = material;
  if (pipeline !== 0) attach(scene, eid, 'Pipeline', { id: pipeline });
  if (look) attachLook(scene, eid, look);
  if (!cast) attach(scene, eid, 'Shadow', { cast });
  if (indirect) attach(scene, eid, 'IndirectDraw', indirect);
  return eid;
}

function readIndirect(indirect: NonNullable<SpawnOptions['indirect']>): IndirectDraw {
  const {
    buffer,
    offset = 0,
    count = 1,
    stride = 0,
  } = check.options(indirect, ['buffer', 'offset', 'count', 'stride'], 'indirect');
  for (const [field, value] of Object.entries({ offset, count, stride })) check.integer(`indirect.${field}`, value, 0);
  return { buffer, offset, count, stride };
}
