/** A seeded generator (mulberry32), so that a failing property test can be run again. */
export function seeded(seed: number) {
  let state = seed >>> 0;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  const range = (min: number, max: number) => min + next() * (max - min);
  const int = (count: number) => Math.floor(next() * count);
  return {
    next,
    range,
    int,
    pick: <T>(list: readonly T[]) => list[int(list.length)],
    chance: (odds: number) => next() < odds,
  };
}
