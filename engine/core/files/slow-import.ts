const PATIENCE_MS = 15_000;

/** An `import()` that a bundler has tied to a top-level `await` never settles, and would leave the game blank without a word. */
export function warnIfSlow<Part>(code: Promise<Part>): Promise<Part> {
  const cure = 'If it never arrives, update Rollup to 4.65 or later, or start the game from an async function.';
  const timer = setTimeout(
    () => console.warn(`Drawbridge is still waiting for a part of its code. ${cure}`),
    PATIENCE_MS,
  );
  return code.finally(() => clearTimeout(timer));
}
