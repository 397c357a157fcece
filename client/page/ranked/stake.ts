import type { Room } from '../../sdk/index.js';

/** How many players have come. A rematch plays no tick until all have, so its state may list no one. */
export const countPresent = ({ players, spectator }: Room): number => players.size + Number(!spectator);

/** Whether this player would lose a queue's match by leaving now. That begins when all have come, before the first round. */
export function isAtStake(room: Room): boolean {
  const { spectator, status, state } = room;
  if (!state.series || spectator || status === 'closed') return false;
  return state.match?.phase !== 'lobby' || countPresent(room) >= state.series.seats;
}
