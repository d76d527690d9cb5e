// Named scopes. Apart from the recorder, so that a game which only marks its scopes ships none of the profiler.
import { Checks } from '../../core/gpu/checks.ts';
import type { Probe } from '../../core/gpu/probe.ts';
import { INSPECTOR, type Inspector } from '../../frame/inspection.ts';
import type { Renderer } from '../../renderer.ts';

/** Marks the probe that records. Registered, because the command line brings its own copy of this code. */
export const RECORDER = Symbol.for('drawbridge.recorder.1');

/** The scope that a headless run puts around the game's callbacks. */
export const CALLBACK_SCOPE = 'requestAnimationFrame';

export interface ScopeRecorder extends Probe {
  measure<T>(name: string, work: () => T): T;
}

export function inspectorOf(renderer: Renderer, checks: Checks): Inspector {
  return renderer?.[INSPECTOR] ?? checks.reject('renderer', renderer, 'the result of `await createRenderer(…)`');
}

export function findRecorder({ probes }: Inspector): ScopeRecorder | undefined {
  if (probes.size === 0) return undefined;
  for (const probe of probes) if (RECORDER in probe) return probe as Probe as ScopeRecorder;
  return undefined;
}

const checks: Checks = /* @__PURE__ */ new Checks('measure');

/**
 * Runs `work` and returns its result. While anything profiles the renderer, the time that it took is recorded under
 * `name`. Scopes nest. Of an async function, only the part before its first `await` counts.
 */
export function measure<T>(renderer: Renderer, name: string, work: () => T): T {
  const recorder = findRecorder(inspectorOf(renderer, checks));
  checks.text('name', name);
  if (typeof work !== 'function') checks.reject('work', work, 'a function');
  return recorder ? recorder.measure(name, work) : work();
}
