import { Checks } from '../../core/gpu/checks.ts';
import type { MaterialHandle } from '../../core/resources/handles.ts';
import type { Color } from '../../core/resources/material-options.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { PLACEMENT_FIELDS, type PlacementOptions, readPlacement, setReach, spawnFlat } from './placement.ts';
import { livingSheets, type SpriteSheet } from './sheet.ts';

/** Options of `spawnSprite`. In pixels, `scale` is the height of a frame that is one unit high in the world. */
export interface SpriteOptions extends PlacementOptions {
  sheet: SpriteSheet;
  /** A number or a name. Default: the first. */
  frame?: number | string;
  /** Adds `Tint`. */
  tint?: Color;
  /** Replaces the sheet's. Its maps are read at the frame's place in the atlas. */
  material?: MaterialHandle;
  /** A billboard casts the shadow that it has when it faces the light. Default: on, unless it is in pixels. */
  castShadows?: boolean;
}

const FIELDS = [...PLACEMENT_FIELDS, 'sheet', 'frame', 'tint', 'material', 'castShadows'] as const;

/** Makes an entity that shows one frame of a sheet. */
export function spawnSprite(renderer: Renderer, options: SpriteOptions): number {
  const check: Checks = new Checks('spawnSprite');
  sceneOf(check, renderer);
  const { sheet, frame, tint } = check.options(options, FIELDS);
  const facts = livingSheets.get(sheet);
  if (facts?.renderer !== renderer)
    check.reject(
      'sheet',
      sheet,
      "a sheet from this renderer's createSpriteSheet that has not been destroyed",
      'unknown-handle',
    );
  const key = frame ?? facts.firstFrame;
  const mesh = typeof key === 'string' || typeof key === 'number' ? sheet.frames[key] : undefined;
  if (!mesh)
    check.reject('frame', frame, `one of the sheet's ${sheet.frameCount} frames, such as "${facts.firstFrame}"`);
  const placement = readPlacement(check, options);
  const { inPixels } = placement;
  const scale = options.scale ?? (inPixels ? facts.texelsPerUnit : 1);
  const material = options.material ?? sheet.material;
  const { castShadows = !inPixels } = options;
  if (castShadows && inPixels)
    check.fail('unsupported-combination', 'castShadows needs a size in the world. Leave out units.');
  const eid = spawnFlat(check, renderer, { ...options, scale }, placement, { mesh, material, tint, castShadows });
  setReach(renderer, eid, facts.reach);
  return eid;
}
