export {
  type DebugView,
  type DebugViewOptions,
  debugLegend,
  debugView,
  type LegendEntry,
  setDebugView,
} from '../../features/debug-views/index.ts';
export { createDebugLines, type DebugLines, type DebugLinesOptions } from './debug-lines.ts';
export { reloadShader } from './reload-shader.ts';
