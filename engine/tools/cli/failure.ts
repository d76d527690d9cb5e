export const EXIT = { ok: 0, overBudget: 1, badInput: 2, runFailed: 3 } as const;

/** Ends the command with a message and no stack trace. */
export class Failure extends Error {
  readonly exitCode: number;

  constructor(exitCode: number, message: string) {
    super(message);
    this.exitCode = exitCode;
  }
}

export function badInput(message: string): never {
  throw new Failure(EXIT.badInput, message);
}
