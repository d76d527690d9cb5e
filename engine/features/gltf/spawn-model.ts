// Makes the entities of a copy: a root, the nodes that hold something, and an entity for each part.

import { removeEntity } from 'bitecs';
import { Checks, optional } from '../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../core/gpu/errors.ts';
import { type SpawnOptions, spawn } from '../../core/scene/spawn.ts';
import { addNode, attach, NODE_FIELDS, type NodeOptions, spawnGroup } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { spawnLight } from '../lights/spawn-light.ts';
import { type ClipChoice, PLAYBACK_FIELDS, type PlaybackOptions, readPlayback } from './animation/play.ts';
import { NODE_FLOATS, placeOf } from './animation/pose.ts';
import type { NodePlan } from './blueprint.ts';
import { choose } from './choose.ts';
import { ANIMATION, CROSS_FADE, POSE } from './components.ts';
import { Copy } from './copy.ts';
import { Inheritance } from './inheritance.ts';
import type { Model } from './model.ts';
import { type Models, modelsOf } from './models.ts';

const PART_FIELDS = ['layers', 'tint', 'material', 'pipeline', 'castShadows'] as const;
type PartOptions = Pick<SpawnOptions, (typeof PART_FIELDS)[number]>;

/** Options of `spawnModel`. Those that `spawn` has too apply to every part; `material` replaces the model's own. */
export interface SpawnModelOptions extends NodeOptions, PartOptions {
  /** The clip to play from the start. Default: none. */
  animation?: ClipChoice | (PlaybackOptions & { clip: ClipChoice });
  /** A scene's name, or one of the model's `scenes`. Default: the file's choice. */
  scene?: string | Model['scenes'][number];
  /** Whether the model's own lights shine. Default true. */
  lights?: boolean;
  /** What `renderer.pick` answers with. Default `'root'`. */
  pick?: 'root' | 'node';
}

const FIELDS = [...NODE_FIELDS, ...PART_FIELDS, 'animation', 'scene', 'lights', 'pick'] as const;

/** Makes a copy of a model, and returns its root. `removeEntity` on the root ends all of the copy. */
export function spawnModel(renderer: Renderer, model: Model, options: SpawnModelOptions = {}): number {
  const check = new Checks('spawnModel');
  const models = modelsOf(check, renderer);
  const { scene } = renderer;
  const { blueprint } = models.requireModel(check, model);
  check.options(options, FIELDS);
  const shown = optional(options.scene, (choice) => choose(check, 'scene', model, model.scenes, choice));
  const playback = optional(options.animation, (animation) => {
    if (typeof animation !== 'object' || animation === null || !('clip' in animation))
      return readPlayback(check, model, animation, {});
    return readPlayback(
      check,
      model,
      animation.clip,
      check.options(animation, ['clip', ...PLAYBACK_FIELDS], 'animation'),
    );
  });
  const lights = check.boolean('lights', options.lights ?? true);
  const picksNodes = check.oneOf('pick', options.pick ?? 'root', ['root', 'node']) === 'node';
  const tint = optional(options.tint, (color) => check.color('tint', color));

  const root = addNode(check, scene, options, options.layers);
  if (tint) attach(scene, root, 'Tint', { r: tint[0], g: tint[1], b: tint[2], a: tint[3] });
  const copy = new Copy(model, blueprint, root, blueprint.scenes[shown ?? model.defaultScene], options.static ?? false);
  models.adopt(copy, root);
  try {
    if (blueprint.poseVectors > 0) copy.share = models.poses.allocate(check, blueprint.poseVectors);
    const builder = new Builder(
      renderer,
      models,
      copy,
      Object.fromEntries(PART_FIELDS.map((field) => [field, options[field]])),
    );
    for (const node of copy.members) builder.furnish(node, lights, picksNodes);
  } catch (error) {
    removeEntity(renderer.world, root);
    // A part's refusal names `spawn`, which the game has not called.
    if (error instanceof DrawbridgeError) check.fail(error.code, error.message.replace(/^\w+: /, ''));
    throw error;
  }
  copy.deformed.sort((a, b) => a.index - b.index);
  copy.isExposed = picksNodes;
  copy.inheritance = new Inheritance(scene, root, copy.parts);
  if (blueprint.clips.length > 0) {
    attach(scene, root, ANIMATION, playback ?? {});
    attach(scene, root, CROSS_FADE, {});
  }
  models.animator.add(copy);
  return root;
}

