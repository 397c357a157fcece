import { createHash } from 'node:crypto';
import { type Refusal, SnakepitError } from '../../../shared/errors.js';
import type { QueueRequest, QueueStatus } from '../../../shared/events.js';
import type { RunningSearch, TicketRequest } from '../../matchmaking/queues/searches.js';
import { randomId } from '../../random-id.js';
import { movingAway, refusalOf } from '../../refusal.js';
import { packetOf } from '../../replication/packet.js';
import type { Member } from '../member.js';
import { resumeTokenOf } from '../resume-token.js';
import type { RoomScope } from '../scope.js';
import type { Subscriber } from '../subscriber.js';
import type { Outing } from './outing.js';
import type { PartyRecord } from './records.js';

/** How long a player has to answer the first call, and a later one, which may go into a link that has just died. */
const FIRST_CALL_MS = 3000;
const LATER_CALL_MS = 20_000;
const RETRY_MS = 1000;
/** A party that fails this often in a row to enter the queue, or to reach its match, gives up. */
const MOST_FAILURES = 10;

const leftQueue = (message: string): Refusal => ({ code: 'left-queue', message });
const attemptOf = (ticket: string, playerId: string): string =>
  createHash('sha256').update(`${ticket} ${playerId}`).digest('base64url');

/**
 * A room's players as one ticket. It is in the queue only while each of them is connected and has answered a call on
 * that connection, so no one is matched who has gone or whose client can't go along.
 */
export class Party {
  record: PartyRecord | undefined;
  private search: RunningSearch | undefined;
  /** The connections that have been called, and whether each has answered. */
  private called = new WeakMap<Subscriber, boolean>();
  /** Set until the ticket has first entered the queue. */
  private asker: { resolve(): void; reject(error: Error): void } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isLookDue = false;
  private failures = 0;

  constructor(
    private readonly room: RoomScope,
    private readonly outing: Outing,
    record: PartyRecord | undefined,
  ) {
    this.record = record;
  }

  /** Resolves when the ticket is in the queue. */
  enter({ game = this.room.common.game, queue, bots = false }: QueueRequest): Promise<void> {
    const { room, players } = this;
    if (this.record) throw new SnakepitError('bad-request', 'Your party is in a queue already.');
    const names = players.map(({ seat: { id, name } }) => ({ id, name }));
    const record = { ticket: `party ${randomId(16)}`, game, queue, wantsBots: bots, players: names };
    room.context.queues.check(this.requestOf(record));
    const absent = players.find(({ subscriber }) => !subscriber);
    if (absent)
      throw new SnakepitError(
        'bad-request',
        `${absent.seat.name} is away. Wait, or remove them from the room.`,
      );
    this.record = record;
    this.failures = 0;
    return new Promise((resolve, reject) => {
      this.asker = { resolve, reject };
      this.callAnew();
    });
  }

  answered({ subscriber }: Member): void {
    if (!subscriber || !this.called.has(subscriber)) return;
    this.called.set(subscriber, true);
    this.changed();
  }

  cancel({ seat }: Member): void {
    this.leave(leftQueue(`${seat.name} took the party out of the queue.`));
  }

  /** A member has come, gone, dropped or returned. */
  changed(): void {
    if (!this.record || this.isLookDue) return;
    this.isLookDue = true;
    queueMicrotask(() => {
      this.isLookDue = false;
      this.look();
    });
  }

  /** The match has begun, and the players' seats here wait for them. */
  began(key: string): void {
    const { record, room } = this;
    if (record?.found !== key) return;
    this.record = undefined;
    this.halt(true);
    for (const member of this.players)
      if (this.isOnTicket(member, record)) this.outing.expectBack(member, key);
    room.announce();
  }

  /** Learns what became of the match that was found, after a failure or in a room that has come from a checkpoint. */
  askMatch(): void {
    const { record, room } = this;
    const key = record?.found;
    if (!record || !key) return;
    room.context.queues.outcome(key, record.ticket).then(
      ({ hasBegun, refusal }) => {
        const wasPlayed = hasBegun || refusal?.code === 'room-closed';
        room.act(() => room.isOpen && (wasPlayed ? this.began(key) : this.wentBack(record)));
      },
      () => {
        if (room.isOpen) this.timer = setTimeout(() => this.askMatch(), RETRY_MS);
      },
    );
  }

  /** The room is closing or moving. */
  stop(): void {
    this.halt(true);
    if (!this.asker) return;
    this.asker.reject(movingAway());
    // The host has heard that the party is not in the queue, so the room's next node must not put it there.
    this.record = this.asker = undefined;
  }

  private get players(): Member[] {
    return [...this.room.members.byId.values()].filter(({ seat }) => !seat.spectator && !seat.isBot);
  }

  private isOnTicket({ seat }: Member, { players }: PartyRecord): boolean {
    return players.some(({ id }) => id === seat.id);
  }

