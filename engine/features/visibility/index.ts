export { countDrawn, type DrawnCounts } from './counts.ts';
