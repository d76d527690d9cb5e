import { SLOT_MASK } from '../resources/handles.ts';

/**
 * The batch key of each mesh or material that is being drawn, as a number. An entity that swaps one for another with
 * the same key, as a sprite does from frame to frame, stays in its batch without being looked at.
 */
export class KeyIds {
  /** For each slot, the handle and its key's id. */
  private pairs = new Int32Array(0);

  set(handle: number, id: number): void {
    const at = (handle & SLOT_MASK) * 2;
    if (at >= this.pairs.length) {
      const pairs = new Int32Array(at * 2 + 64);
      pairs.set(this.pairs);
      this.pairs = pairs;
    }
    this.pairs[at] = handle;
    this.pairs[at + 1] = id;
  }

  forget(handle: number): void {
    this.set(handle, -1 - (handle & SLOT_MASK));
  }

  areAlike(a: number, b: number): boolean {
    const { pairs } = this;
    const i = (a & SLOT_MASK) * 2;
    const j = (b & SLOT_MASK) * 2;
    return pairs[i] === a && pairs[j] === b && pairs[i + 1] === pairs[j + 1];
  }
}
