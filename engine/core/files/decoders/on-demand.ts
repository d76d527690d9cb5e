// A decoder, or other code that few files need, is a chunk of its own in the game's bundle, fetched on first use.

import type { Checks } from '../../gpu/checks.ts';
import { DrawbridgeError, messageOf } from '../../gpu/errors.ts';
import { warnIfSlow } from '../slow-import.ts';

export class OnDemand<Decoder> {
  private readonly name: string;
  private readonly start: () => Promise<Decoder>;
  private started: Promise<Decoder> | undefined;

  constructor(name: string, start: () => Promise<Decoder>) {
    this.name = name;
    this.start = start;
  }

  load(check: Checks): Promise<Decoder> {
    this.started ??= warnIfSlow(this.start());
    return this.started.catch((cause) => {
      this.forget();
      const cure = "Check the network, and that the page's Content Security Policy allows it.";
      const message = `${check.call}: the ${this.name} did not start (${messageOf(cause)}). ${cure}`;
      throw new DrawbridgeError('load-failed', message, { cause });
    });
  }

  /** Has the next `load` start it again. */
  forget(): void {
    this.started = undefined;
  }
}
