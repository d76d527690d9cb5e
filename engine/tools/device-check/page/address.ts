// The page's address parameters.
import { Checks } from '../../../core/gpu/checks.ts';
import type { RunOptions } from '../run/run.ts';
import { CHECKS, SWITCHES } from '../scenes/catalog.ts';

const MAX_SECONDS = 600;

/** Other parameters are left alone, since mail and chat programs add their own to a link. */
export function readAddress(search: string): Pick<RunOptions, 'only' | 'skip' | 'seconds'> & { starts: boolean } {
  const query = new URLSearchParams(search);
  const check = new Checks('The address');
  const known = [...Object.keys(CHECKS), ...SWITCHES];
  const names = (parameter: string) => {
    const given = query.getAll(parameter).flatMap((list) => list.split(','));
    return given.length > 0 ? given.map((name) => check.oneOf(parameter, name.trim(), known)) : undefined;
  };
  const seconds = query.get('seconds');
  if (seconds !== null && !(/^\d+$/.test(seconds) && Number(seconds) <= MAX_SECONDS))
    check.reject('seconds', seconds, `a whole number from 0 to ${MAX_SECONDS}`);
  return {
    only: names('only'),
    skip: names('skip'),
    seconds: seconds ? Number(seconds) : undefined,
    starts: query.has('start'),
  };
}
