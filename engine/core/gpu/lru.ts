/** A cache that forgets what was used longest ago once it is full. */
export class Lru<T> {
  private readonly entries = new Map<string, T>();
  private readonly capacity: number;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  get(key: string, make: () => T): T {
    const value = this.entries.get(key) ?? make();
    // A Map iterates in order of insertion, so inserting again marks the entry as the newest.
    this.entries.delete(key);
    this.entries.set(key, value);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value as string);
    return value;
  }
}
