import { setTimeout as delay } from 'node:timers/promises';
import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import { joinRoom } from '../rooms/admission.js';
import { type Directory, MOST_LISTED } from '../rooms/directory.js';
import type { LocalRooms } from '../rooms/local-rooms.js';
import { hasCode } from '../rooms/refusal.js';
import type { Room, RoomRequest } from '../rooms/room.js';
import type { RoomKind } from '../rooms/room-record.js';
import type { SeatRequest, Subscriber } from '../rooms/subscriber.js';
import { Adoption, CannotRun } from './adoption.js';
import { ARENA_LOCK, LISTED, OPEN_ARENAS, roomKeys } from './keys.js';
import type { Answer, ToOwner } from './messages.js';
import { Presence } from './presence.js';
import { RedisStore } from './redis-store.js';
import { RemoteMembers } from './remote-members.js';
import { NoAnswer, RemoteRooms } from './remote-rooms.js';
import { LEASE_MS } from './timing.js';

const RETRY_MS = 50;
/** Long enough for a dead owner's lease to run out. */
const PATIENCE_MS = LEASE_MS * 2;
const ARENA_LOCK_MS = 500;
const FIRST_EPOCH = 1;

const storeOf = (room: Room): RedisStore => room.store as RedisStore;

/** The rooms of all the nodes that share a Redis. */
export class Cluster implements Directory {
  private readonly presence: Presence;
  private readonly adoption: Adoption;
  private readonly remoteRooms: RemoteRooms;
  private readonly remoteMembers: RemoteMembers;

  constructor(
    url: string,
    private readonly rooms: LocalRooms,
  ) {
    this.presence = new Presence(url, rooms.context.log, {
      pulse: () => {
        const now = this.presence.now();
        for (const room of rooms.byKey.values()) storeOf(room).pulse(now);
      },
      message: (message) => this.receive(message as ToOwner | Answer),
      reset: () => this.dropLinks(undefined),
      beat: (ended, released) => {
        if (ended.length > 0) this.dropLinks(new Set(ended));
        // Whoever else was quicker has the room, and a failure is in the log.
        for (const key of released) if (!rooms.byKey.has(key)) this.adoption.locate(key).catch(() => {});
      },
    });
    this.adoption = new Adoption(this.presence, rooms);
    this.remoteRooms = new RemoteRooms(this.presence);
    this.remoteMembers = new RemoteMembers(this.presence, rooms);
  }

  start(): Promise<void> {
    return this.presence.start();
  }

  async create(options: CheckedOptions, kind: RoomKind): Promise<RoomSummary> {
    const room = this.rooms.open(options, kind);
    room.useStore(new RedisStore(room, this.presence, FIRST_EPOCH));
    await room.changes.committed(true);
    return room.summary;
  }

  join(key: string, request: SeatRequest, link: Subscriber): Promise<void> {
    return this.reach(key, true, {
      here: (room) => joinRoom(room, request, link),
      there: (owner) => this.remoteRooms.join(owner, key, request, link),
    });
  }

  ask(key: string, request: RoomRequest): Promise<RoomSummary> {
    return this.reach(key, request.type !== 'publish', {
      here: (room) => room.ask(request),
      there: (owner) => this.remoteRooms.ask(owner, key, request),
    });
  }

  async list(): Promise<RoomSummary[]> {
    const { redis } = this.presence;
    try {
      // By expiry, which puts rooms with members before those that wait empty.
      const keys = await redis.call<string[]>('zrange', LISTED, 0, MOST_LISTED - 1);
      const texts = await Promise.all(
        keys.map((key) => redis.call<string | null>('hget', roomKeys(key)[0], 'summary')),
      );
      const summaries = texts.flatMap((text): RoomSummary[] => (text ? [JSON.parse(text)] : []));
      return summaries.sort((a, b) => b.players - a.players);
    } catch {
      return this.rooms.list();
    }
  }

  async quickPlayKey(options: () => CheckedOptions, tried: ReadonlySet<string>): Promise<string> {
    const { redis } = this.presence;
    const find = async (): Promise<string | undefined> => {
      const nearby = this.rooms.openArena(tried);
      if (nearby) return nearby.key;
      const keys = await redis.call<string[]>('zrevrange', OPEN_ARENAS, 0, tried.size).catch(() => []);
      return keys.find((key) => !tried.has(key));
    };
    // One node at a time makes an arena, so that two people who arrive at once play together.
    for (let key = await find(); ; key = await find()) {
      if (key) return key;
      if (await redis.call('set', ARENA_LOCK, '', 'NX', 'PX', ARENA_LOCK_MS).catch(() => 'without Redis'))
        break;
      await delay(RETRY_MS);
    }
    try {
      return (await find()) ?? (await this.create(options(), 'quickPlay')).key;
    } finally {
      redis.call('del', ARENA_LOCK).catch(() => {});
    }
  }

  async stop(): Promise<void> {
    this.rooms.isStopping = true;
    await this.adoption.settled();
    await Promise.all([
      this.remoteRooms.stepOut(),
      ...Array.from(this.rooms.byKey.values(), (room) => this.handOver(room)),
    ]);
    this.remoteMembers.flush();
    await this.presence.stop();
    this.dropLinks(undefined);
  }

  private async handOver(room: Room): Promise<void> {
    const { log, metrics } = this.rooms.context;
    await room.freeze();
    if (await storeOf(room).release()) metrics.handover('released');
    else
      log.warn(
        { room: room.id },
        'A room could not be handed over; it goes on from its last checkpoint, if any',
      );
    room.moveOut('moving');
  }

  /** Keeps looking while the room is between owners. */
  private async reach<Result>(
    key: string,
    mayRepeat: boolean,
    { here, there }: { here(room: Room): Promise<Result>; there(owner: string): Promise<Result> },
  ): Promise<Result> {
    const deadline = performance.now() + PATIENCE_MS;
    for (;;) {
      try {
        const room = this.rooms.byKey.get(key);
        if (room) return await here(room);
        const owner = await this.adoption.locate(key);
        if (owner) return await there(owner);
      } catch (error) {
        const isHopeless = error instanceof CannotRun || (error instanceof NoAnswer && !mayRepeat);
        const isLate = this.rooms.isStopping || performance.now() > deadline;
        if (!hasCode(error, 'unavailable') || isHopeless || isLate) throw error;
        await delay(RETRY_MS);
      }
    }
  }

  private receive(message: ToOwner | Answer): void {
    if (message.type === 'answer') this.remoteRooms.answered(message);
    else this.remoteMembers.receive(message);
  }

  private dropLinks(inboxes: ReadonlySet<string> | undefined): void {
    this.remoteMembers.dropFrom(inboxes);
    this.remoteRooms.dropTo(inboxes);
  }
}
