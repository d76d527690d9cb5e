import { removeComponent } from 'bitecs';
import { Checks } from '../../core/gpu/checks.ts';
import type { Color } from '../../core/resources/material-options.ts';
import { attach, requireNode, type SceneOwner, sceneOf } from '../../core/scene/spawn-node.ts';
import { OUTLINE } from './components.ts';

/** Options of `setOutline`. */
export interface OutlineOptions {
  /** Default white. */
  color?: Color;
  /** In pixels. Default 3. */
  width?: number;
}

/** Draws a line round an entity and all below it, over everything else. `null` takes it away. */
export function setOutline(renderer: SceneOwner, eid: number, options: OutlineOptions | null = {}): void {
  const check = new Checks('setOutline');
  const scene = sceneOf(check, renderer);
  requireNode(check, scene, 'entity', eid);
  if (options === null) {
    removeComponent(scene.world, eid, scene.get(OUTLINE));
    return;
  }
  const { color = [1, 1, 1], width = OUTLINE.fields.width.initial } = check.options(options, ['color', 'width']);
  const [r, g, b, a] = check.color('color', color);
  attach(scene, eid, OUTLINE, { r, g, b, a, width: check.positive('width', width) });
}
