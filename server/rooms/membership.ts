import { SnakepitError } from '../../shared/errors.js';
import { checkRoomOptions } from '../game/room-options.js';
import type { Member } from './members.js';
import { announcePeers, passChannelMessage, passSignal, setPeer } from './mesh.js';
import { refusalOf } from './refusal.js';
import type { Room } from './room.js';
import { type Command, type Membership, packetOf, type Reply, type Subscriber } from './subscriber.js';

/** Runs one subscriber's commands. It stops working when the member has another subscriber, or none. */
export class LocalMembership implements Membership {
  private readonly replyByEvent: Reply = (refusal) => {
    if (!refusal) return;
    this.room.context.metrics.refused(refusal.code);
    this.subscriber.deliver(packetOf('refused', refusal));
  };

  constructor(
    private readonly room: Room,
    private readonly member: Member,
    private readonly subscriber: Subscriber,
  ) {}

  run(command: Command, reply: Reply = this.replyByEvent): void {
    if (this.room.changes.begin()) this.runNow(command, reply);
    else this.room.changes.commit(() => this.runNow(command, reply));
  }

  private runNow(command: Command, reply: Reply): void {
    const { room, member } = this;
    // The client will send it again to the room's next node, if it matters.
    if (room.isMoving) return;
    try {
      if (member.subscriber !== this.subscriber)
        throw new SnakepitError('not-in-room', 'You are no longer in this room.');
      if (command.type === 'publish') room.callbacks.fromMember(member, command, reply);
      else if (command.type === 'leave') {
        room.members.connect(member, undefined);
        room.callbacks.afterPublishes(member, () => room.remove(member, 'left', undefined, reply));
      } else {
        perform(room, member, command);
        reply();
      }
    } catch (error) {
      reply(refusalOf(error, room.context.log));
    }
  }
}

function perform(room: Room, member: Member, command: Command): void {
  const { seat, subscriber } = member;
  const { game } = room.loop.simulation;
  switch (command.type) {
    case 'input':
      mustPlay(member);
      if (!game.input) throw new SnakepitError('bad-request', `A ${game.name} room takes no input.`);
      room.loop.run({ type: 'input', playerId: seat.id, input: command.input });
      break;
    case 'ready':
      mustPlay(member);
      room.loop.run({ type: 'ready', playerId: seat.id });
      break;
    case 'push':
      mustPlay(member);
      room.loop.positions.move(member, command.x, command.y);
      break;
    case 'drop':
      room.hold(member);
      break;
    case 'step out':
      room.hold(member);
      room.loop.waitFor([member]);
      subscriber?.end('moving');
      break;
    case 'kick':
      mustHost(room, member);
      kick(room, member, command.playerId);
      break;
    case 'configure':
      mustHost(room, member);
      configure(room, command.options);
      break;
    case 'peer join':
    case 'peer leave':
      room.callbacks.chargeDeliveries(member, 1024);
      if (setPeer(room.members, member, command.type === 'peer join' ? command.offer : undefined)) {
        announcePeers(room.members);
        room.changes.commit(undefined, true);
      }
      break;
    case 'signal':
      passSignal(room.members, member, command.to, command.data);
      break;
    case 'channel':
      room.callbacks.chargeDeliveries(member, command.data.length);
      passChannelMessage(room.members, member, command);
      break;
  }
}

function mustPlay({ seat }: Member): void {
  if (seat.spectator)
    throw new SnakepitError('forbidden', 'Spectators only watch. Join as a player to play.');
}

function mustHost(room: Room, { seat }: Member): void {
  if (room.members.host !== seat.id)
    throw new SnakepitError('forbidden', "Only the room's host may do that.");
}

function kick(room: Room, host: Member, playerId: string): void {
  const target = room.members.byId.get(playerId);
  if (!target || target === host) throw new SnakepitError('bad-request', 'No other member has that id.');
  room.remove(target, 'removed', { code: 'kicked', message: 'The host removed you from the room.' });
}

function configure(room: Room, changes: object): void {
  // Null puts an option back to its default.
  const asked = Object.entries({ ...room.given, ...changes }).filter(([, value]) => value !== null);
  const options = checkRoomOptions(Object.fromEntries(asked), room.context.games);
  const { common, own } = options;
  const fixed = (['game', 'public'] as const).find((name) => common[name] !== room.common[name]);
  if (fixed || 'seed' in changes) {
    throw new SnakepitError('bad-request', `${fixed ?? 'seed'}: can't be changed once the room exists`);
  }
  if (common.maxPlayers < room.members.count.players) {
    throw new SnakepitError(
      'bad-request',
      `maxPlayers: the room has ${room.members.count.players} players already`,
    );
  }
  if (!room.optionChanges.take())
    throw new SnakepitError('rate-limited', 'The options are changing too fast. Wait a moment.');
  if (!room.loop.simulation.game.configure)
    throw new SnakepitError('bad-request', `The options of a ${common.game} room can't be changed.`);
  const { tickRate, maxPlayers } = common;
  room.loop.run({ type: 'configure', setup: { options: own, tickRate, maxPlayers } });
  room.setOptions(options);
}
