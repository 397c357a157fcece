import { type Refusal, SnakepitError } from '../../shared/errors.js';
import { refusalOf } from '../refusal.js';
import { packetOf } from '../replication/packet.js';
import type { PlayerInput } from '../simulation/commands.js';
import { checkHost, closeAsHost, runHostCommand } from './host-commands.js';
import type { Member } from './member.js';
import { announcePeers, passChannelMessage, passSignal, setPeer } from './messages/mesh.js';
import { answerAsk, wasAsked } from './play/asks.js';
import { changeProfile } from './profile.js';
import type { Room } from './room.js';
import type { Command, HostCommand, Membership, Reply, Subscriber } from './subscriber.js';

/** A room whose work has waited this long for its share of the node's time takes no more for its game. */
const LONGEST_DELAY_MS = 2000;
const FOR_THE_GAME: Command['type'][] = ['input', 'ask', 'ready'];
const NOT_BEGUN: Refusal = { code: 'forbidden', message: 'The rematch begins when everyone has come.' };
const TOO_SLOW: Refusal = { code: 'rate-limited', message: "This room's game can't keep up. Slow down." };
const NOT_IN_ROOM: Refusal = { code: 'not-in-room', message: 'You are no longer in this room.' };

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
    const { room } = this;
    const debug = room.loop.debugger;
    const isMove = debug && FOR_THE_GAME.includes(command.type);
    if (isMove && debug.defers(this.member.seat.id, command, (move) => this.run(move, reply))) return;
    if (command.type === 'clock') reply(undefined, room.loop.time);
    else if (room.cpu.delayMs > LONGEST_DELAY_MS && this.isNewMove(command)) reply(TOO_SLOW);
    else if (
      room.awaitsRematch &&
      room.loop.game.turnBased &&
      (command.type === 'input' || command.type === 'ask')
    )
      reply(NOT_BEGUN);
    else
      room.act(() => {
        // The client will send it again to the room's next node, if it matters.
        if (room.isMoving) return;
        // What the room was still to tell comes first, such as how its game ended.
        if (!room.isOpen)
          room.store.append().then(
            () => reply(NOT_IN_ROOM),
            () => reply(NOT_IN_ROOM),
          );
        else if (this.member.subscriber !== this.subscriber) reply(NOT_IN_ROOM);
        else {
          try {
            this.dispatch(command, reply);
          } catch (error) {
            reply(refusalOf(error, room.context.log));
          }
        }
      });
  }

  /** An ask that comes again may have been played, so it must get its first answer and no refusal. */
  private isNewMove(command: Command): boolean {
    if (command.type === 'ask') return !wasAsked(this.member, command.number);
    return FOR_THE_GAME.includes(command.type);
  }

  /** The commands whose answer comes later, or has fields. */
  private dispatch(command: Command, reply: Reply): void {
    const { room, member } = this;
    switch (command.type) {
      case 'publish':
        room.callbacks.fromMember(member, command, reply);
        break;
      case 'ask':
        answerAsk(room, member, command.number, () => this.input({ input: command.input }), reply);
        break;
      case 'leave':
        if (command.toMatch) {
          room.party.began(command.toMatch);
          room.outing.expectBack(member, command.toMatch);
        }
        if (command.toMatch || (command.forNow && room.presence.keepMsOf(member.seat))) {
          room.presence.drop(member);
          room.callbacks.afterPublishes(member, () => this.replyWhen(room.store.commit(), reply));
          break;
        }
        room.members.connect(member, undefined);
        room.callbacks.afterPublishes(member, () => {
          room
            .remove(member, 'left', undefined, reply)
            .catch((error) => reply(refusalOf(error, room.context.log)));
        });
        break;
      case 'close room':
        closeAsHost(room, member, () => reply(undefined, {}));
        break;
      case 'party queue':
        checkHost(room, member);
        this.mustPlay();
        if (!room.hostActs.take())
          throw new SnakepitError('rate-limited', 'You are queueing too fast. Wait a moment.');
        this.replyWhen(
          room.party.enter(command.request).then(() => ({})),
          reply,
        );
        break;
      case 'profile':
        this.replyWhen(changeProfile(room, member, command), reply);
        break;
      default:
        if (this.perform(command)) reply();
        else this.replyWhen(runHostCommand(room, member, command as HostCommand), reply);
    }
  }

  /** False if it is not a command that any member may give. */
  private perform(command: Command): boolean {
    const { room, member, subscriber } = this;
    switch (command.type) {
      case 'input':
        this.input(command);
        return true;
      case 'ready':
        this.chargeTurn();
        room.loop.run({ type: 'ready', playerId: member.seat.id });
        return true;
      case 'push':
        this.mustPlay();
        room.loop.positions.move(member, command.x, command.y);
        if (!room.loop.clock.isRunning) room.loop.start();
        return true;
      case 'party ready':
        room.party.answered(member);
        return true;
      case 'party leave queue':
        this.mustPlay();
        room.party.cancel(member);
        return true;
      case 'drop':
        room.presence.drop(member);
        return true;
      case 'step out':
        room.presence.expect(member);
        subscriber.end('moving');
        return true;
      case 'peer join':
      case 'peer leave':
        room.callbacks.chargeDeliveries(member, 1024);
        if (setPeer(room.members, member, command.type === 'peer join' ? command.offer : undefined)) {
          announcePeers(room.members);
          room.store.commit();
        }
        return true;
      case 'signal':
        passSignal(room.members, member, command.to, command.data);
        return true;
      case 'channel':
        room.callbacks.chargeDeliveries(
          member,
          command.data.length,
          new Set(command.except.filter((id) => room.members.byId.has(id))).size,
        );
        passChannelMessage(room.members, member, command);
        return true;
      default:
        return false;
    }
  }

  private input({ input, tick, seenTick }: Omit<PlayerInput, 'playerId'>): unknown {
    const { loop } = this.room;
    const present = loop.simulation.tick;
    this.chargeTurn();
    if (!loop.game.input) throw new SnakepitError('bad-request', `A ${loop.game.name} room takes no input.`);
    const playerId = this.member.seat.id;
    const isHost = this.room.members.host === playerId;
    const reply = loop.run({ type: 'input', playerId, input, tick, seenTick, isHost });
    if (tick !== undefined && tick <= present && !loop.game.turnBased)
      this.subscriber.deliver(packetOf('late', { tick, playedAt: present + 1 }));
    return reply;
  }

  /** In a turn-based game, whatever a player does sends a tick to everyone. */
  private chargeTurn(): void {
    const { loop, callbacks, members, context } = this.room;
    this.mustPlay();
    if (!loop.game.turnBased) return;
    // A move is priced by the tick before it. With no cap, one large tick would refuse every move from then on.
    const bytes = Math.min(loop.replication?.sentBytes ?? 0, context.config.maxDeliveriesPerSecond * 1024);
    callbacks.chargeDeliveries(this.member, bytes / members.byId.size);
  }

  private mustPlay(): void {
    if (this.member.seat.spectator)
      throw new SnakepitError('forbidden', 'Spectators only watch. Join as a player to play.');
  }

  private replyWhen(done: Promise<unknown>, reply: Reply): void {
    done.then(
      (fields) => reply(undefined, fields as object | undefined),
      (error) => reply(refusalOf(error, this.room.context.log)),
    );
  }
}
