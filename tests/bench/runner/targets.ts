// Judges a scene's targets from its rows.
import type { Figure, Scene, Target } from '../contract.ts';
import { type Row, rounded, type SceneResult, type Verdict } from './results.ts';

/** Infinite for a row that failed or drew another picture, so that it is never the best. */
function time(row: Row, figure: Figure): number {
  return row.timings && row.picture?.matches !== false ? row.timings[figure].median : Infinity;
}

export const ownRow = (result?: SceneResult) => result?.rows.find(({ kind }) => kind === 'drawbridge');

function describe(target: Target): string {
  const { figure, times } = target;
  if ('worstFrame' in target) return `${figure}: no frame above ${times}× the median`;
  if ('atMost' in target) {
    const { atMost } = target;
    return `${figure}: at most ${times}× ${atMost === 'limit' ? 'the limit' : `its own time in "${atMost.scene}"`}`;
  }
  const rival = target.fasterThan === 'peer' ? 'the best peer' : 'the best one-object-each peer';
  return `${figure}: ${times === 1 ? 'no slower' : `${times}× faster`} than ${rival}`;
}

/** The contenders of the scene itself that the target is measured against. */
function rivalKinds(target: Target): Row['kind'][] {
  if ('fasterThan' in target)
    return target.fasterThan === 'peer' ? ['one-object-each', 'hand-tuned'] : ['one-object-each'];
  return 'atMost' in target && target.atMost === 'limit' ? ['limit'] : [];
}

function judge(target: Target, scene: Scene, result: SceneResult, all: SceneResult[]): Omit<Verdict, 'target'> {
  const { figure, times } = target;
  const own = ownRow(result);
  if (!own) return { status: 'not measured', detail: 'Drawbridge was not run' };
  if (!own.timings) return { status: 'unmet', detail: 'Drawbridge failed' };
  if (own.picture?.matches === false) return { status: 'unmet', detail: 'Drawbridge drew another picture' };
  const { median, samples } = own.timings[figure];
  const verdict = (met: boolean, detail: string) =>
    ({ status: met ? 'met' : 'unmet', detail: own.picture ? detail : `${detail}; picture unchecked` }) as const;

  if ('worstFrame' in target) {
    const worst = Math.max(...samples);
    return verdict(
      worst <= times * median,
      `${rounded(worst / median)}×: worst of ${samples.length} is ${rounded(worst)} ms`,
    );
  }

  const kinds = rivalKinds(target);
  const otherScene = 'atMost' in target && target.atMost !== 'limit' ? target.atMost.scene : undefined;
  const candidates = otherScene
    ? [ownRow(all.find(({ id }) => id === otherScene)) ?? []].flat()
    : result.rows.filter(({ kind }) => kinds.includes(kind));
  const rivals = candidates.filter((row) => time(row, figure) < Infinity);
  const [best] = rivals.toSorted((a, b) => time(a, figure) - time(b, figure));
  if (!best) return { status: 'not measured', detail: 'nothing to compare with in this run' };

  const theirs = time(best, figure);
  const absent = scene.contenders.filter(({ kind }) => kinds.includes(kind)).length - rivals.length;
  const notes = `${best.earlier ? ', earlier run' : ''}${absent > 0 ? `; ${absent} of the peers not counted` : ''}`;
  const figures = `${rounded(median)} against ${rounded(theirs)} ms (${otherScene ?? best.id}${notes})`;
  return 'atMost' in target
    ? verdict(median <= times * theirs, `${rounded(median / theirs)}×: ${figures}`)
    : verdict(times * median <= theirs, `${rounded(theirs / median)}×: ${figures}`);
}

export function judgeScene(scene: Scene, result: SceneResult, all: SceneResult[]): Verdict[] {
  return scene.targets.map((target) => ({ target: describe(target), ...judge(target, scene, result, all) }));
}
