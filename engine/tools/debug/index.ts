export { createDebugLines, type DebugLines, type DebugLinesOptions } from './debug-lines.ts';
