import { Checks, optional } from '../gpu/checks.ts';
import { onePer } from '../gpu/one-per.ts';
import type { Scene } from './scene.ts';
import { requireNode, type SceneOwner, sceneOf } from './spawn-node.ts';

const forgetRemoved = onePer(({ labels, onEntityRemoved }: Scene) => onEntityRemoved.add((eid) => labels.delete(eid)));

export const readLabel = (check: Checks, label: unknown): string | undefined =>
  optional(label, (text) => check.text('label', text));

export function putLabel(scene: Scene, eid: number, label: string | undefined): void {
  if (!label) return void scene.labels.delete(eid);
  forgetRemoved(scene);
  scene.labels.set(eid, label);
}

/** Names a camera, a light or any other entity in the profiler. `null` takes the name away. */
export function setEntityLabel(renderer: SceneOwner, eid: number, label: string | null): void {
  const check = new Checks('setEntityLabel');
  const scene = sceneOf(check, renderer);
  putLabel(scene, requireNode(check, scene, 'entity', eid), label === null ? undefined : check.text('label', label));
}

/** The name that an entity was given, by `setEntityLabel` or a `label` option. */
export function getEntityLabel(renderer: SceneOwner, eid: number): string | undefined {
  return sceneOf(new Checks('getEntityLabel'), renderer).labels.get(eid);
}
