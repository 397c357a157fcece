import { setTimeout as delay } from 'node:timers/promises';
import type { RoomSummary } from '../../shared/room-types.js';
import type { Directory } from '../directory/directory.js';
import type { LocalRooms } from '../directory/local-rooms.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { NodeQuestion } from '../node/queries.js';
import { outOfTouch, RedisConnection } from '../redis/connection.js';
import { LEASE_MS } from '../redis/timing.js';
import { hasCode, movingAway, noSuchRoom, refusalOf } from '../refusal.js';
import type { RoomKind } from '../room/record.js';
import { askRoom, type RoomRequest } from '../room/requests.js';
import type { Room } from '../room/room.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';
import { RedisStore, type StoreOwner, storeOf } from '../store/redis/backend.js';
import { KnownRooms } from '../store/redis/known-rooms.js';
import { Adoption, CannotRun } from './adoption.js';
import { departInTurn, departureOf } from './handover.js';
import { joinHere } from './local-join.js';
import type { Answer, InboxMessage, SentQuestion } from './messages.js';
import { NodeAddresses } from './node-addresses.js';
import { Pools } from './pools.js';
import { listRooms } from './public-list.js';
import { RemoteMembers } from './remote-members.js';
import { RemoteRooms } from './remote-rooms.js';
import { NoAnswer, Questions } from './rpc.js';
import { ShardTurns } from './shard-turns.js';
import { Shelf } from './shelf.js';

const RETRY_MS = 50;
/** Long enough for a dead owner's lease to run out. */
const PATIENCE_MS = LEASE_MS * 2;
const FIRST_EPOCH = 1;

/** The rooms of all the nodes that share a Redis. */
export class Cluster implements Directory {
  readonly keepsRooms = true;
  readonly addresses: NodeAddresses;
  private readonly redis: RedisConnection;
  private readonly stores: StoreOwner;
  private readonly adoption: Adoption;
  private readonly pools: Pools;
  private readonly questions: Questions;
  private readonly remoteRooms: RemoteRooms;
  private readonly remoteMembers: RemoteMembers;

  constructor(
    url: string,
    private readonly rooms: LocalRooms,
  ) {
    const { config, log } = rooms.context;
    this.redis = new RedisConnection(url, config.nodeUrl, log, {
      pulse: () => this.pulse(),
      message: (message) => this.receive(message as InboxMessage),
      reset: () => this.dropLinks(undefined),
      returned: () => this.stores.known.eraseClosed(),
      ended: (inboxes) => this.dropLinks(inboxes),
      released: (keys) => {
        // Whoever else was quicker has the room, and a failure is in the log.
        for (const key of keys) if (!rooms.byKey.has(key)) this.adoption.locate(key).catch(() => {});
      },
    });
    const storedMs = LEASE_MS + Math.max(config.emptySeconds * 1000, config.resumeSeconds * 1000, LEASE_MS);
    const { redis } = this;
    const known = new KnownRooms(redis, Math.round(storedMs));
    this.stores = { redis, known, shelf: new Shelf(redis, config), turns: new ShardTurns(redis) };
    this.addresses = new NodeAddresses(redis, config.nodeUrl);
    this.adoption = new Adoption(this.stores, rooms);
    this.pools = new Pools(redis);
    this.questions = new Questions(redis);
    this.remoteRooms = new RemoteRooms(redis, (key) => known.heardClosed(key));
    this.remoteMembers = new RemoteMembers(redis, rooms, this.addresses);
  }

  get isReady(): boolean {
    return this.redis.isOnline;
  }

  start(): Promise<void> {
    return this.redis.start();
  }

  async create(options: CheckedOptions, kind: RoomKind, pool?: string): Promise<RoomSummary> {
    if (this.redis.quorum.isLost) throw outOfTouch();
    const open = async (): Promise<RoomSummary> => {
      const room = this.rooms.open(options, kind, pool, this.stores.turns.newKey());
      room.useStore(new RedisStore(room, this.stores, FIRST_EPOCH));
      await room.changes.committed(true);
      return room.summary;
    };
    return options.common.lasting ? this.stores.shelf.withinCaps(options.creator ?? '', open) : open();
  }

