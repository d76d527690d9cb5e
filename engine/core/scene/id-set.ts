/** A list of 32-bit numbers that keeps its memory when emptied. */
export class IdList {
  ids = new Uint32Array(64);
  length = 0;

  push(id: number): void {
    if (this.length === this.ids.length) this.reserve(1);
    this.ids[this.length++] = id;
  }

  /** Makes room for `extra` more. */
  reserve(extra: number): void {
    if (this.length + extra <= this.ids.length) return;
    const ids = new Uint32Array(Math.max(this.length + extra, this.ids.length * 2));
    ids.set(this.ids);
    this.ids = ids;
  }

  /** Empties the list. A large one gives its memory back if it was little used, or if that use was a `burst`. */
  clear(burst = false): void {
    if (this.ids.length > 1 << 16 && (burst || this.length < this.ids.length / 8)) this.ids = new Uint32Array(64);
    this.length = 0;
  }
}

/** A set of entity ids as one bit each. */
export class IdSet {
  size = 0;
  /** Rises with each change. */
  version = 0;
  private readonly blocks: Int32Array;
  private usedBlocks = 0;

  constructor(capacity: number) {
    this.blocks = new Int32Array(Math.ceil(capacity / 32));
  }

  has(id: number): boolean {
    return (this.blocks[id >>> 5] & (1 << id)) !== 0;
  }

  set(id: number, member: boolean): void {
    if (this.has(id) === member) return;
    this.blocks[id >>> 5] ^= 1 << id;
    this.usedBlocks = Math.max(this.usedBlocks, (id >>> 5) + 1);
    this.size += member ? 1 : -1;
    this.version++;
  }

  /** Lists the members in rising order. If `runs` is given, whole blocks of 32 go there, as pairs of start and end. */
  list(singles: IdList, runs?: IdList): void {
    singles.length = 0;
    if (runs) runs.length = 0;
    for (let block = 0; block < this.usedBlocks; block++) {
      let bits = this.blocks[block];
      const first = block * 32;
      if (bits === -1 && runs) {
        if (runs.length > 0 && runs.ids[runs.length - 1] === first) runs.length--;
        else runs.push(first);
        runs.push(first + 32);
        continue;
      }
      for (; bits !== 0; bits &= bits - 1) singles.push(first + 31 - Math.clz32(bits & -bits));
    }
  }
}
