import { SnakepitError } from '../../shared/errors.js';
import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import { HOOK_MS } from '../node/hooks.js';
import { movingAway, noSuchRoom } from '../refusal.js';
import { joinRoom } from '../room/admission.js';
import type { RoomContext } from '../room/context.js';
import { applyEndEffect, type Ending, GAME_ENDED, type LastingEffect, resumeEnding } from '../room/ending.js';
import { listingOfClosed, listingOfOpen, sleepsUntil } from '../room/listing.js';
import { aliasesOf, type RoomRecord, wakingSetup } from '../room/record.js';
import { planRematch } from '../room/rematch-plan.js';
import { type RoomRequest, serveRequest } from '../room/requests.js';
import { proves } from '../room/resume-token.js';
import { type Remains, Room, type RoomOwner } from '../room/room.js';
import type { Listing } from '../room/room-store.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';
import type { Backend } from '../store/backend.js';
import type { RestoredRoom } from '../store/restore.js';
import { Saver } from '../store/saver.js';
import type { Storable } from '../store/storable.js';
import { GameStopped } from '../watchdog/calls.js';
import { within } from '../within.js';

/** How long a result waits in Redis for a node to run its hook. */
const OUTBOX_MS = 7 * 86_400_000;
/** A closed room that has just been read stays this long, for whoever asked for it. */
const LINGER_MS = 100;
const RETRY_MS = 2000;
/** A room goes to sleep when it has been left alone this long, unless it is due within `SHORTEST_SLEEP_MS`. */
const IDLE_MS = 1000;
const SHORTEST_SLEEP_MS = 3000;
const NO_CALLBACKS = { last: 0, size: 0, after: () => [] };

/** The node's register of its slots. */
export interface Registry {
  readonly context: RoomContext;
  readonly isStopping: boolean;
  /** Throws if the node takes no more rooms. */
  checkSpace(): void;
  /** The slot's room or its keys have changed. */
  changed(slot: Slot): void;
  remove(slot: Slot): void;
}

/**
 * One room's place on this node, from its opening until nothing of it is left. It outlasts the room's closing for as
 * long as a result is undelivered or a member may come back for the ending. A lasting room opens again in it.
 */
export class Slot implements Storable, RoomOwner {
  readonly key: string;
  readonly store: Saver;
  /** Undefined while it is closed. */
  room: Room | undefined;
  endings: Ending[];
  /** Set while it is leaving this node. Never rejects. */
  retiring: Promise<void> | undefined;
  private closedRecord: RoomRecord;
  /** Kept in memory alone, for as long as a member may resume. */
  private farewell: (NonNullable<Remains['farewell']> & { until: number }) | undefined;
  private timer: NodeJS.Timeout | undefined;
  private frozen: Promise<void> | undefined;
  private hasLeft = false;
  private usedAt = performance.now();
  /** Set while it is going to sleep. */
  private sleepsUntil: number | undefined;

  constructor(
    { room, entries = [], outbox, endings = [] }: Pick<RestoredRoom, 'room'> & Partial<RestoredRoom>,
    backend: Backend | undefined,
    private readonly registry: Registry,
  ) {
    this.key = room.key;
    this.closedRecord = { ...room, state: undefined, seats: [] };
    this.endings = endings;
    const storedCallback = entries.at(-1)?.number ?? room.lastCallback;
    this.store = new Saver(this, backend, registry.context, outbox, storedCallback);
  }

  get id(): string {
    return this.closedRecord.id;
  }

  get game(): string {
    return this.closedRecord.common.game;
  }

  get record(): RoomRecord {
    const { room, sleepsUntil } = this;
    return room ? Object.assign(room.record, { sleepsUntil }) : this.closedRecord;
  }

  get backlog(): Storable['backlog'] {
    return this.room?.callbacks.backlog ?? NO_CALLBACKS;
  }

  get summary(): RoomSummary | undefined {
    return this.room?.summary;
  }

  get listing(): Listing {
    const { room, closedRecord, endings } = this;
    const listing = room ? listingOfOpen(room) : listingOfClosed(closedRecord, this.registry.context.config);
    for (const { until, members, name } of endings) {
      const seats = members.map(({ seat }) => seat);
      listing.keepMs = Math.max(listing.keepMs, until - Date.now());
      listing.aliases = [...new Set([...listing.aliases, ...aliasesOf({ name }, seats)])];
    }
    if (this.farewell) listing.aliases = [...new Set([...listing.aliases, ...this.farewell.keys])];
    if (this.sleepsUntil)
      return { ...listing, isListed: false, offer: undefined, dueAt: this.sleepsUntil, isAsleep: true };
    if (this.store.outbox.isEmpty) return listing;
    return { ...listing, keepMs: Math.max(listing.keepMs, OUTBOX_MS), dueAt: 0 };
  }

