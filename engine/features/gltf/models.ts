// A renderer's models and their copies.

import { removeEntity } from 'bitecs';
import type { Checks } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import type { Animator } from './animation/animator.ts';
import { PoseBuffer } from './animation/pose-buffer.ts';
import type { Blueprint } from './blueprint.ts';
import { ANIMATION, CROSS_FADE, POSE, UNANIMATED } from './components.ts';
import type { Holdings } from './convert/holdings.ts';
import type { Copy } from './copy.ts';
import type { Model } from './model.ts';

export interface Loaded {
  model: Model;
  blueprint: Blueprint;
  holdings: Holdings;
}

export class Models implements Feature {
  readonly name = 'models';
  readonly components = [ANIMATION, CROSS_FADE, UNANIMATED, POSE];
  readonly frame: Frame;
  readonly poses: PoseBuffer;
  readonly loaded = new Map<Model, Loaded>();
  /** There from the first model that has clips, a skin or morph targets. Other games never load its code. */
  animator: Animator | undefined;
  /** Set by `loadGltf` for a model with point or spot lights, unless lighting is on. Other games never load it. */
  enableLighting: ((renderer: Renderer) => void) | undefined;
  /** The copy that each entity belongs to, roots included. */
  private readonly owners = new Map<number, Copy>();
  private readonly endings = new Map<number, () => void>();

  constructor(frame: Frame) {
    this.frame = frame;
    this.poses = new PoseBuffer(frame.gpu);
  }

  requireModel(check: Checks, model: Model): Loaded {
    const expected = "what this renderer's loadGltf resolved to, and that has not been unloaded";
    return this.loaded.get(model) ?? check.reject('model', model, expected, 'unknown-handle');
  }

  requireCopy(check: Checks, root: number): Copy {
    const copy = this.owners.get(root);
    if (copy && copy.root === root) return copy;
    check.reject('root', root, 'a living entity that spawnModel returned', 'invalid-entity');
  }

  requireMovingCopy(check: Checks, root: number): Copy {
    const copy = this.requireCopy(check, root);
    if (copy.isStatic) check.fail('unsupported-combination', `entity ${root} is static. Spawn the model without that.`);
    return copy;
  }

  get copies(): Copy[] {
    return [...new Set(this.owners.values())];
  }

  copiesOf(model: Model): Copy[] {
    return this.copies.filter((copy) => copy.model === model);
  }

  copyOf(eid: number): Copy | undefined {
    return this.owners.get(eid);
  }

  /** Has the entity end with the copy's root. `onEnd` is called however it ends. */
  adopt(copy: Copy, eid: number, onEnd?: () => void): number {
    if (onEnd) this.endings.set(eid, onEnd);
    this.owners.set(eid, copy);
    copy.entities.add(eid);
    return eid;
  }

  /** Ends a copy. A root that the game made stays. */
  dismiss(copy: Copy): void {
    if (copy.isGuest) this.release(copy, copy.root);
    else removeEntity(this.frame.scene.world, copy.root);
  }

  unload(loaded: Loaded): void {
    const { model, holdings } = loaded;
    for (const copy of this.copiesOf(model)) if (this.owners.get(copy.root) === copy) this.dismiss(copy);
    this.loaded.delete(model);
    this.animator?.unload(loaded);
    holdings.release();
  }

  prepareCameras(): void {
    const { changed } = this.frame.scene;
    if (changed.size === 0) return;
    for (const root of changed) this.owners.get(root)?.inheritance?.update();
    changed.clear();
  }

  sortCentre(eid: number, sphere: Float64Array): void {
    const copy = this.owners.get(eid);
    if (copy) this.animator?.recentre(copy, eid, sphere);
  }

  destroy(): void {
    for (const { holdings } of this.loaded.values()) holdings.release();
    this.loaded.clear();
  }

  entityRemoved(eid: number): void {
    const copy = this.owners.get(eid);
    if (copy) this.release(copy, eid);
  }

  private release(copy: Copy, eid: number): void {
    const { scene } = this.frame;
    this.endings.get(eid)?.();
    this.endings.delete(eid);
    this.owners.delete(eid);
    scene.owners.delete(eid);
    scene.sparesCameras.delete(eid);
    copy.forget(eid);
    if (eid !== copy.root && copy.entities.has(copy.root)) this.animator?.refresh(copy);
    if (eid === copy.root) {
      for (const cleanup of copy.cleanups ?? []) cleanup();
      this.animator?.remove(copy);
      if (copy.share) this.poses.free(copy.share);
    }
    // Children first, so that none is ever without its parent.
    const below =
      eid === copy.root
        ? copy.entities
        : scene.hierarchy.subtree(eid, (child, parent) => scene.components.Parent.id[child] === parent);
    for (const other of [...below].reverse()) if (copy.entities.has(other)) removeEntity(scene.world, other);
  }
}

const ofRenderer = onePer(({ frame }: Renderer) => frame.features.add(new Models(frame)));

export function modelsOf(check: Checks, renderer: Renderer): Models {
  sceneOf(check, renderer);
  return ofRenderer(renderer);
}
