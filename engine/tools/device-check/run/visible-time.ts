export const sleep = (ms: number): Promise<void> => new Promise((resume) => setTimeout(resume, ms));

/** A clock that stands still while the page is hidden, when a browser may slow it or take its device away. */
export class VisibleTime {
  /** How often the page has been hidden or shown. Whatever was measured across a change is measured again. */
  changes = 0;
  private banked = 0;
  private since: number | undefined = document.hidden ? undefined : performance.now();

  constructor(signal: AbortSignal) {
    const onChange = () => {
      this.changes++;
      this.banked = this.now();
      this.since = document.hidden ? undefined : performance.now();
    };
    document.addEventListener('visibilitychange', onChange, { signal });
  }

  /** In milliseconds. */
  now(): number {
    return this.banked + (this.since === undefined ? 0 : performance.now() - this.since);
  }

  async untilVisible(signal: AbortSignal): Promise<void> {
    while (document.hidden && !signal.aborted) await sleep(100);
  }
}
