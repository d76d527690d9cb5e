// Makes the entities of a copy: the nodes that hold something, and an entity for each part or merge of parts.

import { removeEntity } from 'bitecs';
import { type SpawnOptions, spawn } from '../../core/scene/spawn.ts';
import { attach, type NodeOptions, spawnGroup } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { spawnLight } from '../lights/spawn-light.ts';
import { NODE_FLOATS, placeOf } from './animation/pose.ts';
import type { Deformation, Merge, Part } from './blueprint.ts';
import { POSE } from './components.ts';
import type { Copy } from './copy.ts';
import type { Models } from './models.ts';
import { flaggedAbove, standInsOf } from './node-visibility.ts';

export const PART_FIELDS = ['layers', 'tint', 'emission', 'params', 'material', 'pipeline', 'castShadows'] as const;
export type PartOptions = Pick<SpawnOptions, (typeof PART_FIELDS)[number]>;

export class Builder {
  private readonly renderer: Renderer;
  private readonly models: Models;
  private readonly copy: Copy;
  private readonly partOptions: PartOptions;

  constructor(renderer: Renderer, models: Models, copy: Copy, partOptions?: PartOptions) {
    this.renderer = renderer;
    this.models = models;
    this.copy = copy;
    this.partOptions = partOptions ?? { castShadows: copy.castShadows };
  }

  build(lights: boolean, picksNodes: boolean): void {
    const { copy, renderer, models, partOptions } = this;
    const { nodes, merges } = copy.blueprint;
    // Another material may blend, or read a vertex in its own mesh's space.
    const mayMerge = merges.length > 0 && !picksNodes && !partOptions.material && !partOptions.pipeline;
    const merged = this.merge(mayMerge ? merges : [], (_, node) => copy.members.includes(node));
    for (const node of copy.members) {
      const { light } = nodes[node];
      for (const eid of this.furnish(node, (part) => !merged.has(part))) {
        if (!picksNodes) continue;
        models.frame.scene.owners.set(eid, this.entityOf(node));
        copy.name(this.entityOf(node));
      }
      if (!light || !lights) continue;
      if (light.type !== 'directional') models.enableLighting?.(renderer);
      models.adopt(copy, spawnLight(renderer, { ...light, parent: this.entityOf(node) }));
    }
  }

  /** Gives the parts of some nodes entities of their own. The rest stay merged where a smaller merge allows. */
  separate(isApart: (node: number) => boolean): void {
    const { copy } = this;
    for (const { merge, eid } of copy.merges) {
      const { members } = merge;
      if (![...members.values()].some(isApart)) continue;
      const before = new Set(copy.entities);
      try {
        const merged = this.merge(copy.blueprint.merges, (part, node) => members.has(part) && !isApart(node));
        for (const node of new Set(members.values()))
          this.furnish(node, (part) => members.has(part) && !merged.has(part));
      } catch (error) {
        for (const made of [...copy.entities].reverse())
          if (!before.has(made) && copy.entities.has(made)) removeEntity(this.renderer.world, made);
        throw error;
      }
      removeEntity(this.renderer.world, eid);
    }
  }

  /** The node's entity. If it has none yet, it and its ancestors are made, at rest. */
  entityOf(node: number, make = (options: NodeOptions) => this.group(options)): number {
    const { copy } = this;
    let eid = copy.nodes.get(node);
    if (eid !== undefined) return eid;
    const { nodes, rest } = copy.blueprint;
    const { parent, isLoose, isJoint, isVisible } = nodes[node];
    const above = isLoose || parent < 0 ? this.standInFor(parent) : this.entityOf(parent);
    eid = make({ ...(isLoose ? {} : placeOf(rest, node * NODE_FLOATS)), parent: above, visible: isVisible });
    copy.nodes.set(node, eid);
    if (isVisible !== undefined) this.renderer.scene.sparesCameras.add(eid);
    if (isLoose) return eid;
    const isMounted = isJoint && !copy.isStatic;
    if (isMounted) this.models.animator?.mount(copy, eid);
    copy.linked.push({ node, eid, isMounted, isNamed: false, isShown: false, driven: 0, written: 0 });
    copy.version++;
    return eid;
  }

  /** Spawns each merge whose parts are all free, and returns the ids of those parts. */
  private merge(merges: Merge[], isFree: (part: number, node: number) => boolean): Set<number> {
    const { copy } = this;
    const merged = new Set<number>();
    for (const merge of merges) {
      const { members, deformation } = merge;
      if (![...members].every(([part, node]) => isFree(part, node) && !merged.has(part))) continue;
      for (const part of members.keys()) merged.add(part);
      const eid = this.part(deformation.part, -1, deformation, { parent: copy.root });
      copy.merges = [...copy.merges, { merge, eid }];
    }
    return merged;
  }

  /** Spawns some of a node's parts. A node with one part has no entity yet, and becomes that part. */
  private furnish(node: number, isWanted: (part: number) => boolean): number[] {
    const { copy } = this;
    const { parts, firstPart, deformations, instances, isLoose } = copy.blueprint.nodes[node];
    const wanted = [...parts.keys()].filter((index) => isWanted(firstPart + index));
    const part = (index: number, place: NodeOptions) =>
      this.part(parts[index], firstPart + index, deformations[index], place);
    if (wanted.length === 0) return [];
    if (parts.length === 1 && !instances && (isLoose || !deformations[0]?.skin))
      return [this.entityOf(node, (place) => part(0, place))];

    const eid = this.entityOf(node);
    const drawn: number[] = [];
    for (let at = 0; at < (instances?.length ?? 1); at += NODE_FLOATS) {
      for (const index of wanted) {
        // Joints are placed in the root's space.
        const parent = deformations[index]?.skin && !isLoose ? this.standInFor(node) : eid;
        drawn.push(part(index, { ...(instances && placeOf(instances, at)), parent }));
      }
    }
    return drawn;
  }

  /** The parent for what is placed in the root's space, but hidden with a node. */
  private standInFor(node: number): number {
    const { copy } = this;
    const flagged = flaggedAbove(copy.blueprint.nodes, node);
    if (flagged.length === 0) return copy.root;
    for (const each of flagged) this.entityOf(each);
    const eid = this.group({ parent: copy.root });
    standInsOf(this.models.frame).add(eid, flagged, copy.nodes);
    return eid;
  }

  private group(options: NodeOptions): number {
    return this.models.adopt(this.copy, spawnGroup(this.renderer, { ...options, static: this.copy.isStatic }));
  }

  private part({ mesh, material }: Part, id: number, deformation: Deformation | undefined, place: NodeOptions): number {
    const { copy, renderer, partOptions } = this;
    const { scene } = renderer;
    const options = {
      ...place,
      ...partOptions,
      mesh,
      material: partOptions.material ?? material,
      static: copy.isStatic,
    };
    const eid = this.models.adopt(copy, spawn(renderer, options));
    copy.parts.set(eid, id);
    copy.inheritance?.welcome(eid);
    scene.owners.set(eid, copy.root);
    if (deformation && copy.share) {
      attach(scene, eid, POSE, { start: copy.share.start + deformation.offset / 4 });
      attach(scene, eid, 'Bounds', {});
      if (deformation.skin?.isMirrored) renderer.components.Transform.sx[eid] *= -1;
      copy.deformed.push({ deformation, eid, centre: undefined });
      copy.version++;
    }
    return eid;
  }
}
