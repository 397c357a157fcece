import { setTimeout as delay } from 'node:timers/promises';
import type { RoomSummary } from '../../shared/room-types.js';
import type { Directory } from '../directory/directory.js';
import type { LocalRooms } from '../directory/local-rooms.js';
import type { Slot } from '../directory/slot.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { Machine } from '../machine.js';
import type { Table } from '../matchmaking/quick-play.js';
import type { NodeQuery } from '../node/queries.js';
import { type ConnectionEvents, outOfTouch, RedisConnection } from '../redis/connection.js';
import { LEASE_MS, REST_PULSE_MS } from '../redis/timing.js';
import { hasCode, movingAway, noSuchRoom, refusalOf } from '../refusal.js';
import type { RoomKind } from '../room/record.js';
import type { RoomRequest } from '../room/requests.js';
import type { Room } from '../room/room.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';
import { checkLastingCaps, lastingCaps } from '../store/lasting-caps.js';
import { RedisBackend } from '../store/redis/backend.js';
import { KnownRooms } from '../store/redis/known-rooms.js';
import { Renewals } from '../store/redis/renewals.js';
import { noteStuckRequest, turnOfRequest } from '../watchdog/requests.js';
import { Adoption, CannotRun } from './adoption.js';
import { DormantInRedis } from './dormant-in-redis.js';
import { departInTurn, departureOf } from './handover.js';
import { joinHere } from './local-join.js';
import type { Answer, InboxMessage, SentQuestion } from './messages.js';
import { Names } from './names.js';
import { NodeAddresses } from './node-addresses.js';
import { Pools } from './pools.js';
import { listRooms } from './public-list.js';
import { RedisTickets } from './redis-tickets.js';
import { RemoteMembers } from './remote-members.js';
import { RemoteRooms } from './remote-rooms.js';
import { NoAnswer, Rpc } from './rpc.js';
import { Stragglers } from './stragglers.js';

const RETRY_MS = 50;
/** Long enough for a dead owner's lease to run out. */
const PATIENCE_MS = LEASE_MS * 2;
/** How long a lasting room counts toward the caps before it is first stored. */
const RESERVATION_MS = 10_000;

/** The rooms of all the nodes that share a Redis. */
export class Cluster implements Directory {
  readonly keepsRooms = true;
  readonly addresses: NodeAddresses;
  readonly dormant: DormantInRedis;
  private readonly redis: RedisConnection;
  private readonly known: KnownRooms;
  private readonly renewals: Renewals;
  private readonly stragglers: Stragglers;
  private readonly adoption: Adoption;
  readonly pools: Pools;
  readonly tickets: RedisTickets;
  readonly names: Names;
  private readonly rpc: Rpc;
  private readonly remoteRooms: RemoteRooms;
  private readonly remoteMembers: RemoteMembers;
  /** When the resting rooms last had a pulse. */
  private pulsedAllAt = -Infinity;

  constructor(
    url: string,
    private readonly rooms: LocalRooms,
    machine?: Machine,
  ) {
    const { config, log } = rooms.context;
    const events: ConnectionEvents = {
      pulse: () => this.pulse(),
      message: (message) => this.receive(message as InboxMessage),
      reset: () => {
        this.stragglers.broke();
        this.dropLinks(undefined);
      },
      returned: () => this.known.eraseClosed(),
      ended: (inboxes) => this.dropLinks(inboxes),
      unowned: (keys) => {
        // Whoever else was quicker has the room, and a failure is in the log.
        for (const key of keys) if (!rooms.slots.has(key)) this.adoption.locate(key).catch(() => {});
      },
    };
    this.redis = new RedisConnection(url, config.nodeUrl, log, events, machine?.id);
    const storedMs = LEASE_MS + Math.max(config.emptySeconds * 1000, config.resumeSeconds * 1000, LEASE_MS);
    const { redis } = this;
    this.known = new KnownRooms(redis, Math.round(storedMs));
    this.renewals = new Renewals(redis);
    this.stragglers = new Stragglers(redis);
    this.addresses = new NodeAddresses(redis, config.nodeUrl, machine);
    this.adoption = new Adoption(redis, this.known, this.renewals, this.stragglers, rooms);
    this.dormant = new DormantInRedis(redis);
    this.pools = new Pools(redis);
    this.tickets = new RedisTickets(redis);
    this.names = new Names(redis, this.adoption);
    this.rpc = new Rpc(redis);
    this.remoteRooms = new RemoteRooms(redis, (key) => this.known.heardClosed(key));
    this.remoteMembers = new RemoteMembers(redis, rooms, this.addresses);
  }

  /** This node's name in Redis. */
  get node(): string {
    return this.redis.node;
  }

  get isReady(): boolean {
    return this.redis.isOnline;
  }

  start(): Promise<void> {
    return this.redis.start();
  }

  async create(options: CheckedOptions, kind: RoomKind, pool?: string): Promise<RoomSummary> {
    const { redis, rooms } = this;
    const { config, log } = rooms.context;
    const turn = turnOfRequest(options.common.game, 'setup', options.given);
    if (turn) await turn;
    if (redis.quorum.isLost) throw outOfTouch();
    const record = rooms.newRecord(options, kind, pool);
    const open = (): Promise<RoomSummary> =>
      rooms.open(record, options, new RedisBackend(record, redis, this.known, this.renewals, log));
    if (!record.lasting) return open();

    // Checked and counted at one stroke, and under the room's own id, so that those who ask at once get all there is.
    const { creator } = record.lasting;
    const sets = redis.keys.lasting(creator);
    const counts = await redis
      .call<[number, number]>(
        'count_lasting',
        sets,
        record.id,
        RESERVATION_MS,
        ...lastingCaps(config, creator),
      )
      .catch(() => Promise.reject(outOfTouch()));
    checkLastingCaps(config, creator, ...counts);
    return open().catch(async (error) => {
      await Promise.allSettled(sets.map((set) => redis.call('zrem', set, record.id)));
      throw error;
    });
  }

