/** Keeps the screen on while the function that this returns was last given true, until `signal` ends. */
export function stayAwake(signal: AbortSignal): (isWanted: boolean) => void {
  let isWanted = false;
  let lock: Promise<WakeLockSentinel | undefined> | undefined;
  const update = (): void => {
    if (isWanted && !document.hidden && !signal.aborted) {
      // A page on plain HTTP has no `wakeLock`, and a phone that saves power may refuse.
      lock ??= navigator.wakeLock?.request('screen').catch(() => undefined);
    } else {
      lock?.then((held) => held?.release());
      lock = undefined;
    }
  };
  // The browser takes the lock from a hidden page, and doesn't give it back.
  document.addEventListener('visibilitychange', update, { signal });
  signal.addEventListener('abort', update);
  return (wanted) => {
    isWanted = wanted;
    update();
  };
}
