import type { Outcome } from '../report.ts';

/**
 * The fewest of the `suspects` that must be off for a failed scene to pass, found by bisection. None if it fails
 * without all of them too, if the failure does not recur, or if the run ends meanwhile.
 */
export async function findCulprits<Name>(
  suspects: Name[],
  drawWithout: (off: Name[]) => Promise<Outcome>,
): Promise<Name[]> {
  let isCutShort = false;
  const passesWithout = async (off: Name[]) => {
    const { status } = await drawWithout(off);
    isCutShort ||= status === 'not-run';
    return status === 'passed';
  };
  if (!(await passesWithout(suspects))) return [];

  const culprits: Name[] = [];
  // It passes without the culprits and the first `enough` suspects, and fails without just `tooFew` of those.
  for (let enough = suspects.length; ; ) {
    for (let tooFew = 0; enough - tooFew > 1; ) {
      const middle = (tooFew + enough) >> 1;
      if (await passesWithout([...culprits, ...suspects.slice(0, middle)])) enough = middle;
      else tooFew = middle;
    }
    // A failure that has gone by itself would point at the first suspect.
    const isGone = culprits.length === 0 && enough === 1 && (await passesWithout([]));
    if (isGone || enough === 0) return [];
    culprits.push(suspects[--enough]);
    const isCured = enough === 0 || (await passesWithout(culprits));
    if (isCutShort) return [];
    if (isCured) return culprits;
  }
}
