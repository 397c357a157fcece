// What an ended game tells a player who asks for its rematch.
import { SnakepitError } from '../../shared/errors.js';
import type { RoomMatch } from '../../shared/room-types.js';
import { nameOfRematch } from '../room-name.js';
import type { Ending } from './ending.js';
import type { NewRoom, RoomKind, RoomRecord } from './record.js';
import { proves } from './resume-token.js';
import type { SeatRequest } from './subscriber.js';

/** Plain data, so that it can cross to the asker's node. */
export interface RematchPlan {
  /** The ended room's. */
  roomId: string;
  until: number;
  /** Who may come, by the ids of the ended game. */
  people: { id: string; name: string }[];
  /** How the asker sits down. */
  seat: Pick<SeatRequest, 'name' | 'color' | 'team' | 'spectate' | 'previousId' | 'party' | 'isCreator'>;
  /** A lasting room plays its next game under the same key. */
  next: { key: string } | NextRoom;
}

export interface NextRoom {
  name: string;
  options: Record<string, unknown> & { game: string; public: boolean };
  kind: RoomKind;
  pool: string | undefined;
  match: RoomMatch | undefined;
  carried: NewRoom['carried'];
}

/** One answer for a wrong key, a wrong proof and a late one, so that tokens can't be used to try keys. */
export const noRematch = (): SnakepitError =>
  new SnakepitError(
    'bad-resume',
    'There is no rematch to ask for: the game has not ended, or it ended too long ago.',
  );

/** `record` is what the room left as it closed. */
export function planRematch(record: RoomRecord, endings: Ending[], proof: string): RematchPlan {
  const ending = endings.find(({ members }) => members.some(({ seat }) => proves(proof, seat)));
  const seats = ending?.members.map(({ seat }) => seat) ?? [];
  const own = seats.find((seat) => proves(proof, seat));
  if (!ending?.rematch || !own || Date.now() >= ending.rematch.until) throw noRematch();
  const { id: roomId, key, host, match } = ending.info;
  const { until, pool, isLocked, bots } = ending.rematch;
  if (own.spectator && own.id !== host)
    throw new SnakepitError('forbidden', 'Only the players and the host can ask for a rematch.');
  const players = seats.filter(({ spectator }) => !spectator);
  if (match && players.length < match.teams.reduce((sum, size) => sum + size, 0))
    throw new SnakepitError('room-closed', 'There is no rematch, since a player has left the match.');

  const people = seats.filter(({ id, spectator, isBot }) => id === host || !(spectator || isBot));
  const plan = { roomId, until, people: people.map(({ id, name }) => ({ id, name })) };
  const seat = {
    name: own.name,
    color: own.color,
    team: own.team,
    spectate: own.spectator,
    previousId: own.id,
    party: own.party,
  };
  if (ending.info.lasting) return { ...plan, seat: { ...seat, isCreator: own.isCreator }, next: { key } };

  const { seed, ...given } = record.given;
  const { bans, isChatOff, salt = roomId } = record.access ?? {};
  const held = players.filter(({ isBot }) => !isBot).map(({ id }) => id);
  const next: NextRoom = {
    name: nameOfRematch(roomId),
    options: { ...given, game: record.common.game, public: record.common.public },
    kind: record.kind,
    pool,
    match: match && { ...match, rated: false },
    carried: {
      access: { bans, salt, isLocked, isChatOff },
      rematch: { people: held, host, bots, heldUntil: until },
    },
  };
  // A copy, since the new room changes its own record.
  return structuredClone({ ...plan, seat: { ...seat, isCreator: own.id === host }, next });
}
