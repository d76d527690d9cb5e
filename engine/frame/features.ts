// A renderer's features, in order.

import type { Scene } from '../core/scene/scene.ts';
import type { Feature, Pass } from './feature.ts';

export class Features {
  /** In order. */
  readonly list: Feature[] = [];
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
  each(visit: (feature: Feature) => void): void {
    for (const feature of [...this.list]) if (this.has(feature)) visit(feature);
  }

  passes(): Pass[] {
    const all: Pass[] = [];
    for (const { passes } of this.list) if (passes) all.push(...passes);
    return all;
  }

  destroy(): void {
    for (const feature of this.list.splice(0)) feature.destroy?.();
  }

  private readonly tellOfRemoval = (eid: number): void => {
    for (const feature of this.list) feature.entityRemoved?.(eid);
  };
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
