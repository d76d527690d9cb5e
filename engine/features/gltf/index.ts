export type { LoadProgress } from '../../core/files/download.ts';
export type { Clip } from './animation/clip.ts';
export { type ClipChoice, type PlaybackOptions, type PlayClipOptions, playClip } from './animation/play.ts';
export type { ModelSource } from './files/source.ts';
export { type LoadGltfOptions, loadGltf, unloadModel } from './load.ts';
export type { Model, ModelNode } from './model.ts';
export { findNode, getModelParts, getMorphWeights, type NodeChoice, spawnModelCamera } from './nodes.ts';
export { type SpawnModelOptions, spawnModel } from './spawn-model.ts';
