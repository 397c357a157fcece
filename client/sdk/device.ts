const STORAGE_KEY = 'snakepit.device';

let ofThisPage: string | undefined;

export const randomId = (): string =>
  Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36).padStart(7, '0')).join(
    '',
  );

/** The id that bans go by: one for a browser, or for a tab or a page if storage is blocked. Elsewhere, a new one. */
export function deviceId(): string {
  if (typeof document === 'undefined') return randomId();
  ofThisPage ??= randomId();
  for (const storage of ['localStorage', 'sessionStorage'] as const) {
    try {
      const kept = globalThis[storage].getItem(STORAGE_KEY);
      if (kept && /^\w{1,64}$/.test(kept)) return kept;
      globalThis[storage].setItem(STORAGE_KEY, ofThisPage);
      break;
    } catch {
      // Blocked or full.
    }
  }
  return ofThisPage;
}
