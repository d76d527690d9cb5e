import { Checks } from '../../core/gpu/checks.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import type { ShaderOptions } from '../../core/resources/shaders.ts';
import type { Renderer } from '../../renderer.ts';
import code from './mesh-stage.wgsl?raw';
import { LIST_TOPOLOGIES, type ListTopology } from './output-layout.ts';
import { scheduleOf } from './schedule.ts';
import { hooksOf, STAGE_FIELDS, Stage, type StageOptions } from './stage.ts';

/** Options of `createMeshStage`. The default `capacity` is `maxPrimitives` for each workgroup. */
export interface MeshStageOptions extends StageOptions {
  /** WGSL with `fn mesh(group: vec3u, thread: u32)`, which calls `setVertex` and `setTriangle`, `setLine` or `setPoint`. */
  shader: ShaderOptions;
  /** How many, along up to three axes. Default 1. */
  workgroups?: number | readonly number[];
  /** Threads in a workgroup, up to 256. Default 32. */
  workgroupSize?: number;
  /** In a workgroup, up to 192. Default 64. */
  maxVertices?: number;
  /** In a workgroup, up to 256. Default 64. */
  maxPrimitives?: number;
  /** Default `'triangle-list'`. */
  topology?: ListTopology;
}

const MESH_STAGE_FIELDS = ['workgroups', 'workgroupSize', 'maxVertices', 'maxPrimitives', 'topology'] as const;
// Together these take 13 of the 16 KiB that a workgroup is sure to have.
const MAX_VERTICES = 192;
const MAX_PRIMITIVES = 256;

/** A mesh that workgroups of the game's WGSL make from nothing: a mesh shader. */
export function createMeshStage(renderer: Renderer, options: MeshStageOptions): MeshHandle {
  const check = new Checks('createMeshStage');
  const schedule = scheduleOf(check, renderer);
  check.options(options, [...MESH_STAGE_FIELDS, ...STAGE_FIELDS]);
  const topology = check.oneOf('topology', options.topology ?? 'triangle-list', LIST_TOPOLOGIES);
  const [x, y = 1, z = 1] = readWorkgroups(check, options.workgroups ?? 1);
  const workgroupSize = check.integer('workgroupSize', options.workgroupSize ?? 32, 1, 256);
  const maxVertices = check.integer('maxVertices', options.maxVertices ?? 64, 1, MAX_VERTICES);
  const maxPrimitives = check.integer('maxPrimitives', options.maxPrimitives ?? 64, 1, MAX_PRIMITIVES);
  hooksOf(check, options.shader, ['mesh']);
  return schedule.add(
    new Stage(check, schedule, options, {
      name: 'mesh stage',
      topology,
      likely: x * y * z * maxPrimitives,
      items: x * y * z,
      workgroupSize,
      lanes: () => workgroupSize,
      code,
      defines: { TRIANGLES: topology === 'triangle-list', LINES: topology === 'line-list' },
      constants: { GROUPS_X: x, GROUPS_Y: y, MAX_VERTICES: maxVertices, MAX_PRIMITIVES: maxPrimitives },
    }),
  );
}

function readWorkgroups(check: Checks, workgroups: number | readonly number[]): number[] {
  const counts: unknown[] = Array.isArray(workgroups) ? workgroups : [workgroups];
  if (counts.length < 1 || counts.length > 3) check.reject('workgroups', workgroups, 'one to three whole numbers');
  return counts.map((count) => check.integer('workgroups', count, 1));
}
