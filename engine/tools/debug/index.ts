export {
  type DebugView,
  type DebugViewOptions,
  debugLegend,
  debugView,
  type LegendEntry,
  setDebugView,
} from '../../features/debug-views/index.ts';
export { type ExplainOptions, explainEntity } from '../inspector/explain/explain-entity.ts';
export type { Explanation, Reason, ReasonCode } from '../inspector/explain/reason.ts';
export { createDebugLines, type DebugLines, type DebugLinesOptions } from './debug-lines.ts';
export { reloadShader } from './reload-shader.ts';
