// The game's side of animation events.
import { Checks } from '../../../core/gpu/checks.ts';
import type { Renderer } from '../../../renderer.ts';
import { modelsOf } from '../models.ts';
import { animatorOf } from './animator.ts';
import type { Clip } from './clip.ts';
import type { AnimationEvents } from './event-queue.ts';
import { timelineOf } from './playable.ts';
import { composites } from './repertoire.ts';

/** A moment of a clip, at which `readAnimationEvents` tells of `name`. */
export interface ClipEvent {
  /** In seconds; in a blend space, from 0 to 1. */
  time: number;
  name: string;
}

/** Replaces a clip's events, for every model that plays it. Those at its end and at each loop need no setting. */
export function setClipEvents(renderer: Renderer, clip: Clip, events: readonly ClipEvent[]): void {
  const check: Checks = new Checks('setClipEvents');
  const { loaded } = modelsOf(check, renderer);
  if (!composites.has(clip) && ![...loaded.keys()].some(({ clips }) => clips.includes(clip)))
    check.reject('clip', clip, "one of a loaded model's clips, or a blend space");
  if (!Array.isArray(events)) check.reject('events', events, 'an array');
  const markers = events.map((event, index) => {
    const place = `events[${index}]`;
    const { time, name } = check.options<ClipEvent>(event, ['time', 'name'], place);
    // A duration is a 32-bit float, and a time that is meant to equal it may be a little more.
    const rounded = Math.fround(check.number(`${place}.time`, time));
    return { time: check.number(`${place}.time`, rounded, 0, clip.duration), name: check.text(`${place}.name`, name) };
  });
  timelineOf(clip).markers = markers.sort((a, b) => a.time - b.time);
}

/** Takes the events of all living copies since the last call. The result is good until the next. */
export function readAnimationEvents(renderer: Renderer): AnimationEvents {
  return animatorOf(modelsOf(new Checks('readAnimationEvents'), renderer)).events.take();
}