  join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    return this.reach(key, true, {
      here: (slot) => joinHere(slot, request, subscriber),
      there: (owner, ownKey) => this.remoteRooms.join(owner, ownKey, request, subscriber),
    });
  }

  request(key: string, request: RoomRequest): Promise<RoomSummary> {
    return this.reach(key, request.type !== 'publish' && request.type !== 'command', {
      here: (slot) => slot.request(request),
      there: async (owner, ownKey) => {
        const { summary, isShelved } = await this.rpc.call(owner, { type: 'ask', key: ownKey, request });
        if (request.type === 'close' && !isShelved) this.known.heardClosed(ownKey);
        return summary as RoomSummary;
      },
    });
  }

  list(game?: string): Promise<RoomSummary[]> {
    return listRooms(this.redis, game).catch(() => this.rooms.list(game));
  }

  tablesHere(pool: string): Iterable<Table> {
    return this.rooms.tablesHere(pool);
  }

  async queryEveryNode(question: NodeQuery): Promise<unknown[]> {
    const [own, others] = await Promise.all([this.rooms.answer(question), this.rpc.queryOthers(question)]);
    return [own, ...others];
  }

  async stop(): Promise<void> {
    this.rooms.isStopping = true;
    await this.adoption.settled();
    await departInTurn([
      ...Array.from(this.rooms.slots.values(), departureOf),
      ...this.remoteRooms.departures(),
    ]);
    this.remoteMembers.flush();
    await this.redis.stop();
    this.dropLinks(undefined);
  }

  private pulse(): void {
    const { quorum, returnedAt } = this.redis;
    const { isLost } = quorum;
    const now = performance.now();
    void this.stragglers.pulse(now);
    const isForAll = now >= this.pulsedAllAt + REST_PULSE_MS || this.pulsedAllAt < returnedAt;
    if (isForAll) this.pulsedAllAt = now;
    for (const slot of this.rooms.slots.values()) {
      if (slot.store.isAtRest && !isForAll) continue;
      slot.pulse();
      if (isLost && slot.room?.isOpen) sendAway(slot.room);
    }
  }

  /** Keeps looking while the room is between owners. */
  private async reach<Result>(
    asked: string,
    mayRepeat: boolean,
    {
      here,
      there,
    }: { here(slot: Slot): Promise<Result>; there(owner: string, key: string): Promise<Result> },
  ): Promise<Result> {
    const { redis } = this;
    const deadline = performance.now() + PATIENCE_MS;
    for (let key = asked; ; ) {
      try {
        const slot = this.rooms.find(key);
        if (slot && !redis.quorum.holdsSince(redis.brokeAt) && !redis.isOnline) throw outOfTouch();
        if (slot) return await here(slot);
        const location = await this.adoption.locate(key);
        key = location.key;
        if (location.owner) return await there(location.owner, key);
      } catch (error) {
        // One who came by an alias must not learn the room's own key.
        if (key !== asked && hasCode(error, 'no-such-room')) throw noSuchRoom(asked);
        const isHopeless = error instanceof CannotRun || (error instanceof NoAnswer && !mayRepeat);
        const isLate = this.rooms.isStopping || redis.quorum.isLost || performance.now() > deadline;
        if (!hasCode(error, 'unavailable') || isHopeless || isLate) throw error;
        await delay(RETRY_MS);
      }
    }
  }

  private receive(message: InboxMessage): void {
    if (message.type === 'answer') this.rpc.answered(message);
    else if (message.type === 'ask' || message.type === 'question') this.answer(message);
    else if (message.type === 'stuck') noteStuckRequest(message.subject, message.isStopped);
    else this.remoteMembers.receive(message);
  }

  private async answer(asked: SentQuestion): Promise<void> {
    const answer: Answer = { type: 'answer', call: asked.call };
    try {
      if (asked.type === 'question') answer.value = await this.rooms.answer(asked.question);
      else {
        const slot = this.rooms.slots.get(asked.key);
        // The asker then looks for the room again.
        if (!slot) throw movingAway();
        answer.summary = await slot.request(asked.request);
        answer.isShelved = slot.hasRemains;
      }
    } catch (error) {
      answer.refusal = refusalOf(error, this.rooms.context.log);
    }
    await this.redis.tell(asked.from, asked.type === 'ask' ? asked.key : asked.from, answer);
  }

  private dropLinks(inboxes: ReadonlySet<string> | undefined): void {
    this.remoteMembers.dropFrom(inboxes);
    this.remoteRooms.dropTo(inboxes);
    this.rpc.dropTo(inboxes);
  }
}

/** This node is cut off, so the room's members should resume through another, which will have taken the room. */
function sendAway(room: Room): void {
  for (const member of room.members.byId.values()) {
    const { subscriber } = member;
    if (!subscriber) continue;
    room.presence.expect(member);
    subscriber.end('lost');
  }
}
