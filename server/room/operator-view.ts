import { messageOf, type Refusal } from '../../shared/errors.js';
import type { OperatedRoom } from '../node/operator.js';
import { unstorable } from '../refusal.js';
import type { Packet } from '../replication/packet.js';
import { journalTextOf } from './journal.js';
import type { Room } from './room.js';

const MOST_STATE_BYTES = 2 ** 20;

/** What the operator may see of a room, and do to it. */
export class OperatorView implements OperatedRoom {
  constructor(private readonly room: Room) {}

  get id(): string {
    return this.room.id;
  }

  get count(): OperatedRoom['count'] {
    return this.room.members.count;
  }

  get names(): OperatedRoom['names'] {
    const { access, common, members } = this.room;
    return { keys: [access.joinKey, access.record.watchKey], game: common.game, members: members.seats };
  }

  describe(): ReturnType<OperatedRoom['describe']> {
    const { id, common, kind, members, loop } = this.room;
    const { game, maxPlayers, tickRate } = common;
    const { tick } = loop.simulation;
    const quickPlay = kind === 'quickPlay';
    return { id, game, public: common.public, quickPlay, ...members.count, maxPlayers, tickRate, tick };
  }

  details(): ReturnType<OperatedRoom['details']> {
    const { options, members, loop } = this.room;
    return {
      options: { ...options },
      members: members.seats.map(({ id, name, user, account, spectator, away, isBot }) => {
        return { id, name, user, account, spectator, away: !!away, host: id === members.host, bot: isBot };
      }),
      ...this.readState(),
      ...(loop.journal && { hasJournal: true }),
    };
  }

  journal(): string {
    return journalTextOf(this.room);
  }

  announce(packet: Packet): number {
    const { members } = this.room;
    const { length } = members.subscribers;
    members.broadcast(packet);
    return length;
  }

  async removeMember(id: string, refusal: Refusal): Promise<boolean> {
    this.room.checkOpen();
    const member = this.room.members.byId.get(id);
    if (member) await this.room.remove(member, 'removed', refusal);
    return !!member;
  }

  async close(message: string): Promise<void> {
    this.room.checkOpen();
    await this.room.close('closed', message);
  }

  private readState(): { state: unknown; stateBytes: number; stateError?: string } {
    const { loop, common } = this.room;
    let state: unknown;
    try {
      ({ state } = loop.simulation.save());
      const text = JSON.stringify(state) ?? 'null';
      const stateBytes = Buffer.byteLength(text);
      return { state: stateBytes <= MOST_STATE_BYTES ? JSON.parse(text) : null, stateBytes };
    } catch (error) {
      return { state: null, stateBytes: 0, stateError: messageOf(unstorable(common.game, state, error)) };
    }
  }
}