  get isResting(): boolean {
    const { room } = this;
    if (!room) return this.store.outbox.isEmpty;
    return !!room.loop.game.turnBased && room.emptyUntil === null && room.members.subscribers.length === 0;
  }

  /** Whether something stays in the store when the room has closed. */
  get hasRemains(): boolean {
    return !!this.closedRecord.lasting || !!this.farewell || !this.isFinished;
  }

  /** Starts the game afresh. */
  open({ own, seed }: Pick<CheckedOptions, 'own' | 'seed'>): Room {
    const { closedRecord: record, registry } = this;
    const { hooks, log } = registry.context;
    registry.checkSpace();
    const quickPlay = record.kind === 'quickPlay';
    const rematch = record.rematch && { players: record.rematch.people.length + record.rematch.bots.length };
    const setup = { ...record.common, options: own, seed, match: record.match, quickPlay, rematch };
    const room = new Room(record, setup, registry.context, this);
    this.setRoom(room);
    if (hooks.has('roomCreated')) hooks.tell('roomCreated', { room: room.handle });
    log.info({ room: room.id, game: room.common.game }, 'A room opened');
    return room;
  }

  /** Goes on with what was stored. Throws if the game can't load its state. */
  restore({ room: record, entries, downtimeMs }: RestoredRoom): void {
    const { context } = this.registry;
    this.room = record.isDormant ? undefined : new Room(record, undefined, context, this);
    this.registry.changed(this);
    if (this.room) context.hooks.tell('roomMovedIn', { room: this.room.handle });
    this.store.outbox.start();
    if (record.wasStopped) this.room?.fail(new GameStopped(this.game));
    else this.room?.restore(entries, downtimeMs);
    if (record.isDormant) this.retireWhenDone(LINGER_MS);
  }

  async join(request: SeatRequest, subscriber: Subscriber): Promise<void> {
    const { context } = this.registry;
    const { farewell } = this;
    const { resume } = request;
    if (resume !== undefined && farewell?.seats.some((seat) => proves(resume, seat))) {
      await this.store.append();
      throw farewell.error;
    }
    if (resume !== undefined && this.endings.length > 0) {
      // No one hears of an ending before it is stored.
      await this.store.append();
      if (this.endings.some((ending) => resumeEnding(ending, request, subscriber, context))) return;
    }
    return joinRoom(this.openRoom(request.key), request, subscriber);
  }

  async request(request: RoomRequest): Promise<RoomSummary> {
    // A match that has been played must not pass for one that was called off.
    if (request.type === 'match' && this.endings.length > 0)
      throw new SnakepitError('room-closed', GAME_ENDED);
    if (request.type === 'rematch') {
      await this.store.append();
      return { reply: planRematch(this.closedRecord, this.endings, request.proof) } as object as RoomSummary;
    }
    // Looking wakes no lasting room.
    if (request.type === 'rematch players' && !this.room) throw noSuchRoom(this.key);
    return serveRequest(this.openRoom(request.key), request);
  }

  /** Call it regularly. */
  pulse(): void {
    const { room, store } = this;
    store.pulse();
    const until = room && this.isResting ? sleepsUntil(room) : undefined;
    if (
      !room ||
      !until ||
      until < Date.now() + SHORTEST_SLEEP_MS ||
      performance.now() < this.usedAt + IDLE_MS
    )
      return;
    const isQuiet = store.isIdle && store.outbox.isEmpty && store.backend?.state === 'up';
    if (isQuiet && !this.registry.isStopping) this.retiring ??= this.sleep(room, until);
  }

  keysChanged(): void {
    this.registry.changed(this);
  }

  closed({ record, effect, ending, farewell }: Remains, tell: () => void): Promise<void> {
    const { resumeSeconds } = this.registry.context.config;
    if (farewell) this.farewell = { ...farewell, until: Date.now() + resumeSeconds * 1000 };
    this.closedRecord = record;
    if (ending) this.endings = [...this.endings, ending];
    this.setRoom(undefined);
    if (effect) this.store.outbox.add(effect);
    return this.store.commit(() => {
      tell();
      this.retireWhenDone();
    });
  }

