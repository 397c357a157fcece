import type { Membership } from './membership.js';
import type { ServerConnection } from './server-connection.js';

/**
 * Revives a page that the Back button brings out of the browser's cache. It goes on in its seat if it can. If it gave
 * up its seat or its client on the way out, or the seat has run out, it is loaded afresh, as it would be with no cache.
 */
export function revivePage(
  connection: ServerConnection,
  present: () => Membership | undefined,
  mayReload: boolean,
): void {
  if (typeof document === 'undefined' || !globalThis.addEventListener) return;
  const reload = (): void => void (mayReload && location.reload());
  const hidden = ({ persisted }: PageTransitionEvent): void => {
    if (!persisted) return;
    const membership = present();
    const seat = membership?.status !== 'closed' || membership.owesLeave ? membership : undefined;
    const shown = (): void => {
      if (connection.isClosed || seat?.leaving) reload();
      // The link may look open, though the server gave it up long ago.
      else connection.restart();
      const stop = seat?.events.on('removed', reload);
      seat?.events.on('status', (status) => status === 'connected' && stop?.());
    };
    addEventListener('pageshow', shown, { once: true });
  };
  addEventListener('pagehide', hidden);
  // Not at once: the page's own listener may be what closes the client, just before this one's turn.
  connection.on(
    'failed',
    () => connection.isClosed && setTimeout(() => removeEventListener('pagehide', hidden)),
  );
}
