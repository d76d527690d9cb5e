export { type LabelOptions, spawnLabel, updateLabel } from './labels.ts';
export type { Facing, PlacementOptions } from './placement.ts';
export {
  createSpriteSheet,
  type SpriteFrame,
  type SpriteSheet,
  type SpriteSheetOptions,
} from './sheet.ts';
export { type SpriteOptions, spawnSprite } from './sprites.ts';
export type { FontOptions } from './text/font.ts';
export type { LabelStyle } from './text/label-style.ts';
