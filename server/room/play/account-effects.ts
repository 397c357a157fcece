// Turns what a game asks for its players into effects on their accounts.
import type { Effect } from '../../simulation/commands.js';
import type { Visitor } from '../access.js';
import type { RoomScope } from '../scope.js';
import type { Seat } from '../seat.js';

type AskedEffect = Extract<Effect, { type: 'save' | 'score' | 'report' }>;

const visitorOf = ({ members, access }: RoomScope, id: string): Visitor | undefined =>
  members.byId.get(id)?.seat ?? access.departed.findLast((visitor) => visitor.id === id);

export function passToAccounts(effect: AskedEffect, room: RoomScope): void {
  if (effect.type !== 'report') {
    const { playerId, ...rest } = effect;
    const account = visitorOf(room, playerId)?.account;
    if (account) room.store.enqueue({ ...rest, account });
    return;
  }
  const ranking = effect.ranking.map((place) =>
    place.map((id) => {
      // An id that no member had is one of the game's own, such as a bot's.
      const { account, name = id, team } = visitorOf(room, id) ?? {};
      return { account, name, team };
    }),
  );
  // One who has no account may be a bot of the game's own.
  const isRated = room.match?.rated && !room.hadBot && ranking.flat().every(({ account }) => account);
  if (ranking.flat().some(({ account }) => account))
    room.store.enqueue({
      type: 'report',
      ranking,
      details: effect.details,
      rated: isRated || undefined,
      replay: room.info.replay ?? undefined,
    });
}

/** Tells a player's account whether it has a seat here, and under which name. */
export function noteSeat({ account, spectator }: Seat, room: RoomScope): void {
  if (!account || spectator) return;
  const seats = room.isOpen ? room.members.seats : [];
  const held = seats.findLast((seat) => seat.account === account && !seat.spectator);
  room.store.enqueue({ type: 'seat', account, key: room.key, name: held?.name });
}
