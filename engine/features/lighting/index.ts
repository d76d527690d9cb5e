export type { BloomOptions } from './bloom/bloom.ts';
export type { EnvironmentOptions, FogOptions, SkyOptions } from './environment/options.ts';
export { type HdrOptions, type HdrSource, loadHdr } from './hdr/load-hdr.ts';
export { enableLighting, setBloom, setEnvironment, setFog, setSky } from './settings.ts';
