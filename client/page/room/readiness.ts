import { WAIT_SECONDS, type Wish } from '../../../shared/snake/messages.js';
import type { Room } from '../../sdk/index.js';

export const isReady = ({ state, playerId }: Room): boolean =>
  !!state.match?.players.some(({ id, ready }) => ready && id === playerId);

export const takeReadyBack = (room: Room): void => void room.ask({ ready: false } satisfies Wish);

/** While a dialog covers the card, asks the bots not to start a round without this player. */
export function holdBotsForDialogs(room: Room): void {
  if (room.spectator) return;
  let askedAt = Number.NEGATIVE_INFINITY;
  // Ticks come to a tab in the background too, where timers are slowed.
  room.on('tick', ({ match }) => {
    const now = performance.now();
    const isBetweenRounds = match?.phase === 'lobby' || match?.phase === 'over';
    const isDue = now - askedAt > (WAIT_SECONDS * 1000) / 2;
    if (!isBetweenRounds || !isDue || !document.querySelector('dialog:modal')) return;
    askedAt = now;
    // A server of an earlier release refuses it, and the bots then play as they always did there.
    room.ask({ wait: true } satisfies Wish).catch(() => {});
  });
}
