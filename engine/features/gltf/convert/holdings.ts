/** All that a model has taken, so that a failed load and `unloadModel` give it back in the same way. */
export class Holdings {
  private readonly releases: (() => void)[] = [];
  private isReleased = false;

  /** What arrives after a load has failed is given back at once. */
  keep<T>(held: T, release: (held: T) => void): T {
    this.releases.push(() => release(held));
    if (this.isReleased) this.release();
    return held;
  }

  /** Keeps a resource of the renderer, which the game may have destroyed by the time of its release. */
  keepHandle<Handle extends number>(
    owner: { registry: { get(handle: number): unknown }; destroy(handle: Handle): void },
    handle: Handle,
  ): Handle {
    return this.keep(handle, () => owner.registry.get(handle) && owner.destroy(handle));
  }

  release(): void {
    this.isReleased = true;
    while (this.releases.length > 0) this.releases.pop()?.();
  }
}
