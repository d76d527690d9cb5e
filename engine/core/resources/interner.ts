export interface Interned {
  readonly key: string;
  /** Rises in order of creation, and is never used twice. */
  readonly id: number;
}

/** Gives equal things one object, for as long as something uses it, so that they compare by identity. */
export class Interner<T extends object> {
  private readonly entries = new Map<string, { value: T & Interned; users: number }>();
  private nextId = 1;

  find(key: string): (T & Interned) | undefined {
    return this.entries.get(key)?.value;
  }

  acquire(key: string, make: () => T): T & Interned {
    let entry = this.entries.get(key);
    if (!entry) {
      entry = { value: Object.assign(make(), { key, id: this.nextId++ }), users: 0 };
      this.entries.set(key, entry);
    }
    entry.users++;
    return entry.value;
  }

  /** Returns whether that was the last user. */
  release({ key }: Interned): boolean {
    const entry = this.entries.get(key);
    return entry !== undefined && --entry.users === 0 && this.entries.delete(key);
  }
}
