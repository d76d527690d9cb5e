// What the inspector and the debug views compile is no fault of the game's, and must earn it no advice.
import type { Frame } from '../../../frame/frame.ts';

/** How many of the inspector's questions each frame has yet to answer. */
const questions = new WeakMap<Frame, number>();

export async function asInspector<T>(frame: Frame, ask: () => Promise<T>): Promise<T> {
  const count = (change: number) => questions.set(frame, (questions.get(frame) ?? 0) + change);
  count(1);
  try {
    return await ask();
  } finally {
    count(-1);
  }
}

export const isInspected = (frame: Frame): boolean => !!questions.get(frame);

export const showsDebugView = ({ views }: Frame): boolean =>
  views.active.some(({ setup }) => setup.target.name === 'debug view');
