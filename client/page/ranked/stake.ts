import type { Room } from '../../sdk/index.js';

/** Whether this player would lose a queue's match by leaving now. That begins when all have come, before the first round. */
export function isAtStake({ info, spectator, status, state, players }: Room): boolean {
  if (!info.match || spectator || status === 'closed') return false;
  const seats = info.match.teams.reduce((sum, size) => sum + size, 0);
  return state.match?.phase !== 'lobby' || players.size + 1 >= seats;
}
