import { SnakepitError } from '../../shared/errors.js';
import { checkRoomOptions } from '../game/room-options.js';
import { Bucket } from '../guard/bucket.js';
import type { Member } from './members.js';
import { announcePeers, passChannelMessage, passSignal, setPeer } from './mesh.js';
import { refusalOf } from './refusal.js';
import type { Room } from './room.js';
import { type Command, type Membership, packetOf, type Reply, type Subscriber } from './subscriber.js';

/** A link's way into its room. It stops working when the member has another link, or none. */
export class LocalMembership implements Membership {
  private readonly replyByEvent: Reply = (refusal) => {
    if (!refusal) return;
    this.room.context.metrics.refused(refusal.code);
    this.link.deliver(packetOf('refused', refusal));
  };

  constructor(
    private readonly room: Room,
    private readonly member: Member,
    private readonly link: Subscriber,
  ) {}

  run(command: Command, reply: Reply = this.replyByEvent): void {
    if (this.room.store.isSure()) this.runNow(command, reply);
    else this.room.store.commit(() => this.runNow(command, reply));
  }

  private runNow(command: Command, reply: Reply): void {
    const { room, member } = this;
    // The client will send it again to the room's next node, if it matters.
    if (room.isMoving) return;
    try {
      if (member.link !== this.link)
        throw new SnakepitError('not-in-room', 'You are no longer in this room.');
      room.isChanged = true;
      if (command.type === 'publish') room.callbacks.fromMember(member, command, reply);
      else if (command.type === 'leave') room.door.leave(member, reply);
      else {
        perform(room, member, command);
        reply();
      }
    } catch (error) {
      reply(refusalOf(error, room.context.log));
    }
  }
}

function perform(room: Room, member: Member, command: Command): void {
  const { seat } = member;
  switch (command.type) {
    case 'input':
      mustPlay(member);
      room.play.offer((game, state) => {
        if (!game.input) throw new Error(`A ${game.name} room takes no input.`);
        game.input(state, seat.id, command.input);
      });
      break;
    case 'ready':
      mustPlay(member);
      room.play.call((game, state) => game.ready?.(state, seat.id));
      break;
    case 'push':
      mustPlay(member);
      room.play.move(member, command.x, command.y);
      break;
    case 'drop':
      room.door.drop(member);
      break;
    case 'step out':
      room.door.stepOut(member);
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
        room.store.commit(() => {}, true);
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
  if (room.host !== seat.id) throw new SnakepitError('forbidden', "Only the room's host may do that.");
}

function kick(room: Room, host: Member, playerId: string): void {
  const target = room.members.byId.get(playerId);
  if (!target || target === host) throw new SnakepitError('bad-request', 'No other member has that id.');
  room.door.remove(target, 'removed', { code: 'kicked', message: 'The host removed you from the room.' });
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
  if (common.maxPlayers < room.members.players) {
    throw new SnakepitError(
      'bad-request',
      `maxPlayers: the room has ${room.members.players} players already`,
    );
  }
  // A change may cost a new board for every member, and a new replay file.
  room.changes ??= new Bucket(0.5, 10);
  if (!room.changes.take())
    throw new SnakepitError('rate-limited', 'The options are changing too fast. Wait a moment.');
  room.play.offer((game, state) => {
    if (!game.configure) throw new Error(`The options of a ${game.name} room can't be changed.`);
    game.configure(state, { options: own, tickRate: common.tickRate, maxPlayers: common.maxPlayers });
  });
  room.setOptions(options);
}
