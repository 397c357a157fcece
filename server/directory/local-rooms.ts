import { SnakepitError } from '../../shared/errors.js';
import { randomRoomKey } from '../../shared/room-key.js';
import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { Table } from '../matchmaking/quick-play.js';
import type { Census } from '../metrics.js';
import { answerQuery } from '../node/operator.js';
import type { NodeQuery } from '../node/queries.js';
import { movingAway, noSuchRoom } from '../refusal.js';
import type { RoomContext } from '../room/context.js';
import { OperatorView } from '../room/operator-view.js';
import { newRoomRecord, type RoomKind, type RoomRecord } from '../room/record.js';
import type { RoomRequest } from '../room/requests.js';
import type { Room } from '../room/room.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';
import type { Backend } from '../store/backend.js';
import { restoreRoom, type StoredTexts } from '../store/restore.js';
import { GameStopped } from '../watchdog/calls.js';
import { type Directory, MOST_LISTED } from './directory.js';
import { type Registry, Slot } from './slot.js';

/** The rooms that this process runs. Alone, it is the whole directory. */
export class LocalRooms implements Directory, Registry {
  readonly keepsRooms: boolean = false;
  readonly slots = new Map<string, Slot>();
  isStopping = false;
  /** What each slot was last entered with. */
  private readonly entered = new Map<Slot, { room: Room | undefined; aliases: string[] }>();
  private readonly byAlias = new Map<string, Slot>();
  private readonly openRooms = new Set<Room>();
  private readonly publicRooms = new Set<Room>();
  private readonly byPool = new Map<string, Set<Room>>();
  /** Closed slots that hold an ending, oldest first. */
  private readonly ended = new Set<Slot>();

  constructor(readonly context: RoomContext) {}

  async start(): Promise<void> {}

  async create(options: CheckedOptions, kind: RoomKind, pool?: string): Promise<RoomSummary> {
    if (options.common.lasting)
      throw new SnakepitError(
        'bad-request',
        'lasting: this server keeps no rooms. It needs --keep-rooms or --redis.',
      );
    const { game } = options.common;
    if (this.context.games.get(game)?.room?.keepDays)
      throw new SnakepitError(
        'unsupported',
        `A ${game} room is kept for days, which needs --keep-rooms or --redis.`,
      );
    return this.open(this.newRecord(options, kind, pool), options, undefined);
  }

  newRecord(options: CheckedOptions, kind: RoomKind, pool: string | undefined): RoomRecord {
    let key = randomRoomKey();
    while (this.find(key)) key = randomRoomKey();
    return newRoomRecord(options, kind, pool, key);
  }

  /** Starts a new room at once, and resolves when it is stored. */
  async open(
    record: RoomRecord,
    options: CheckedOptions,
    backend: Backend | undefined,
  ): Promise<RoomSummary> {
    const room = new Slot({ room: record }, backend, this).open(options);
    await room.store.commit();
    return room.summary;
  }

  /** Goes on with a stored room, or throws the reason why this node can't. */
  restore(
    texts: StoredTexts,
    backendOf: (record: RoomRecord) => Backend,
    how: 'adopted' | 'recovered',
  ): Slot {
    const open = (stored: StoredTexts): Slot => {
      const restored = restoreRoom(stored, this.context);
      const slot = new Slot(restored, backendOf(restored.room), this);
      slot.restore(restored);
      if (!restored.room.isDormant) this.context.metrics.handover(how);
      return slot;
    };
    try {
      return open(texts);
    } catch (error) {
      // Left for another node, its `migrate` or `storedState` would hang that one too.
      if (error instanceof GameStopped) return open({ ...texts, wasStopped: () => true });
      throw error;
    }
  }

  /** By its own key or by an alias. */
  find(key: string): Slot | undefined {
    return this.slots.get(key) ?? this.byAlias.get(key);
  }

  join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    return this.reach(key, (slot) => slot.join(request, subscriber));
  }

  request(key: string, request: RoomRequest): Promise<RoomSummary> {
    return this.reach(key, (slot) => slot.request(request));
  }

  async list(game?: string): Promise<RoomSummary[]> {
    return [...this.publicRooms]
      .filter(({ isListed, common }) => isListed && (game === undefined || common.game === game))
      .sort((a, b) => b.members.count.players - a.members.count.players)
      .slice(0, MOST_LISTED)
      .map((room) => room.summary);
  }

  *tablesHere(pool: string): Iterable<Table> {
    for (const room of this.byPool.get(pool) ?? [])
      if (room.offeredSeats > 0) yield { key: room.access.joinKey, players: room.members.count.players };
  }

  answer(query: NodeQuery): Promise<unknown> {
    const rooms = Array.from(this.openRooms, (room) => new OperatorView(room));
    return answerQuery(rooms, this.context.metrics, query);
  }

  async queryEveryNode(query: NodeQuery): Promise<unknown[]> {
    return [await this.answer(query)];
  }

  census(): Omit<Census, 'connections'> {
    const census = { rooms: this.openRooms.size, players: 0, spectators: 0 };
    for (const { members } of this.openRooms) {
      census.players += members.count.players - members.bots;
      census.spectators += members.count.spectators;
    }
    return census;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await Promise.all(Array.from(this.slots.values(), (slot) => slot.stop()));
  }

  checkSpace(): void {
    if (this.isStopping) throw movingAway();
    if (this.openRooms.size >= this.context.config.maxRooms)
      throw new SnakepitError('rate-limited', 'The server has as many rooms as it may. Try again later.');
  }

  changed(slot: Slot): void {
    const { room, listing } = slot;
    this.withdraw(slot);
    this.slots.set(slot.key, slot);
    this.entered.set(slot, { room, aliases: listing.aliases });
    for (const alias of listing.aliases) this.byAlias.set(alias, slot);
    if (room) {
      this.openRooms.add(room);
      if (room.common.public) this.publicRooms.add(room);
      if (room.pool !== undefined)
        this.byPool.set(room.pool, (this.byPool.get(room.pool) ?? new Set()).add(room));
    } else if (slot.endings.length > 0 && this.ended.add(slot).size > this.context.config.maxRooms) {
      const [oldest = slot] = this.ended;
      this.ended.delete(oldest);
      oldest.dropEndings();
    }
  }

  remove(slot: Slot): void {
    this.withdraw(slot);
    this.slots.delete(slot.key);
  }

  /** Brings the key's room into memory, if it is elsewhere. */
  protected async load(_key: string): Promise<void> {}

  private async reach<Result>(key: string, use: (slot: Slot) => Promise<Result>): Promise<Result> {
    for (let hasLooked = false; ; ) {
      const slot = this.find(key);
      if (slot && !slot.retiring) return use(slot);
      if (!slot && (hasLooked || this.isStopping)) throw this.isStopping ? movingAway() : noSuchRoom(key);
      await (slot?.retiring ?? this.load(key));
      hasLooked = !slot;
    }
  }

  private withdraw(slot: Slot): void {
    const { room, aliases = [] } = this.entered.get(slot) ?? {};
    this.entered.delete(slot);
    this.ended.delete(slot);
    for (const alias of aliases) if (this.byAlias.get(alias) === slot) this.byAlias.delete(alias);
    if (!room) return;
    this.openRooms.delete(room);
    this.publicRooms.delete(room);
    const pool = room.pool === undefined ? undefined : this.byPool.get(room.pool);
    if (pool?.delete(room) && pool.size === 0) this.byPool.delete(room.pool as string);
  }
}
