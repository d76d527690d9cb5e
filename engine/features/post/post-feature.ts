// What the calls of this folder share.

import type { Checks } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { requireNode, sceneOf } from '../../core/scene/spawn-node.ts';
import { useCompositor } from '../../frame/compositing/use-compositor.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import type { Renderer } from '../../renderer.ts';

/** A getter for a feature that reads the picture. It joins a renderer's frame on first use. */
export function postFeature<Made extends Feature>(
  make: (frame: Frame) => Made,
): (check: Checks, renderer: Renderer) => Made {
  const ofRenderer = onePer(({ frame }: Renderer) => {
    useCompositor(frame);
    return frame.features.add(make(frame));
  });
  return (check, renderer) => {
    sceneOf(check, renderer);
    return ofRenderer(renderer);
  };
}

export function requireWith(check: Checks, scene: Scene, component: 'Camera' | 'Lens', eid: number): number {
  const field = component.toLowerCase();
  if (scene.membersOf(component).has(requireNode(check, scene, field, eid))) return eid;
  return check.reject(field, eid, `an entity from spawn${component}`, 'invalid-entity');
}

/** What a setting keeps on the GPU. */
export interface Setting {
  release(): void;
}

/** One setting for all of the canvas's cameras, and others for single cameras, which win. */
export class CameraSettings<Kept extends Setting> {
  /** By camera, and under 0 for all. */
  private readonly settings = new Map<number, Kept>();

  get isEmpty(): boolean {
    return this.settings.size === 0;
  }

  /** The one to write to. */
  at(camera: number | undefined, make: () => Kept): Kept {
    const kept = this.settings.get(camera ?? 0) ?? make();
    this.settings.set(camera ?? 0, kept);
    return kept;
  }

  of({ camera, exposed, isOverlay }: ViewSetup): Kept | undefined {
    return this.settings.get(camera) ?? (exposed && !isOverlay ? this.settings.get(0) : undefined);
  }

  remove(camera: number): void {
    this.settings.get(camera)?.release();
    this.settings.delete(camera);
  }

  clear(): void {
    for (const camera of this.settings.keys()) this.remove(camera);
  }
}
