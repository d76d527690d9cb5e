// Tells what keeps a GPU busy. No timestamp lies between a pass's vertices and its pixels, so that goes by a scissor
// test where the recording has one, and else by their counts.
import { clamp } from '../../../core/geometry/clamp.ts';
import type { ScissorTest } from '../evidence/evidence.ts';
import { Totals } from '../evidence/ranking.ts';
import type { Bound, FrameRecord } from '../report.ts';
import { sum } from '../statistics.ts';
import { passTimes, typical } from './costs.ts';
import { count, counted, percent, quoted, type Recording, rounded } from './recording.ts';

/** A rule of thumb: a triangle costs about as much as this many shaded pixels. */
const PIXELS_PER_TRIANGLE = 10;
/** A shadow map's texel is not shaded, and costs this share of a pixel. */
const TEXEL_COST = 0.25;
/** One kind of work must have this share of the time to be named. */
const CLEAR_SHARE = 0.6;

/** Triangles for each pixel, from which on rasterising follows the triangles more and more. */
const TINY_FROM = 0.5;
/** A scissor test speaks for the late frames if the frames that it followed took this share of their time. */
const LIKE_LATE_FRAMES = 0.5;

/** The share of the time outside compute passes that the test gives to vertices. */
function testedShare({ whole, scissored, empty }: ScissorTest, drawingShare: number, pixels: number): number {
  const unhidden = Math.min(1, whole.triangles / scissored.triangles || 1);
  const vertexMs = Math.max(0, scissored.gpuMs - empty.gpuMs) * unhidden;
  // The scissor also spares the rasteriser its work on each triangle, which is most of it where they are tiny.
  const ofTriangles = clamp(whole.triangles / pixels - TINY_FROM || 0, 0, 1);
  const rasterMs = Math.max(0, whole.gpuMs - empty.gpuMs - vertexMs) * ofTriangles;
  return clamp((vertexMs + rasterMs) / (whole.gpuMs * drawingShare) || 0, 0, 1);
}

export function gpuBound(
  { evidence, environment, frames: all }: Recording,
  frames: readonly FrameRecord[],
  gpuMs: number,
): [Bound, string] {
  const triangles = typical(frames, ({ counts }) => counts.visibleTriangles);
  const picture = typical(frames, ({ counts }) => counts.pixels ?? environment.width * environment.height);
  const pixels = picture + sum(evidence?.blended.map((each) => each.pixels) ?? []);
  const redrawn = evidence?.shadows.map((each) => (each.texels * each.movedFrames) / all.length) ?? [];
  const vertexCost = triangles * PIXELS_PER_TRIANGLE;
  const vertexShare = vertexCost / (vertexCost + pixels + sum(redrawn) * TEXEL_COST || 1);

  const kinds = new Map(evidence?.passes.map(({ name, kind }) => [name, kind]) ?? [['cull', 'compute']]);
  const times = passTimes(frames);
  const byKind = new Totals<string>();
  for (const [name, time] of times) byKind.add(kinds.get(name) ?? 'scene', time);
  const total = sum([...byKind.values()]);
  const shareOf = (kind: string) => (total > 0 ? (byKind.get(kind) ?? 0) / total : Number(kind === 'scene'));

  const [longest] = times.leaders(1);
  const inPass =
    longest === undefined ? '' : ` The pass ${quoted(longest)} is ${percent(times.get(longest) ?? 0, total)} of that.`;
  if (shareOf('compute') >= 1 / 2) return ['gpu', `${inPass} Most of the time is in compute passes.`];
  if (shareOf('screen') >= 1 / 2) return ['pixels', `${inPass} Most of the time is in passes over the whole picture.`];
  if (frames.every(({ counts }) => counts.visibleTriangles === null))
    return ['gpu', `${inPass} It gave no counts, so vertices cannot be told from pixels.`];
  const draws = counted(
    typical(frames, ({ counts }) => counts.drawCalls),
    'draw',
  );
  const counts = `${inPass} The frame has ${count(triangles)} triangles in ${draws}, on about ${count(rounded(pixels))} pixels`;
  const drawing = shareOf('scene') + shareOf('screen');
  const test = evidence?.scissorTest;
  if (test && test.whole.gpuMs >= gpuMs * LIKE_LATE_FRAMES) {
    const share = testedShare(test, drawing, pixels);
    const bound = share >= CLEAR_SHARE ? 'vertices' : share <= 1 - CLEAR_SHARE ? 'pixels' : 'gpu';
    return [
      bound,
      `${counts}. A scissor test gives ${percent(share, 1)} of the drawing to vertices, and ${percent(1 - share, 1)} to pixels.`,
    ];
  }
  const ofVertices = (shareOf('scene') * vertexShare) / drawing;
  if (ofVertices >= CLEAR_SHARE) return ['vertices', `${counts}, so vertices are the likely cause.`];
  if (ofVertices <= 1 - CLEAR_SHARE) return ['pixels', `${counts}, so pixels are the likely cause.`];
  return ['gpu', `${counts}, and either may be the cause. If a smaller canvas helps, it is the pixels.`];
}
