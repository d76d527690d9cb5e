// A renderer's models and their copies. It poses the copies before the world is read.

import { removeEntity } from 'bitecs';
import type { Checks } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Feature, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { FrameSettings } from '../../frame/view.ts';
import type { Renderer } from '../../renderer.ts';
import { Animator } from './animation/animator.ts';
import { JointPass } from './animation/joint-pass.ts';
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
  readonly name = 'animation';
  readonly components = [ANIMATION, CROSS_FADE, UNANIMATED, POSE];
  readonly passes: Pass[] = [{ slot: 'upload', encode: ({ encoder }) => this.joints.encode(encoder) }];
  readonly frame: Frame;
  readonly poses: PoseBuffer;
  readonly animator: Animator;
  readonly loaded = new Map<Model, Loaded>();
  /** Set by `loadGltf` for a model with point or spot lights, unless lighting is on. Other games never load it. */
  enableLighting: ((renderer: Renderer) => void) | undefined;
  private readonly joints: JointPass;
  /** The copy that each entity belongs to, roots included. */
  private readonly owners = new Map<number, Copy>();

  constructor(frame: Frame) {
    this.frame = frame;
    this.poses = new PoseBuffer(frame.gpu);
    this.joints = new JointPass(frame.gpu, frame.scene.resources.meshes.geometry, this.poses);
    this.animator = new Animator(frame.scene, this.poses, this.joints);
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

  /** Has the entity end with the copy's root. */
  adopt(copy: Copy, eid: number): number {
    this.owners.set(eid, copy);
    copy.entities.add(eid);
    return eid;
  }

  unload({ model, blueprint, holdings }: Loaded): void {
    for (const [eid, copy] of this.owners) {
      if (copy.model === model && copy.root === eid) removeEntity(this.frame.scene.world, eid);
    }
    this.loaded.delete(model);
    this.joints.release(blueprint);
    holdings.release();
  }

  update({ time }: FrameSettings): void {
    this.animator.update(time);
    this.poses.upload();
  }

  prepareCameras(): void {
    const { changed } = this.frame.scene;
    if (changed.size === 0) return;
    for (const root of changed) this.owners.get(root)?.inheritance?.update();
    changed.clear();
  }

  sortCentre(eid: number, sphere: Float64Array): void {
    const copy = this.owners.get(eid);
    if (copy) this.animator.recentre(copy, eid, sphere);
  }

  destroy(): void {
    for (const { holdings } of this.loaded.values()) holdings.release();
    this.loaded.clear();
  }

  entityRemoved(eid: number): void {
    const copy = this.owners.get(eid);
    if (!copy) return;
    const { scene } = this.frame;
    this.owners.delete(eid);
    scene.owners.delete(eid);
    copy.forget(eid);
    if (eid === copy.root) {
      this.animator.remove(copy);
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
