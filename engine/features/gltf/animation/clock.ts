// Moves one clip's time on, and tells of the markers, loops and ends that it passes.
//
// A marker fires when the time arrives at it, so that turning back on the spot does not fire it again. Only a clip that
// has just started, or begun a lap, also fires those that it stands on.
import type { Marker, Playable, Playhead } from './playable.ts';

/** A tab that comes back after an hour must not tell of every lap since. */
const MOST_LAPS = 256;

export interface Listener {
  hear(name: string, playable: Playable): void;
}

export class Clock implements Playhead {
  playable: Playable | undefined = undefined;
  time = 0;
  step = 0;
  x = 0;
  y = 0;
  /** Set until the time first moves. */
  isStarting = true;
  private markers: Marker[] | undefined = undefined;

  /** Takes up what the components say. Anything but the time that it left there is a new start. */
  set(playable: Playable, time: number, loops: boolean): void {
    if (playable === this.playable && time === this.time) return;
    this.playable = playable;
    this.time = confine(time, playable.clip.duration, loops);
    this.isStarting = true;
    this.markers = undefined;
  }

  advance(seconds: number, loops: boolean, listener?: Listener): void {
    const playable = this.playable as Playable;
    const { duration } = playable.clip;
    const from = this.time;
    const step = seconds * playable.pace(this);
    const to = confine(from + step, duration, loops);
    const isLapping = loops && duration > 0;
    this.time = to;
    // From the rounded times, or root motion would cross a stepped key that the last frame stopped on once more.
    this.step = to - from + (isLapping ? Math.round((from + step - to) / duration) * duration : 0);
    if (step === 0 || !listener) return;

    const start = step > 0 ? 0 : duration;
    const end = duration - start;
    const isOver = isLapping && (from + step > duration || from + step < 0);
    const laps = isOver ? Math.min(Math.abs(Math.floor((from + step) / duration)), MOST_LAPS) : 0;
    const { isStarting } = this;
    this.isStarting = false;
    this.markers = playable.markers(this, this.markers);
    for (let lap = 0; lap < laps; lap++) {
      this.pass(lap > 0 ? start : from, end, lap > 0 || isStarting, listener);
      listener.hear('loop', playable);
      this.markers = playable.markers(this);
    }
    this.pass(laps > 0 ? start : from, to, laps > 0 || isStarting, listener);
    if (!loops && to === end && (from !== to || isStarting)) listener.hear('end', playable);
  }

  /** How fast its time runs at this speed: not at all where it holds its last pose. */
  rate(speed: number, loops: boolean): number {
    const playable = this.playable as Playable;
    const hasEnded = !loops && this.time === (speed > 0 ? playable.clip.duration : 0);
    return hasEnded ? 0 : speed * playable.pace(this) || 0;
  }

  private pass(from: number, to: number, includesFrom: boolean, listener: Listener): void {
    const markers = this.markers as Marker[];
    for (let i = 0; i < markers.length; i++) {
      const { time, name } = markers[to < from ? markers.length - 1 - i : i];
      const isPassed = time === from ? includesFrom : (time - from) * (to - time) >= 0;
      if (isPassed) listener.hear(name, this.playable as Playable);
    }
  }
}

/** Rounded as a component's field is, so that the next frame starts exactly where this one stopped. */
function confine(time: number, duration: number, loops: boolean): number {
  if (time >= 0 && time <= duration) return Math.fround(time);
  const lapped = loops && duration > 0 ? time - Math.floor(time / duration) * duration : time;
  return Math.fround(Math.min(Math.max(lapped, 0), duration));
}
