export const FRAME_RATE = 60;

/** Turns frame numbers into seconds since the last call. Clips only run forwards, also when the number jumps back. */
export function createClock(): (frame: number) => number {
  let last = 0;
  return (frame) => {
    const seconds = Math.abs(frame - last) / FRAME_RATE;
    last = frame;
    return seconds;
  };
}
