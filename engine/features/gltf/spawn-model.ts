// Makes a copy of a model, under a new root or one of the game's own entities.

import { addComponent, entityExists, hasComponent, Prefab, removeComponent, removeEntity } from 'bitecs';
import { isObject } from '../../core/files/json.ts';
import { Checks, optional } from '../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../core/gpu/errors.ts';
import { attachLook, readLook } from '../../core/scene/look.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { addNode, attach, NODE_FIELDS, type NodeOptions } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import type { PlaybackOptions } from './animation/playback.ts';
import type { ClipChoice } from './animation/repertoire.ts';
import { Builder, PART_FIELDS, type PartOptions } from './builder.ts';
import { choose } from './choose.ts';
import { Copy } from './copy.ts';
import { Inheritance } from './inheritance.ts';
import { guardMerges } from './merge-guard.ts';
import type { Model } from './model.ts';
import { type Models, modelsOf } from './models.ts';
import { readVariant, type VariantChoice, wearVariant } from './variants.ts';

/** Options of `spawnModel`. Those that `spawn` has too apply to every part; `material` replaces the model's own. */
export interface SpawnModelOptions extends NodeOptions, PartOptions {
  /** One of the game's entities, to be the root. It keeps all that the other options do not set. Default: a new one. */
  entity?: number;
  /** The clip to play from the start. Default: none. */
  animation?: ClipChoice | (PlaybackOptions & { clip: ClipChoice });
  /** A scene's name, or one of the model's `scenes`. Default: the file's choice. */
  scene?: string | Model['scenes'][number];
  /** The variant whose materials it starts with. Default: the file's own. */
  variant?: VariantChoice;
  /** Whether the model's own lights shine. Default true. */
  lights?: boolean;
  /** What `renderer.pick` answers with. Default `'root'`. */
  pick?: 'root' | 'node';
}

const FIELDS = [...NODE_FIELDS, ...PART_FIELDS, 'entity', 'animation', 'scene', 'variant', 'lights', 'pick'] as const;

/** Makes a copy of a model, and returns its root. `removeEntity` on the root ends all of the copy. */
export function spawnModel(renderer: Renderer, model: Model, options: SpawnModelOptions = {}): number {
  const check = new Checks('spawnModel');
  const models = modelsOf(check, renderer);
  const { animator } = models;
  const { scene, world } = renderer;
  const loaded = models.requireModel(check, model);
  const { blueprint } = loaded;
  check.options(options, FIELDS);
  const shown = optional(options.scene, (choice) => choose(check, 'scene', model, model.scenes, choice));
  const request = optional(options.animation, (animation) => {
    if (animator) return animator.readAnimation(check, loaded, animation);
    const clip = isObject(animation) && 'clip' in animation ? animation.clip : animation;
    if (clip !== null) choose(check, 'clip', model, [], String(clip));
  });
  const variant = readVariant(check, model, options.variant ?? null);
  if (variant && options.material)
    check.fail('unsupported-combination', 'material replaces every variant. Give one of them.');
  const lights = check.boolean('lights', options.lights ?? true);
  const picksNodes = check.oneOf('pick', options.pick ?? 'root', ['root', 'node']) === 'node';
  const look = readLook(check, options);
  const guest = optional(options.entity, (eid) => requireGuest(check, models, eid, options));

  const root = guest ?? addNode(check, scene, options, options.layers);
  const hadTransform = scene.hasTransform(root);
  if (!hadTransform) addComponent(world, root, scene.components.Transform);
  const copy = new Copy(model, blueprint, root, blueprint.scenes[shown ?? model.defaultScene], options.static ?? false);
  copy.isGuest = guest !== undefined;
  copy.castShadows = options.castShadows;
  models.adopt(copy, root);
  try {
    if (blueprint.poseVectors > 0) copy.share = models.poses.allocate(check, blueprint.poseVectors);
    const partOptions = Object.fromEntries(PART_FIELDS.map((field) => [field, options[field]]));
    new Builder(renderer, models, copy, partOptions).build(lights, picksNodes);
  } catch (error) {
    models.dismiss(copy);
    if (!hadTransform) removeComponent(world, root, scene.components.Transform);
    // A part's refusal names `spawn`, which the game has not called.
    if (error instanceof DrawbridgeError) check.fail(error.code, error.message.replace(/^\w+: /, ''));
    throw error;
  }
  if (copy.merges.length > 0) guardMerges(renderer);
  if (copy.isGuest) placeGuest(scene, root, options);
  if (look) attachLook(scene, root, look);
  if (variant) wearVariant(scene, copy, variant);
  copy.inheritance = new Inheritance(scene, root, copy.parts);
  if (copy.isGuest) for (const eid of copy.parts.keys()) copy.inheritance.welcome(eid);
  if (request || copy.share || blueprint.clips.length > 0) animator?.start(copy, request);
  return root;
}

/** Ends a copy but for its root, which `spawnModel` can then give another model. */
export function removeModel(renderer: Renderer, entity: number): void {
  const check = new Checks('removeModel');
  const models = modelsOf(check, renderer);
  const copy = models.requireCopy(check, entity);
  copy.isGuest = true;
  models.dismiss(copy);
}

function requireGuest(check: Checks, models: Models, eid: number, options: SpawnModelOptions): number {
  const { scene } = models.frame;
  const { world } = scene;
  const isLiving = Number.isInteger(eid) && entityExists(world, eid) && !hasComponent(world, eid, Prefab);
  if (!isLiving || eid > scene.store.maxEntities) check.reject('entity', eid, 'a living entity', 'invalid-entity');
  if (models.copyOf(eid))
    check.fail(
      'invalid-entity',
      `entity ${eid} belongs to a copy of a model already. Give it as parent, or call removeModel.`,
    );
  if (options.parent === eid) check.reject('parent', eid, 'another entity than the root', 'invalid-entity');
  // The options are tried on an entity that does not matter, so that a refusal leaves the game's as it was.
  removeEntity(world, addNode(check, scene, options, options.layers));
  return eid;
}

function placeGuest(scene: Scene, root: number, options: SpawnModelOptions): void {
  const { position, rotation, parent, visible, layers } = options;
  const scale = typeof options.scale === 'number' ? [options.scale, options.scale, options.scale] : options.scale;
  const [[x, y, z], [qx, qy, qz, qw], [sx, sy, sz]] = [position, rotation, scale].map((list) => Array.from(list ?? []));
  attach(scene, root, 'Transform', { x, y, z, qx, qy, qz, qw, sx, sy, sz });
  if (parent !== undefined) attach(scene, root, 'Parent', { id: parent });
  if (visible !== undefined || layers !== undefined) attach(scene, root, 'Visibility', { visible, layers });
  if (options.static) attach(scene, root, 'Static', {});
  if (parent !== undefined) scene.hierarchy.link(root, parent);
  scene.touch(root);
}