  private requestOf({ ticket, game, queue, wantsBots }: PartyRecord): TicketRequest {
    const players = this.players.map(({ seat }) => ({
      attempt: attemptOf(ticket, seat.id),
      account: seat.account,
      user: seat.user,
      color: seat.color,
      party: resumeTokenOf(this.room.key, seat),
    }));
    return { id: ticket, game, queue, wantsBots, players };
  }

  private look(): void {
    const { record, room, players } = this;
    if (!record || !room.isOpen) return;
    const leaver = record.players.find(({ id }) => !room.members.byId.has(id));
    const newcomer = players.find((member) => !this.isOnTicket(member, record));
    const isAnyAway = players.some(({ subscriber }) => !subscriber);
    if (record.found) {
      // The match alone knows whether it has begun. Its outcome comes either way.
      if (leaver || isAnyAway) room.context.queues.outcome(record.found, record.ticket, true).catch(() => {});
    } else if (leaver)
      this.leave(leftQueue(`The party has left the queue, because ${leaver.name} has left.`));
    else if (newcomer)
      this.leave(leftQueue(`The party has left the queue, because ${newcomer.seat.name} has joined.`));
    else if (!isAnyAway && players.every((member) => this.hasAnswered(member))) this.start(record);
    else {
      if (this.search) this.halt(true);
      this.call();
    }
  }

  private hasAnswered({ subscriber }: Member): boolean {
    return !!subscriber && this.called.get(subscriber) === true;
  }

  private callAnew(): void {
    this.called = new WeakMap();
    this.changed();
  }

  private call(): void {
    for (const { subscriber } of this.players) {
      if (!subscriber || this.called.has(subscriber)) continue;
      this.called.set(subscriber, false);
      subscriber.deliver(packetOf('party call'));
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.giveUpOnSilent(), this.asker ? FIRST_CALL_MS : LATER_CALL_MS);
    }
  }

  /** Later on, one whose link is known to be lost has as long as its seat is held. */
  private giveUpOnSilent(): void {
    const silent = this.players.find(
      (member) => (this.asker || member.subscriber) && !this.hasAnswered(member),
    );
    if (!silent) return;
    const message = `${silent.seat.name} can't go along: their game does not answer, and may be too old for queues.`;
    this.leave({ code: this.asker ? 'unsupported' : 'left-queue', message });
  }

  private start(record: PartyRecord): void {
    const { room } = this;
    if (this.search) return;
    clearTimeout(this.timer);
    const failed = (error: unknown): void => this.failed(refusalOf(error, room.context.log));
    try {
      const search = room.context.queues.start(this.requestOf(record), {
        status: (status) => this.tellStatus(status),
        found: (key) => this.found(record, key),
        wentBack: () => this.wentBack(record),
        began: (key) => room.act(() => room.isOpen && this.began(key)),
        left: (refusal) => this.failed(refusal),
      });
      this.search = search;
      search.entered.then(
        () => this.search === search && this.entered(),
        (error) => this.search === search && failed(error),
      );
    } catch (error) {
      failed(error);
    }
  }

  private entered(): void {
    const { asker, room } = this;
    if (!asker) return;
    this.asker = undefined;
    room.announce();
    room.store.commit().then(asker.resolve, asker.reject);
  }

  /** The first one tells the players that they are in the queue, so it waits until that is stored. */
  private tellStatus(status: QueueStatus): void {
    const { store, members } = this.room;
    this.entered();
    store.append(() => members.broadcast(packetOf('party status', status)));
  }

  private found(record: PartyRecord, key: string): void {
    const { room } = this;
    this.entered();
    record.found = key;
    room.store.commit(() => {
      if (this.record?.found !== key) return;
      for (const { id } of record.players) {
        const packet = packetOf('party match', { room: key, attempt: attemptOf(record.ticket, id) });
        room.members.byId.get(id)?.subscriber?.deliver(packet);
      }
    });
  }

  private wentBack(record: PartyRecord): void {
    record.found = undefined;
    this.changed();
  }

  private failed(refusal: Refusal): void {
    const { record } = this;
    if (!record) return;
    // With `replaced`, the room's last node has woken, and sent the ticket before it knew that the room had moved.
    const isPassing = refusal.code === 'unavailable' || refusal.code === 'replaced';
    if (!isPassing || this.asker || ++this.failures >= MOST_FAILURES) {
      this.leave(refusal);
      return;
    }
    this.halt(true);
    this.called = new WeakMap();
    // Its match may have begun all the same.
    this.timer = setTimeout(() => (record.found ? this.askMatch() : this.changed()), RETRY_MS);
  }

  private leave(refusal: Refusal): void {
    const { record, room, asker } = this;
    if (!record || !room.isOpen) return;
    this.record = this.asker = undefined;
    this.halt(false);
    if (asker) asker.reject(new SnakepitError(refusal.code, refusal.message));
    room.store.commit(() => {
      room.members.broadcast(packetOf('party left', refusal));
      if (room.isOpen) room.announce();
    });
  }

  private halt(forNow: boolean): void {
    clearTimeout(this.timer);
    void this.search?.stop(forNow);
    this.search = undefined;
  }
}
