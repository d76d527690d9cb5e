// A driver's fault can take the whole tab with it. The step under way is kept where the reloaded tab finds it.
import type { Progress } from '../run/run.ts';

const KEY = 'drawbridge-device-check';

/** Storage may be forbidden, and the check runs without it. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

export function noteStep(step: Progress | undefined): void {
  withStorage((storage) => (step ? storage.setItem(KEY, JSON.stringify(step)) : storage.removeItem(KEY)));
}

/** The step in which the tab last crashed, if it did. */
export function takeFatalStep(): Progress | undefined {
  const step = withStorage((storage) => JSON.parse(storage.getItem(KEY) ?? 'null') ?? undefined);
  noteStep(undefined);
  return step;
}
