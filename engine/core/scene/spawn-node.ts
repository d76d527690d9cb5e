// What every spawn function shares: an entity with a place in the hierarchy. Options are checked before the
// entity is made, so that a refusal leaves the world as it was.

import { addComponent, addEntity, removeEntity, type World } from 'bitecs';
import { mat4 } from 'gl-matrix';
import type { Vector3 } from '../geometry/bounds.ts';
import { createMatrix } from '../geometry/projection.ts';
import { Checks } from '../gpu/checks.ts';
import type { ComponentName, CoreComponents } from './component-types.ts';
import type { ComponentDefinition } from './components.ts';
import { type Scene, tooManyEntities } from './scene.ts';
import { worldMatrix } from './transforms.ts';

/** What the spawn functions need of a renderer. */
export interface SceneOwner {
  readonly world: World;
  readonly components: CoreComponents;
  /** @internal */
  readonly scene: Scene;
}

/** Where an entity stands. */
export interface NodeOptions {
  position?: Vector3;
  /** A quaternion `[x, y, z, w]`. */
  rotation?: ArrayLike<number>;
  /** One number for all three axes, or one for each. */
  scale?: number | Vector3;
  /** An entity with a Transform, which this one then moves and hides with. */
  parent?: number;
  visible?: boolean;
  /** Adds the `Static` tag: the entity costs nothing in a frame, and is read again only after `renderer.touch`. */
  static?: boolean;
}

export const NODE_FIELDS = ['position', 'rotation', 'scale', 'parent', 'visible', 'static'] as const;

const ORIGIN = [0, 0, 0];
const UNTURNED = [0, 0, 0, 1];

export function sceneOf(check: Checks, renderer: SceneOwner): Scene {
  return renderer?.scene ?? check.reject('renderer', renderer, 'what createRenderer resolved to');
}

export function requireNode(check: Checks, scene: Scene, field: string, eid: unknown): number {
  if (typeof eid === 'number' && scene.hasTransform(eid)) return eid;
  return check.reject(field, eid, 'a living entity with a Transform', 'invalid-entity');
}

export function addNode(check: Checks, scene: Scene, options: NodeOptions, layers = 1): number {
  const { position = ORIGIN, rotation = UNTURNED, scale = 1, parent = 0, visible = true } = options;
  check.vector('position', position, 3);
  check.rotation('rotation', rotation);
  const isUniform = typeof scale === 'number';
  if (isUniform) check.number('scale', scale);
  else check.vector('scale', scale, 3);
  if (parent !== 0) requireNode(check, scene, 'parent', parent);
  check.boolean('visible', visible);
  const isStatic = check.boolean('static', options.static ?? false);
  const mask = check.mask('layers', layers);

  const { world, components } = scene;
  const eid = addEntity(world);
  if (eid > scene.store.maxEntities) {
    removeEntity(world, eid);
    check.fail('too-many-entities', tooManyEntities(eid, scene.store.maxEntities));
  }
  // The id's last owner may have had no Transform, in which case nothing has wiped its values.
  scene.reset(eid);
  const { Transform } = components;
  addComponent(world, eid, Transform);
  Transform.x[eid] = position[0];
  Transform.y[eid] = position[1];
  Transform.z[eid] = position[2];
  Transform.qx[eid] = rotation[0];
  Transform.qy[eid] = rotation[1];
  Transform.qz[eid] = rotation[2];
  Transform.qw[eid] = rotation[3];
  Transform.sx[eid] = isUniform ? scale : scale[0];
  Transform.sy[eid] = isUniform ? scale : scale[1];
  Transform.sz[eid] = isUniform ? scale : scale[2];
  // Once a component is used at all, its fields are compared in every frame. So it is added only where it is needed.
  if (parent !== 0) {
    attach(scene, eid, 'Parent', { id: parent });
    scene.hierarchy.link(eid, parent);
  }
  if (mask !== 1 || !visible) attach(scene, eid, 'Visibility', { visible, layers: mask });
  if (isStatic) addComponent(world, eid, components.Static);
  return eid;
}

export type Values<Component extends ComponentName | ComponentDefinition> = {
  [Key in keyof (Component extends ComponentName
    ? CoreComponents[Component]
    : Extract<Component, ComponentDefinition>['fields'])]?: number | boolean;
};

/** Adds a component of the core or of a feature, and writes the given fields over its defaults. */
export function attach<Component extends ComponentName | ComponentDefinition>(
  scene: Scene,
  eid: number,
  which: Component,
  values: Values<Component>,
): void {
  const component = scene.store.arraysOf(typeof which === 'string' ? which : which.name);
  addComponent(scene.world, eid, component);
  for (const field in values) {
    if (values[field] !== undefined) component[field][eid] = Number(values[field]);
  }
}

/** Makes an entity that is not drawn, for others to hang from. */
export function spawnGroup(renderer: SceneOwner, options: NodeOptions = {}): number {
  const check = new Checks('spawnGroup');
  return addNode(check, sceneOf(check, renderer), check.options(options, NODE_FIELDS));
}

/** Removes an entity and all that hang from it. A direct write to `Parent.id` attaches a child from the next frame. */
export function removeTree(renderer: SceneOwner, root: number): void {
  const check = new Checks('removeTree');
  const scene = sceneOf(check, renderer);
  requireNode(check, scene, 'root', root);
  const { Parent } = scene.components;
  scene.linkQueued();
  // The hierarchy is updated at spawn and in each frame, so a child's `Parent.id` may have changed since.
  const doomed = scene.hierarchy.subtree(root, (child, parent) => Parent.id[child] === parent);
  for (const eid of [...doomed].reverse()) removeEntity(scene.world, eid);
}

/** The matrix from an entity's space to the world's, by the components as they are now. */
export function getWorldMatrix(renderer: SceneOwner, eid: number, out: mat4 = mat4.create()): mat4 {
  const check = new Checks('getWorldMatrix');
  const scene = sceneOf(check, renderer);
  const precise = createMatrix();
  worldMatrix(precise, scene.live, requireNode(check, scene, 'entity', eid));
  return mat4.copy(out, precise);
}
