export { type DecalOptions, enableDecals, spawnDecal } from './spawn-decal.ts';
