// Geometry that is made on the GPU. Each stage is a mesh, which compute passes fill before the frame is culled:
//
//   count each item's primitives ─▶ prefix sum ─▶ write them in order ─▶ output buffer ─▶ ordinary draws
//                                                                              └─▶ another stage, or feedback
export { type AdjacencyOptions, withAdjacency } from './adjacency.ts';
export { getOutputBuffer, pauseStage, readOutput, runStage } from './calls.ts';
export {
  beginFeedback,
  type CaptureOptions,
  createFeedback,
  endFeedback,
  type FeedbackOptions,
  resetFeedback,
} from './feedback.ts';
export type { DistanceLevels, EdgeLevels, Levels } from './levels.ts';
export { createMeshStage, type MeshStageOptions } from './mesh-stage.ts';
export type { OutputOptions } from './output.ts';
export type { ListTopology, OutputContents, OutputVertices } from './output-layout.ts';
export { createPrimitiveStage, type PrimitiveStageOptions } from './primitive-stage.ts';
export type { StageOptions } from './stage.ts';
export { createTessellation, setLevels, type TessellationOptions } from './tessellation.ts';
