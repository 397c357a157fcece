// What a room's host may do.
import { SnakepitError } from '../../shared/errors.js';
import { checkRoomOptions } from '../game/room-options.js';
import { BANNED, KICKED } from './access.js';
import { isSamePerson } from './identity.js';
import type { Member } from './member.js';
import type { Room } from './room.js';
import { memberOf } from './seat.js';
import type { HostCommand } from './subscriber.js';

/** A bot costs the server a view and a decision each tick, and any visitor may be a host. */
const MOST_BOTS = 32;

/** Returns the fields of the answer, once the act is stored. */
export async function runHostCommand(
  room: Room,
  host: Member,
  command: HostCommand,
): Promise<object | undefined> {
  checkHost(room, host);
  if (command.type === 'members') return { members: room.members.seats.map(memberOf) };
  if (command.type === 'bans') return { bans: room.access.bans };
  // Each act costs a line in the log and a message to everyone. Removing many is what a raid calls for, though.
  const isRemoval =
    command.type === 'kick' ||
    command.type === 'remove bot' ||
    (command.type === 'ban' && room.members.byId.has(command.playerId));
  if (!isRemoval && command.type !== 'configure' && !room.hostActs.take())
    throw new SnakepitError('rate-limited', 'You are changing the room too fast. Wait a moment.');
  const answer = perform(room, host, command);
  const {
    type: act,
    playerId: member,
    isOn: on,
  } = command as { type: string; playerId?: string; isOn?: boolean };
  room.context.log.info({ room: room.id, host: host.seat.id, act, member, on }, "A room's host acted");
  await room.store.commit();
  return answer;
}

/** `done` runs once that is stored, and before the host is sent away with the others. */
export function closeAsHost(room: Room, host: Member, done: () => void): void {
  checkHost(room, host);
  room.context.log.info({ room: room.id, host: host.seat.id, act: 'close room' }, "A room's host acted");
  room.close('closed', 'The host closed the room.', undefined, done);
}

export function checkHost(room: Room, { seat }: Member): void {
  if (room.members.host !== seat.id)
    throw new SnakepitError('forbidden', "Only the room's host may do that.");
}

function perform(
  room: Room,
  host: Member,
  command: Exclude<HostCommand, { type: 'members' | 'bans' }>,
): object | undefined {
  const { access } = room;
  switch (command.type) {
    case 'kick':
      room.remove(otherMember(room, host, command.playerId), 'removed', KICKED);
      return undefined;
    case 'ban':
      ban(room, host, command.playerId, command.byAddress);
      return undefined;
    case 'unban':
      access.unban(command.id);
      return {};
    case 'lock':
      access.setLocked(command.isOn);
      room.announce();
      return undefined;
    case 'chat':
      access.setChatOff(!command.isOn);
      room.announce();
      return undefined;
    case 'rekey':
      access.rekey();
      // Watchers stay as members do, and need a link to share.
      if (room.members.seats.some(({ watchKey }) => watchKey)) access.issueWatchKey();
      room.keysChanged();
      // No one hears of the key before it works through every node.
      room.store.commit(() => room.announce());
      return { roomKey: access.joinKey };
    case 'watch key': {
      const watchKey = access.issueWatchKey();
      room.keysChanged();
      return { watchKey };
    }
    case 'make host': {
      const { seat } = otherMember(room, host, command.playerId);
      if (seat.watchKey)
        throw new SnakepitError('bad-request', "One who came by the watch key can't be the host.");
      if (seat.isBot) throw new SnakepitError('bad-request', "A bot can't be the host.");
      room.members.passHost(seat.id);
      room.announce();
      return undefined;
    }
    case 'add bot':
      if (room.members.bots >= MOST_BOTS)
        throw new SnakepitError('room-full', `A host may fill a room with up to ${MOST_BOTS} bots.`);
      return { playerId: room.bots.add([{ level: command.level }])[0] };
    case 'remove bot': {
      const bot = room.members.byId.get(command.playerId);
      if (!bot?.seat.isBot) throw new SnakepitError('bad-request', 'No bot has that id.');
      room.remove(bot, 'removed');
      return {};
    }
    case 'start':
      if (!room.loop.game.hostStart)
        throw new SnakepitError('bad-request', `A ${room.common.game} room has no round to start.`);
      room.loop.run({ type: 'hostStart' });
      return undefined;
    case 'configure':
      configure(room, command.options);
      return undefined;
  }
}

function otherMember(room: Room, host: Member, id: string): Member {
  const target = room.members.byId.get(id);
  if (!target || target === host) throw new SnakepitError('bad-request', 'No other member has that id.');
  return target;
}

/** The member may have left. All the seats of the same person go, but for the host's own. */
function ban(room: Room, host: Member, id: string, byAddress: boolean): void {
  const { access, members } = room;
  const target = access.departed.find((visitor) => visitor.id === id) ?? otherMember(room, host, id).seat;
  // A bot has nothing by which a ban could know it again.
  if (!members.byId.get(id)?.seat.isBot) access.ban(target, byAddress);
  for (const member of [...members.byId.values()]) {
    const isTarget = member.seat.id === id || isSamePerson(member.seat, target);
    if (isTarget && member !== host) room.remove(member, 'removed', BANNED);
  }
}

function configure(room: Room, changes: object): void {
  // Null puts an option back to its default.
  const asked = Object.entries({ ...room.given, ...changes }).filter(([, value]) => value !== null);
  const options = checkRoomOptions(Object.fromEntries(asked), room.context.games);
  const { common, own } = options;
  const { players } = room.members.count;
  const fixed = (['game', 'public', 'lasting'] as const).find((name) => common[name] !== room.common[name]);
  if (fixed || 'seed' in changes)
    throw new SnakepitError('bad-request', `${fixed ?? 'seed'}: can't be changed once the room exists`);
  if (common.maxPlayers < players)
    throw new SnakepitError('bad-request', `maxPlayers: the room has ${players} players already`);
  if (!room.hostActs.take(2))
    throw new SnakepitError('rate-limited', 'The options are changing too fast. Wait a moment.');
  if (!room.loop.game.configure)
    throw new SnakepitError('bad-request', `The options of a ${common.game} room can't be changed.`);
  const { tickRate, maxPlayers } = common;
  room.loop.run({ type: 'configure', setup: { options: own, tickRate, maxPlayers } }, () =>
    room.setOptions(options),
  );
}
