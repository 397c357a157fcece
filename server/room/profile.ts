import { SnakepitError } from '../../shared/errors.js';
import { Bucket } from '../guard/bucket.js';
import { cleanName } from '../guard/name.js';
import { packetOf } from '../replication/packet.js';
import type { RoomContext } from './context.js';
import { hookPlayerOf } from './hook-room.js';
import type { Member } from './member.js';
import { announcePeers } from './messages/mesh.js';
import { noteSeat } from './play/account-effects.js';
import type { Room } from './room.js';
import { playerOf } from './seat.js';

export function checkNameAllowed(name: string | undefined, { blockedWords }: RoomContext): void {
  if (name !== undefined && blockedWords.isIn(name))
    throw new SnakepitError('bad-request', "name: this server doesn't allow that name. Choose another.");
}

/** A name goes into the game's state and its replays, which watchers see too, so there the key is masked for all. */
export function withoutKey(name: string, { access, context }: Room): string {
  return cleanName(access.mask(name), context.config.maxNameLength) ?? name;
}

async function askHooks(room: Room, { seat }: Member, name: string): Promise<void> {
  const { hooks } = room.context;
  // A join hook may be guarding names, and a new one would get round it.
  if (hooks.has('join') && !hooks.has('rename'))
    throw new SnakepitError(
      'forbidden',
      'On this server a name is chosen on joining. Leave, and join with the new one.',
    );
  const reason = await hooks.verdict('rename', { room: room.handle, player: hookPlayerOf(seat), name });
  if (reason !== undefined) throw new SnakepitError('forbidden', reason);
}

/** Gives a member another name or colour. */
export async function changeProfile(
  room: Room,
  member: Member,
  asked: { name?: string | undefined; color?: number | undefined },
): Promise<void> {
  const { seat } = member;
  member.profileChanges ??= new Bucket(0.5, 10);
  if (!member.profileChanges.take())
    throw new SnakepitError('rate-limited', 'You are changing your name or colour too fast. Wait a moment.');
  room.callbacks.chargeDeliveries(member, 0);
  const given =
    asked.name === undefined ? seat.name : cleanName(asked.name, room.context.config.maxNameLength);
  if (given === undefined) throw new SnakepitError('bad-request', 'name: must have something to read in it');
  const name = given === seat.name ? given : withoutKey(given, room);
  if (name !== seat.name) {
    checkNameAllowed(name, room.context);
    await askHooks(room, member, name);
    if (room.context.throttle.mustWait(room.cpu)) await room.context.throttle.turn(room.cpu);
    room.checkOpen();
    if (!room.members.has(member)) throw new SnakepitError('not-in-room', 'You are no longer in this room.');
    if (!seat.spectator && room.loop.game.nameChanged)
      room.loop.run({ type: 'nameChanged', playerId: seat.id, name });
  }
  member.setProfile(name, asked.color ?? seat.color);
  noteSeat(seat, room);
  await room.store.commit(() => {
    const packet = packetOf('player updated', playerOf(seat));
    if (!seat.spectator && room.members.has(member)) room.members.tellAll(packet);
    if (seat.peer) announcePeers(room.members);
  });
}
