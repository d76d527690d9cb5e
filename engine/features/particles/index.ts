export type {
  Burst,
  CollisionOptions,
  EmitterOptions,
  EmitterShape,
  Flipbook,
  Spread,
  TrailOptions,
} from './options.ts';
export { spawnEmitter, spawnTrail } from './spawn-emitter.ts';