  apply(effect: LastingEffect, repeated: boolean): Promise<void> {
    return applyEndEffect(effect, repeated, this.registry.context);
  }

  drained(): void {
    this.retireWhenDone();
  }

  fail(error: unknown): void {
    if (this.room) this.room.fail(error);
    else this.registry.context.log.error({ err: error, room: this.closedRecord.id }, 'A closed room failed');
  }

  lost(): void {
    const { log, metrics } = this.registry.context;
    log.warn({ room: this.closedRecord.id }, 'Another node has taken a room over');
    metrics.handover('lost');
    this.leave('lost');
  }

  /** The first half of `stop`: a hook that is running gets time to finish, and then nothing changes any more. */
  freeze(): Promise<void> {
    const freeze = async (): Promise<void> => {
      const effect = this.store.outbox.pause();
      if (effect) await within(HOOK_MS, effect).catch(() => {});
      clearTimeout(this.timer);
      if (this.retiring) await this.retiring;
      await this.room?.freeze();
    };
    this.frozen ??= freeze();
    return this.frozen;
  }

  /** For a node that stops: stores what is here for the next node, or with no store closes it. */
  async stop(): Promise<void> {
    const { store } = this;
    const { log, metrics } = this.registry.context;
    if (!store.backend) this.room?.close('shutdown');
    await this.freeze();
    if (!store.backend) return store.outbox.abandon();
    if (!this.hasLeft && !this.room && this.isFinished && store.isIdle) await this.retire();
    if (this.hasLeft) return;
    if (!(await store.release('moving')))
      log.warn(
        { room: this.closedRecord.id },
        'A room could not be stored; it goes on from its last checkpoint, if any',
      );
    else if (this.room) metrics.handover('released');
    this.leave('moving');
  }

  /** Lets go of the endings before their time, for a node that holds too many. */
  dropEndings(): void {
    this.endings = [];
    this.retireWhenDone();
  }

  private get isFinished(): boolean {
    return this.endings.length === 0 && this.store.outbox.isEmpty;
  }

  private openRoom(typedKey = this.key): Room {
    if (this.endings.some(({ name }) => name === typedKey))
      throw new SnakepitError('room-closed', 'The rematch has been played already.');
    if (!this.room && !this.closedRecord.lasting) throw noSuchRoom(typedKey);
    if (this.retiring || this.hasLeft) throw movingAway();
    this.usedAt = performance.now();
    return this.room ?? this.open(wakingSetup(this.closedRecord, this.registry.context.games));
  }

  private setRoom(room: Room | undefined): void {
    this.room = room;
    this.store.restart();
    this.registry.changed(this);
  }

  private retireWhenDone(atLeastMs = 0): void {
    const now = Date.now();
    clearTimeout(this.timer);
    if (this.registry.isStopping || this.hasLeft) return;
    this.endings = this.endings.filter(({ until }) => until > now);
    const farewellMs = (this.farewell?.until ?? now) - now;
    if (farewellMs <= 0) this.farewell = undefined;
    const waitMs = Math.max(atLeastMs, farewellMs, ...this.endings.map(({ until }) => until - now));
    if (waitMs > 0) this.timer = setTimeout(() => this.retireWhenDone(), waitMs);
    else if (!this.room && this.isFinished) void this.retire();
  }

  private retire(): Promise<void> {
    const { store } = this;
    const hasGone = async (): Promise<boolean> => {
      if (this.closedRecord.lasting) return store.release('dormant');
      await store.remove();
      return true;
    };
    this.retiring ??= hasGone().then((isGone) => {
      this.retiring = undefined;
      if (isGone) this.leave('moving');
      else this.retireWhenDone(RETRY_MS);
    });
    return this.retiring;
  }

  private async sleep(room: Room, until: number): Promise<void> {
    this.sleepsUntil = until;
    if (await this.store.release('asleep')) {
      await room.freeze();
      this.leave('moving');
    } else this.store.commit();
    this.retiring = this.sleepsUntil = undefined;
    this.usedAt = performance.now();
  }

  private leave(how: 'moving' | 'lost'): void {
    if (this.hasLeft) return;
    this.hasLeft = true;
    clearTimeout(this.timer);
    this.registry.remove(this);
    this.room?.moveOut(how);
  }
}
