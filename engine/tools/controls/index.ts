export { createFlyControls, type FlyControls, type FlyOptions } from './fly.ts';
export { createOrbitControls, type OrbitControls, type OrbitOptions } from './orbit.ts';
export type { Controls, ControlsOptions } from './rig.ts';
