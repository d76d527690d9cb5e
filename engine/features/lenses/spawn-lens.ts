import { addComponent, hasComponent } from 'bitecs';
import { Checks, optional } from '../../core/gpu/checks.ts';
import type { MaterialHandle, MeshHandle, PipelineHandle } from '../../core/resources/handles.ts';
import type { Color } from '../../core/resources/material-options.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { readClearColor } from '../../core/scene/spawn-camera.ts';
import {
  addNode,
  attach,
  NODE_FIELDS,
  type NodeOptions,
  requireNode,
  type SceneOwner,
  sceneOf,
} from '../../core/scene/spawn-node.ts';
import { MAX_NESTING } from '../../core/shading/draw-state.ts';
import { LENS } from './components.ts';

/** How the scene differs inside a lens. What is left out is as it is outside. */
export interface LensInside {
  /** Replaces every entity's pipeline. */
  pipeline?: PipelineHandle;
  /** Replaces every entity's material. */
  material?: MaterialHandle;
  layers?: number;
  /** A farther near plane, which cuts away what is in front of it. */
  near?: number;
  /** Enlarges the picture about the lens's centre. */
  magnification?: number;
  clearColor?: Color;
  /** What `debugView` of `drawbridge-gpu/debug` returns. */
  debugView?: number;
  /** Shows this camera's picture, clipped at the lens's plane. The camera then draws nowhere else. */
  camera?: number;
}

/** Options of `spawnLens`. */
export interface LensOptions extends NodeOptions {
  /** The lens's shape: any triangles, seen from either side. Its plane is the entity's XY plane. */
  mesh: MeshHandle;
  inside?: LensInside;
  /**
   * A `'world'` lens, the default, is hidden by nearer things. A `'screen'` lens lies over the picture: its x and y
   * are fractions of the viewport from the top left, and its shape is measured in viewport heights.
   */
  space?: 'world' | 'screen';
  /** The layers that the lens itself is on, and so which cameras see it. Default 1. */
  layers?: number;
  /** Where lenses overlap at one depth, the higher order wins; then the higher entity id. */
  order?: number;
  /** Another lens. This one then shows only inside it, and adds to its changes. */
  within?: number;
}

/** Options of `spawnMirror`. */
export interface MirrorOptions extends Omit<LensOptions, 'space' | 'inside'> {
  inside?: Omit<LensInside, 'camera'>;
  /** It still shows when seen through fewer than this many portals and mirrors. From 1 to 7; default 3. */
  recursion?: number;
}

/** Options of `spawnPortal`. */
export interface PortalOptions extends MirrorOptions {
  /** Looking into the portal's front (+Z), one looks out of this entity's front. May be set later, in `Lens.exit`. */
  exit?: number;
}

const SHARED_FIELDS = [...NODE_FIELDS, 'mesh', 'inside', 'layers', 'order', 'within'] as const;
const INSIDE_FIELDS = ['pipeline', 'material', 'layers', 'near', 'magnification', 'clearColor', 'debugView'] as const;

/** Makes a stencil lens: the ordinary scene outside its shape, and another version of it inside. */
export function spawnLens(renderer: SceneOwner, options: LensOptions): number {
  const check = new Checks('spawnLens');
  const scene = sceneOf(check, renderer);
  const { inside = {}, space = 'world' } = check.options(options, [...SHARED_FIELDS, 'space']);
  check.options(inside, [...INSIDE_FIELDS, 'camera'], 'inside');
  return addLens(check, scene, options, {
    screen: check.oneOf('space', space, ['world', 'screen']) === 'screen',
    camera: optional(inside.camera, (camera) => requireWith(check, scene, 'inside.camera', camera, 'Camera')),
  });
}

/** Makes a lens that reflects the scene in its plane. */
export function spawnMirror(renderer: SceneOwner, options: MirrorOptions): number {
  const check = new Checks('spawnMirror');
  check.options(options, [...SHARED_FIELDS, 'recursion']);
  return addLens(check, sceneOf(check, renderer), options, { mirror: true, recursion: readRecursion(check, options) });
}

/** Makes a lens that looks out of another place. */
export function spawnPortal(renderer: SceneOwner, options: PortalOptions): number {
  const check = new Checks('spawnPortal');
  const scene = sceneOf(check, renderer);
  check.options(options, [...SHARED_FIELDS, 'recursion', 'exit']);
  const exit = optional(options.exit, (eid) => requireNode(check, scene, 'exit', eid));
  return addLens(check, scene, options, { exit, recursion: readRecursion(check, options) });
}

function readRecursion(check: Checks, { inside = {}, recursion }: MirrorOptions): number | undefined {
  check.options(inside, INSIDE_FIELDS, 'inside');
  return optional(recursion, (depth) => check.integer('recursion', depth, 1, MAX_NESTING));
}

function requireWith(check: Checks, scene: Scene, field: string, eid: number, name: 'Camera' | 'Lens'): number {
  if (hasComponent(scene.world, requireNode(check, scene, field, eid), scene.store.arraysOf(name))) return eid;
  return check.reject(field, eid, `an entity from spawn${name}`, 'invalid-entity');
}

function addLens(
  check: Checks,
  scene: Scene,
  options: LensOptions,
  kind: Record<string, number | boolean | undefined>,
) {
  const { meshes, pipelines, materials } = scene.resources;
  const { inside = {} } = options;
  const { pattern } = meshes.registry.require(check, 'mesh', options.mesh).batchKey;
  if (pattern.rule.class !== 'triangle') {
    check.fail('unsupported-combination', `mesh is a ${pattern.topology}, which has no inside. Give triangles.`);
  }
  if (inside.layers === 0) check.reject('inside.layers', 0, 'a mask with a bit set; an unused layer shows nothing');
  const lens = {
    ...kind,
    pipeline: optional(
      inside.pipeline,
      (handle) => pipelines.registry.require(check, 'inside.pipeline', handle).handle,
    ),
    material: optional(
      inside.material,
      (handle) => materials.registry.require(check, 'inside.material', handle).handle,
    ),
    layers: optional(inside.layers, (layers) => check.mask('inside.layers', layers)),
    near: optional(inside.near, (near) => check.positive('inside.near', near)),
    magnification: optional(inside.magnification, (factor) => check.positive('inside.magnification', factor)),
    ...optional(inside.clearColor, (color) => ({
      ownClear: true,
      ...readClearColor(check, 'inside.clearColor', color),
    })),
    debugView: optional(inside.debugView, (view) =>
      view > 0 && view === view >>> 0 ? view : check.reject('inside.debugView', view, 'what debugView() returns'),
    ),
    order: optional(options.order, (order) => check.number('order', order)),
    within: optional(options.within, (outer) => requireWith(check, scene, 'within', outer, 'Lens')),
  };
  const eid = addNode(check, scene, options, options.layers);
  addComponent(scene.world, eid, scene.components.Mesh);
  scene.components.Mesh.id[eid] = options.mesh;
  attach(scene, eid, LENS, lens);
  return eid;
}
