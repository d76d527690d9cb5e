export type { BloomOptions } from './bloom/bloom.ts';
export { setBloom } from './bloom/set-bloom.ts';
export type { EnvironmentOptions, FogOptions, SkyOptions } from './environment/options.ts';
export { type HdrOptions, type HdrSource, loadHdr } from './hdr/load-hdr.ts';
export { type ReflectionProbeOptions, spawnReflectionProbe, updateReflectionProbe } from './probes/spawn-probe.ts';
export { enableLighting, setEnvironment, setFog, setSky } from './settings.ts';
