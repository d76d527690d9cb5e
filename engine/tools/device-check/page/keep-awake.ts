/** A phone would dim and lock within the minute. Gives the function that lets it again. */
export function keepAwake(): () => void {
  let lock: Promise<WakeLockSentinel | undefined> | undefined;
  const request = () => {
    if (!document.hidden) lock = navigator.wakeLock?.request('screen').catch(() => undefined);
  };
  request();
  // The browser ends the lock whenever the page is hidden.
  document.addEventListener('visibilitychange', request);
  return async () => {
    document.removeEventListener('visibilitychange', request);
    (await lock)?.release();
  };
}
