import type { MatchPlayer } from '../../../shared/dev-types.js';
import type { Seat } from '../../room/seat.js';
import type { Moment } from './match.js';

/** Gives the parts of a moment's players who have no seat here to seats that have no part, in order. */
export function recast(moment: Moment, seats: Seat[]): Moment {
  const isCast = ({ id }: { id: string }, among: { id: string }[]): boolean =>
    among.some((other) => other.id === id);
  const free = seats.filter((seat) => !seat.spectator && !seat.isBot && !isCast(seat, moment.players));
  const parts = moment.players.filter((player) => !player.isBot && !isCast(player, seats));
  const ids = new Map(parts.slice(0, free.length).map(({ id }, index) => [id, (free[index] as Seat).id]));
  if (ids.size === 0) return moment;
  const swap = (_key: string, value: unknown): unknown => {
    if (typeof value === 'string') return ids.get(value) ?? value;
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, field]) => [ids.get(key) ?? key, field]));
  };
  return {
    ...moment,
    ticks: JSON.parse(JSON.stringify(moment.ticks.slice(-1)), swap),
    players: moment.players.map(
      (player): MatchPlayer => ({ ...player, id: ids.get(player.id) ?? player.id }),
    ),
  };
}
