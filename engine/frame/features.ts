// A renderer's features, in order.

import type { Scene } from '../core/scene/scene.ts';
import type { Feature, Pass } from './feature.ts';
import { isScreenPass } from './feature.ts';

type Hook = 'update' | 'prepareCameras' | 'prepare' | 'openViews' | 'prepareView' | 'afterPlacing';
type ArgumentOf<Name extends Hook> = Parameters<NonNullable<Feature[Name]>>[0];

/** How a profiler gives main-thread time to features. One may be entered inside another. */
export interface FeatureTimer {
  enter(name: string): void;
  leave(): void;
  /** The same passes, which enter and leave around their commands. */
  timed(name: string, passes: Iterable<Pass>): Pass[];
}

const NO_PASSES: Pass[] = [];

export class Features {
  /** In order. */
  readonly list: Feature[] = [];
  /** Those that take part in the frame: all but newcomers that are held back. */
  active: readonly Feature[] = this.list;
  timer: FeatureTimer | undefined;
  /** Those that altered the scene in the last frame that was drawn. */
  private shown: Feature[] = [];
  private readonly scene: Scene;

  constructor(scene: Scene) {
    this.scene = scene;
  }

  add<Added extends Feature>(feature: Added): Added {
    for (const component of feature.components ?? []) this.scene.store.define(component);
    if (feature.entityRemoved) this.scene.onEntityRemoved.add(this.tellOfRemoval);
    this.list.splice(0, Infinity, ...inOrder([...this.list, feature]));
    return feature;
  }

  remove(feature: Feature): void {
    if (this.has(feature)) this.list.splice(this.list.indexOf(feature), 1);
  }

  has(feature: Feature): boolean {
    return this.list.includes(feature);
  }

  /** A feature may add or remove features meanwhile. */
  each<Name extends Hook>(hook: Name, argument?: ArgumentOf<Name>): void {
    for (const feature of [...this.active]) if (this.has(feature)) this.call(feature, hook, argument);
  }

  call<Name extends Hook>(feature: Feature, hook: Name, argument: ArgumentOf<Name>): void {
    if (!feature[hook]) return;
    this.timer?.enter(feature.name);
    feature[hook](argument as never);
    this.timer?.leave();
  }

  /** Leaves out the features that have begun to alter the scene since the last frame, if `hold` agrees. */
  holdNewcomers(hold: () => boolean): void {
    const isNew = (feature: Feature) => altersScene(feature) && !this.shown.includes(feature);
    this.active = this.list.some(isNew) && hold() ? this.list.filter((feature) => !isNew(feature)) : this.list;
  }

  noteDrawn(): void {
    this.shown = this.active.filter(altersScene);
  }

  passes(): Pass[] {
    const all: Pass[] = [];
    for (const feature of this.active) all.push(...this.passesOf(feature));
    return all;
  }

  passesOf({ name, passes = NO_PASSES }: Feature): Iterable<Pass> {
    return this.timer?.timed(name, passes) ?? passes;
  }

  destroy(): void {
    for (const feature of this.list.splice(0)) feature.destroy?.();
  }

  private readonly tellOfRemoval = (eid: number): void => {
    for (const feature of this.list) feature.entityRemoved?.(eid);
  };
}

function altersScene({ altersPipelines, passes }: Feature): boolean {
  if (passes) for (const pass of passes) if (isScreenPass(pass)) return true;
  return altersPipelines ?? false;
}

/** The same order whichever feature the game happened to use first. */
function inOrder(features: Feature[]): Set<Feature> {
  const byName = features.sort((a, b) => a.name.localeCompare(b.name, 'en'));
  const ordered = new Set<Feature>();
  const place = (feature: Feature) => {
    for (const other of byName) if (!ordered.has(other) && feature.after?.includes(other.name)) place(other);
    ordered.add(feature);
  };
  for (const feature of byName) place(feature);
  return ordered;
}
