/** Evidence keeps this many of each kind. */
export const MAX_ITEMS = 8;

export function largest<T>(items: Iterable<T>, sizeOf: (item: T) => number, most = MAX_ITEMS): T[] {
  return [...items].sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, most);
}

/** Adds up an amount for each key. */
export class Totals<Key> extends Map<Key, number> {
  add(key: Key, amount = 1): void {
    this.set(key, (this.get(key) ?? 0) + amount);
  }

  leaders(most?: number): Key[] {
    return largest(this, ([, total]) => total, most).map(([key]) => key);
  }
}

/** The value for a key, which `make` gives if there is none yet. */
export function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as Value;
}

const GOLDEN = 0.618033988749895;

/** Up to `most` places below `length`, one in each equal stretch, in step with no pattern in which a game spawns. */
export function samplePlaces(length: number, most: number): number[] {
  const count = Math.min(length, most);
  return Array.from({ length: count }, (_, i) => Math.floor(((i + ((i * GOLDEN) % 1)) * length) / count));
}