/** @internal */
export class Builder {
  private readonly renderer: Renderer;
  private readonly models: Models;
  private readonly copy: Copy;
  private readonly partOptions: PartOptions;

  constructor(renderer: Renderer, models: Models, copy: Copy, partOptions: PartOptions = {}) {
    this.renderer = renderer;
    this.models = models;
    this.copy = copy;
    this.partOptions = partOptions;
  }

  /** The node's entity. If it has none yet, it and its ancestors are made as they stand in `pose`. */
  entityOf(
    node: number,
    pose = this.copy.blueprint.rest,
    make = (options: NodeOptions) => this.group(options),
  ): number {
    const { copy } = this;
    let eid = copy.nodes.get(node);
    if (eid === undefined) {
      const { parent, isLoose } = copy.blueprint.nodes[node];
      const above = isLoose || parent < 0 ? copy.root : this.entityOf(parent, pose);
      eid = make({ ...(isLoose ? {} : placeOf(pose, node * NODE_FLOATS)), parent: above });
      copy.nodes.set(node, eid);
      if (!isLoose) copy.linked.push({ node, eid });
    }
    return eid;
  }

  /** Spawns what a node holds. Its children come later, so it has no entity yet. */
  furnish(node: number, lights: boolean, picksNodes: boolean): void {
    const { copy, renderer, models } = this;
    const plan = copy.blueprint.nodes[node];
    const { parts, deformations, instances, light, isLoose } = plan;
    const drawn: number[] = [];
    if (parts.length === 1 && !instances && (isLoose || !deformations[0]?.skin)) {
      drawn.push(this.entityOf(node, undefined, (options) => this.part(plan, 0, options)));
    } else if (parts.length > 0) {
      const eid = this.entityOf(node);
      for (let at = 0; at < (instances?.length ?? 1); at += NODE_FLOATS) {
        for (const index of parts.keys()) {
          // Joints are placed in the root's space.
          const parent = deformations[index]?.skin && !isLoose ? copy.root : eid;
          drawn.push(this.part(plan, index, { ...(instances && placeOf(instances, at)), parent }));
        }
      }
    }
    for (const eid of drawn) models.frame.scene.owners.set(eid, picksNodes ? this.entityOf(node) : copy.root);
    if (light && lights) {
      if (light.type !== 'directional') models.enableLighting?.(renderer);
      models.adopt(copy, spawnLight(renderer, { ...light, parent: this.entityOf(node) }));
    }
  }

  private group(options: NodeOptions): number {
    return this.models.adopt(this.copy, spawnGroup(this.renderer, { ...options, static: this.copy.isStatic }));
  }

  private part({ parts, deformations }: NodePlan, index: number, place: NodeOptions): number {
    const { copy, renderer, partOptions } = this;
    const { mesh, material } = parts[index];
    const options = {
      ...place,
      ...partOptions,
      mesh,
      material: partOptions.material ?? material,
      static: copy.isStatic,
    };
    const eid = this.models.adopt(copy, spawn(renderer, options));
    copy.parts.add(eid);
    const deformation = deformations[index];
    if (deformation && copy.share) {
      attach(renderer.scene, eid, POSE, { start: copy.share.start + deformation.offset / 4 });
      attach(renderer.scene, eid, 'Bounds', {});
      if (deformation.skin?.isMirrored) renderer.components.Transform.sx[eid] *= -1;
      copy.deformed.push({ index: deformation.index, eid });
    }
    return eid;
  }
}