  join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    return this.reach(key, true, {
      here: (room) => joinHere(room, request, subscriber),
      there: (owner, ownKey) => this.remoteRooms.join(owner, ownKey, request, subscriber),
    });
  }

  ask(key: string, request: RoomRequest): Promise<RoomSummary> {
    return this.reach(key, request.type !== 'publish' && request.type !== 'command', {
      here: (room) => askRoom(room, request),
      there: async (owner, ownKey) => {
        const { summary } = await this.questions.ask(owner, { type: 'ask', key: ownKey, request });
        if (request.type === 'close') this.stores.known.heardClosed(ownKey);
        return summary as RoomSummary;
      },
    });
  }

  list(game?: string): Promise<RoomSummary[]> {
    return listRooms(this.redis, game).catch(() => this.rooms.list(game));
  }

  async quickPlayKey(
    pool: string,
    makeOptions: () => Promise<CheckedOptions>,
    tried: ReadonlySet<string>,
  ): Promise<string> {
    const { matchmaker } = this.rooms;
    const make = async (): Promise<string> => (await this.create(await makeOptions(), 'quickPlay', pool)).key;
    const findHere = (): string | undefined => matchmaker.fullest(pool, tried)?.key;
    return (await this.pools.find(pool, tried, make)) ?? matchmaker.findOrMake(pool, findHere, make);
  }

  async askEveryNode(question: NodeQuestion): Promise<unknown[]> {
    const [own, others] = await Promise.all([
      this.rooms.answer(question),
      this.questions.askOthers(question),
    ]);
    return [own, ...others];
  }

  async stop(): Promise<void> {
    this.rooms.isStopping = true;
    await this.adoption.settled();
    await departInTurn([
      ...Array.from(this.rooms.byKey.values(), departureOf),
      ...this.remoteRooms.departures(),
    ]);
    await Promise.all([this.stores.known.settled(), this.stores.shelf.stop()]);
    this.remoteMembers.flush();
    await this.redis.stop();
    this.dropLinks(undefined);
  }

  private pulse(): void {
    const now = this.redis.now();
    const { isLost } = this.redis.quorum;
    this.stores.turns.resetCounts();
    for (const room of this.rooms.byKey.values()) {
      storeOf(room).pulse(now);
      if (isLost && room.isOpen) sendAway(room);
    }
  }

  /** Keeps looking while the room is between owners. */
  private async reach<Result>(
    asked: string,
    mayRepeat: boolean,
    {
      here,
      there,
    }: { here(room: Room): Promise<Result>; there(owner: string, key: string): Promise<Result> },
  ): Promise<Result> {
    const { redis } = this;
    const deadline = performance.now() + PATIENCE_MS;
    for (let key = asked; ; ) {
      try {
        const room = this.rooms.find(key);
        if (room && !redis.quorum.holdsSince(redis.brokeAt) && !redis.isOnline) throw outOfTouch();
        if (room) return await here(room);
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
    if (message.type === 'answer') this.questions.answered(message);
    else if (message.type === 'ask' || message.type === 'question') this.answer(message);
    else this.remoteMembers.receive(message);
  }

  private async answer(asked: SentQuestion): Promise<void> {
    const answer: Answer = { type: 'answer', call: asked.call };
    try {
      if (asked.type === 'question') answer.value = await this.rooms.answer(asked.question);
      else {
        const room = this.rooms.byKey.get(asked.key);
        // The asker then looks for the room again.
        if (!room) throw movingAway();
        answer.summary = await askRoom(room, asked.request);
      }
    } catch (error) {
      answer.refusal = refusalOf(error, this.rooms.context.log);
    }
    await this.redis.tell(asked.from, asked.type === 'ask' ? asked.key : asked.from, answer);
  }

  private dropLinks(inboxes: ReadonlySet<string> | undefined): void {
    this.remoteMembers.dropFrom(inboxes);
    this.remoteRooms.dropTo(inboxes);
    this.questions.dropTo(inboxes);
  }
}

/** This node is cut off, so the room's members should resume through another, which will have taken the room. */
function sendAway(room: Room): void {
  for (const member of room.members.byId.values()) {
    const { subscriber } = member;
    if (!subscriber) continue;
    room.hold(member, 'moving');
    subscriber.end('lost');
  }
}
