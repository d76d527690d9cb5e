// KHR_node_visibility. A node's flag is the `Visibility.visible` of its entity, and so hides all that hangs from it.
// Skinned parts hang from the root instead, so they get a stand-in for their node that follows the flags above it.
import { onePer } from '../../core/gpu/one-per.ts';
import type { Scene } from '../../core/scene/scene.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { NodePlan } from './blueprint.ts';

/** Those among a node and its ancestors that have a flag. */
export function flaggedAbove(nodes: NodePlan[], node: number): number[] {
  const flagged: number[] = [];
  for (let at = node; at >= 0; at = nodes[at].parent) if (nodes[at].isVisible !== undefined) flagged.push(at);
  return flagged;
}

class StandIns implements Feature {
  readonly name = 'node visibility';
  readonly after = ['animation'];
  private readonly scene: Scene;
  /** For each stand-in, whether its nodes are all visible. */
  private readonly rules = new Map<number, () => boolean>();

  constructor(scene: Scene) {
    this.scene = scene;
  }

  /** `entities` has a copy's entity for each of its nodes, for as long as that lives. */
  add(standIn: number, flagged: number[], entities: ReadonlyMap<number, number>): void {
    const { Visibility } = this.scene.components;
    const isVisible = (node: number) => entities.has(node) && Visibility.visible[entities.get(node) as number] !== 0;
    this.rules.set(standIn, () => flagged.every(isVisible));
  }

  update(): void {
    this.rules.forEach(this.follow);
  }

  entityRemoved(eid: number): void {
    this.rules.delete(eid);
  }

  private readonly follow = (isVisible: () => boolean, standIn: number): void => {
    const { visible } = this.scene.components.Visibility;
    const wanted = Number(isVisible());
    if (visible[standIn] === wanted) return;
    visible[standIn] = wanted;
    this.scene.touch(standIn);
  };
}

export const standInsOf = onePer((frame: Frame) => frame.features.add(new StandIns(frame.scene)));
