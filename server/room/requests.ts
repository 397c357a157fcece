import { SnakepitError } from '../../shared/errors.js';
import type { RoomSummary } from '../../shared/room-types.js';
import { gameFailed, noSuchRoom } from '../refusal.js';
import type { Room } from './room.js';
import type { SeatClaim } from './subscriber.js';

/** What the HTTP routes and the host's code ask of a room. Plain data, so that it can cross to the room's node. */
export type RoomRequest = {
  /** The key as it was typed, which may be an alias or a dead one. */
  key?: string | undefined;
} /** With `account`, only if that has a seat, and under the room's present key. */ & (
  | { type: 'summary'; account?: string }
  | { type: 'publish'; id: string; payload: unknown; to?: string | undefined }
  | { type: 'command'; value: unknown }
  /** Waits for the `outcome` of a match's gathering. With `giveUp`, that ticket calls it off. */
  | { type: 'match'; ticket: string; giveUp: boolean }
  /** For a party's room: that seat's player has gone on to a rematch, and is still waited for. */
  | { type: 'plays on'; proof: string; match: string }
  | { type: 'close'; message?: string | undefined }
  | { type: 'close if empty' }
  /** For a room whose game has ended. The answer's `reply` is a `RematchPlan`. */
  | { type: 'rematch'; proof: string }
  /** The answer's `reply` has the ids that the members had in the game before. */
  | { type: 'rematch players' }
  /** Gives a seat up with no connection to it. A node of release 0.2 takes this for a `summary`. */
  | ({ type: 'leave' } & SeatClaim)
);

const LEFT = { code: 'not-in-room', message: 'You have left this room.' } as const;

/** The answer to a `command` has the game's `reply` in it. */
export async function serveRequest(room: Room, request: RoomRequest): Promise<RoomSummary> {
  const { key = room.key } = request;
  const { throttle } = room.context;
  if (request.type === 'command' && throttle.mustWait(room.cpu)) await throttle.turn(room.cpu);
  room.checkOpen(key);
  if (request.type === 'match') {
    const { summary, gathering, match } = room;
    const outcome = (await gathering?.outcome(request.ticket, request.giveUp)) ?? { hasBegun: !!match };
    return { ...summary, outcome };
  }
  if (request.type === 'plays on') {
    const member = room.members.find(request);
    if (member?.seat.out) room.outing.expectBack(member, request.match);
    await room.store.commit();
    return room.summary;
  }
  if (request.type === 'leave') {
    const member = room.members.find(request);
    const waitsForDays = member && request.forNow && room.presence.keepMsOf(member.seat);
    const isKept = waitsForDays || (request.mayReturn && room.match && !member?.seat.spectator);
    await (member && !isKept ? room.remove(member, 'left', LEFT) : room.store.append());
    return room.summary;
  }
  if (request.type === 'summary' && request.account) {
    if (!room.members.seats.some(({ account, spectator }) => account === request.account && !spectator))
      throw noSuchRoom(key);
    return room.summary;
  }
  if (request.type === 'rematch players')
    return { ...room.summary, reply: room.members.seats.flatMap(({ previousId }) => previousId ?? []) };
  const role = room.access.roleOf(request.key);
  if (!role || (role === 'watcher' && request.type !== 'summary')) throw noSuchRoom(key);
  const summary = { ...room.summary, key };
  if (request.type === 'publish') await room.publish(request.id, request.payload, request.to);
  else if (request.type === 'close') await room.close('closed', request.message);
  else if (request.type === 'close if empty' && room.members.people === 0 && !room.members.hasReservations)
    await room.close('closed');
  else if (request.type === 'command') {
    if (!room.loop.game.command)
      throw new SnakepitError('bad-request', `A ${summary.game} room takes no command.`);
    const reply = room.loop.run({ type: 'command', value: request.value });
    if (!room.isOpen) throw gameFailed();
    await room.store.commit();
    return { ...summary, reply };
  }
  return summary;
}
