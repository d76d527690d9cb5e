/** A stretch of an arena, in the arena's own unit. */
export interface Span {
  start: number;
  length: number;
}

/** Hands out spans of a range that has no end, first fit, and joins freed neighbours. */
export class Arena {
  /** One past the last unit in use. */
  end = 0;
  /** The units in use. */
  used = 0;
  /** Sorted by start; none touches another, or the end. */
  private readonly gaps: Span[] = [];

  allocate(length: number): Span {
    this.used += length;
    const index = this.gaps.findIndex((gap) => gap.length >= length);
    if (index < 0) {
      this.end += length;
      return { start: this.end - length, length };
    }
    const gap = this.gaps[index];
    const span = { start: gap.start, length };
    gap.start += length;
    gap.length -= length;
    if (gap.length === 0) this.gaps.splice(index, 1);
    return span;
  }

  free({ start, length }: Span): void {
    if (length === 0) return;
    this.used -= length;
    const { gaps } = this;
    let index = gaps.findIndex((gap) => gap.start > start);
    if (index < 0) index = gaps.length;

    const gap = { start, length };
    if (gaps[index]?.start === start + length) gap.length += gaps.splice(index, 1)[0].length;
    const before = gaps[index - 1];
    if (before && before.start + before.length === start) {
      gaps.splice(--index, 1);
      gap.start = before.start;
      gap.length += before.length;
    }
    if (gap.start + gap.length === this.end) this.end = gap.start;
    else gaps.splice(index, 0, gap);
  }
}
