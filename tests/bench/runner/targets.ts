// Judges a scene's targets from its rows.
import type { Figure, Scene, Target } from '../contract.ts';
import { earlierId } from './options.ts';
import { type Row, rounded, type Verdict } from './results.ts';

const ALLOWED_SLOWDOWN = 1.1;

type Outcome = Omit<Verdict, 'target'>;

/** Infinite for a row that failed or drew another picture, so that it is never the best. */
function time(row: Row, figure: Figure): number {
  return row.timings && row.picture?.matches !== false ? row.timings[figure].median : Infinity;
}

/** Whether the middle halves of two lists of samples overlap, once the second is multiplied by `factor`. */
function overlap(ours: number[], theirs: number[], factor: number): boolean {
  const [a, b] = [ours, theirs.map((sample) => sample * factor)].map((samples) => {
    const sorted = samples.toSorted((x, y) => x - y);
    return [sorted[sorted.length >> 2], sorted[sorted.length - 1 - (sorted.length >> 2)]];
  });
  return a[0] <= b[1] && b[0] <= a[1];
}

function describe(target: Target): string {
  const subject = target.of ?? 'drawbridge';
  if ('gpuMegabytes' in target) return `${subject}, GPU memory: at most ${target.gpuMegabytes} MB`;
  const { figure, times } = target;
  const rival = 'atMost' in target ? target.atMost : target.fasterThan;
  const relation = 'atMost' in target ? `at most ${times}×` : `${times === 1 ? 'no slower' : `${times}× faster`} than`;
  return `${subject}, ${figure}: ${relation} ${rival === 'one-object-each' ? 'the best peer with an object each' : rival}`;
}

function judge(target: Target, rows: Row[]): Outcome {
  const own = rows.find(({ id }) => id === (target.of ?? 'drawbridge'));
  if (!own) return { status: 'not measured', detail: 'it was not run' };
  if (!own.timings) return { status: 'unmet', detail: 'it failed' };
  if (own.picture?.matches === false) return { status: 'unmet', detail: 'it drew another picture' };
  const outcome = (met: boolean, detail: string): Outcome => ({ status: met ? 'met' : 'unmet', detail });

  if ('gpuMegabytes' in target) {
    const megabytes = (own.counts?.gpuBytes ?? Infinity) / 1e6;
    return outcome(megabytes <= target.gpuMegabytes, `${rounded(megabytes)} MB`);
  }

  const { figure, times } = target;
  const rival = 'atMost' in target ? target.atMost : target.fasterThan;
  const candidates = rows.filter(({ id, kind }) => id === rival || kind === rival);
  const rivals = candidates.filter((row) => time(row, figure) < Infinity);
  const [best] = rivals.toSorted((a, b) => time(a, figure) - time(b, figure));
  if (!best) return { status: 'not measured', detail: 'nothing to compare with in this run' };

  const [ours, theirs] = [time(own, figure), time(best, figure)];
  const absent = candidates.length - rivals.length;
  const note = best.id === rival ? '' : ` (${best.id}${absent > 0 ? `; ${absent} of the peers not counted` : ''})`;
  const factor = 'atMost' in target ? times : 1 / times;
  const isClose = overlap(own.timings[figure].samples, best.timings?.[figure].samples ?? [], factor);
  const figures = `${rounded(ours)} against ${rounded(theirs)} ms${note}${isClose ? '; within the noise' : ''}`;
  const ratio = 'atMost' in target ? ours / theirs : theirs / ours;
  return outcome(ours <= factor * theirs, `${rounded(ratio)}×: ${figures}`);
}

export function judgeScene(scene: Scene, rows: Row[]): Verdict[] {
  const twinned = rows.filter(({ id }) => rows.some((other) => other.id === earlierId(id)));
  const noSlower = twinned.flatMap(({ id }) =>
    (['main', 'frame'] as const).map((figure) => ({ of: id, figure, atMost: earlierId(id), times: ALLOWED_SLOWDOWN })),
  );
  return [...scene.targets, ...noSlower].map((target) => ({ target: describe(target), ...judge(target, rows) }));
}
