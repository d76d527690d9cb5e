// The overlay's frame-time graph: a bar for each frame, newest at the right.
import { formatValue } from './metrics.ts';
import type { FrameRecord } from './report.ts';
import { LATE } from './verdict/bound.ts';

export const GRAPH_FRAMES = 160;
export const GRAPH_COLORS = { frame: '#56b4e9', late: '#ff7f5c', main: '#ffffff', gpu: '#4fe0a8' };

export function drawGraph(canvas: HTMLCanvasElement, frames: readonly FrameRecord[], targetMs: number): void {
  const { clientWidth: width, clientHeight: height } = canvas;
  // In software, so that the graph adds no work to the GPU that is being timed.
  const context = canvas.getContext('2d', { willReadFrequently: true });
  if (!context || width === 0) return;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  context.scale(devicePixelRatio, devicePixelRatio);

  // The scale goes in doublings, to stay put, and lets the two longest frames run off the top, to stay readable.
  const longest = frames.map(({ frameMs }) => frameMs).sort((a, b) => b - a);
  const topMs = targetMs * 2 ** Math.max(1, Math.ceil(Math.log2((longest.at(2) ?? 0) / targetMs)));
  const y = (ms: number) => height * (1 - Math.min(1, ms / topMs));
  const bar = width / GRAPH_FRAMES;
  const fill = (color: string, left: number, top: number, across: number, down: number) => {
    context.fillStyle = color;
    context.fillRect(left, top, across, down);
  };

  fill('#0008', 0, 0, width, height);
  for (const [i, { frameMs, mainMs, gpuMs }] of frames.entries()) {
    const x = width - (frames.length - i) * bar;
    fill(`${frameMs > targetMs * LATE ? GRAPH_COLORS.late : GRAPH_COLORS.frame}a0`, x, y(frameMs), bar, height);
    fill(GRAPH_COLORS.main, x, y(mainMs) - 1, bar, height);
    if (gpuMs !== null) fill(GRAPH_COLORS.gpu, x, y(gpuMs) - 1, bar, 2);
  }
  fill('#fff8', 0, y(targetMs), width, 1);

  context.font = '10px system-ui, sans-serif';
  for (const ms of topMs > 4 * targetMs ? [topMs] : [topMs, targetMs]) {
    const label = formatValue(ms, 'ms');
    fill('#000b', 0, y(ms) + 1, context.measureText(label).width + 6, 13);
    context.fillStyle = '#e8ecf2';
    context.fillText(label, 3, y(ms) + 11);
  }
}
