export type { BloomOptions } from './bloom.ts';
export { type HdrOptions, type HdrSource, loadHdr } from './hdr/load-hdr.ts';
export { enableLighting, setBloom, setEnvironment, setFog, setSky } from './settings.ts';
export type { EnvironmentOptions, FogOptions, SkyOptions } from './surroundings/options.ts';
