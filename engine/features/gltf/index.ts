export type { LoadProgress } from '../../core/files/download.ts';
export { type BlendPoint, type BlendSpaceOptions, createBlendSpace } from './animation/blend-space.ts';
export type { Clip } from './animation/clip.ts';
export {
  getIk,
  type Ik,
  type LookAtOptions,
  spawnLookAt,
  spawnTwoBoneIk,
  type TargetOptions,
  type TwoBoneIkOptions,
} from './animation/constraints.ts';
export type { AnimationEvents } from './animation/event-queue.ts';
export { type ClipEvent, readAnimationEvents, setClipEvents } from './animation/events.ts';
export type { MaskChoice } from './animation/mask.ts';
export { getAnimationLayer, getClipId, type PlayClipOptions, playClip } from './animation/play.ts';
export type { PlaybackOptions } from './animation/playback.ts';
export type { ClipChoice } from './animation/repertoire.ts';
export { getRootMotion, type RootMotion, type RootMotionOptions, setRootMotion } from './animation/root-motion.ts';
export type { NodeChoice } from './choose.ts';
export type { AnimationLayer } from './components.ts';
export type { ModelSource } from './files/source.ts';
export { type LoadGltfOptions, loadGltf, unloadModel } from './load.ts';
export type { Model, ModelNode } from './model.ts';
export { findNode, getModelParts, getMorphWeights, spawnModelCamera } from './nodes.ts';
export { removeModel, type SpawnModelOptions, spawnModel } from './spawn-model.ts';
export { setVariant, type VariantChoice } from './variants.ts';
