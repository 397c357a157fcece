import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { CommonOptions, RoomInfo, RoomSummary } from '../../shared/room-types.js';
import type { LeaveReason } from '../game/context.js';
import type { GameSetup } from '../game/game.js';
import { toJson } from '../game/plain-json.js';
import type { CheckedOptions } from '../game/room-options.js';
import { Bucket } from '../guard/bucket.js';
import type { HookEvents, HookRoom } from '../node/hooks.js';
import { movingAway, noSuchRoom } from '../refusal.js';
import { packetOf } from '../replication/packet.js';
import { Access } from './access.js';
import type { RoomContext } from './context.js';
import { hookRoomOf } from './hook-room.js';
import { type Member, Members } from './members.js';
import type { Entry } from './messages/backlog.js';
import { Callbacks } from './messages/callbacks.js';
import { GameLoop } from './play/game-loop.js';
import { Attendance } from './presence.js';
import { dormantRecord, type RoomIdentity, type RoomKind, type RoomRecord } from './record.js';
import type { RoomScope } from './scope.js';
import type { Seat } from './seat.js';
import { Changes, type RoomStore } from './storage.js';

type CloseReason = HookEvents['roomClosed']['reason'];

const FAREWELLS: Record<CloseReason, string> = {
  empty: 'The room has closed.',
  closed: 'The room was closed.',
  ended: 'The game has ended.',
  'game-error': 'The game failed, so its room was closed.',
  shutdown: 'The server has stopped.',
};
/** However short `--empty-seconds` is, a new room lasts long enough for its maker to enter. */
const FIRST_WAIT_MS = 1000;
const DAY_MS = 86_400_000;

/** Names no key, since the one who hears it may have come by the watch key. */
const hasClosed = (): SnakepitError => new SnakepitError('no-such-room', FAREWELLS.empty);

/** A room's identity, what it says of itself, and its life cycle. Its parts do the rest. */
export class Room implements RoomScope {
  readonly id: string;
  /** What it is stored and routed under. The key that people use is `access.joinKey`. */
  readonly key: string;
  readonly kind: RoomKind;
  readonly pool: string | undefined;
  readonly members: Members;
  readonly access: Access;
  readonly changes = new Changes();
  readonly callbacks: Callbacks;
  readonly loop: GameLoop;
  readonly attendance: Attendance;
  readonly hostActs = new Bucket(1, 20);
  private settings: Pick<RoomRecord, 'common' | 'own' | 'given'>;
  readonly lasting: RoomRecord['lasting'];
  private status: 'open' | 'moving' | 'closed' = 'open';
  private emptyUntil: number | null;
  private emptyTimer: NodeJS.Timeout | undefined;
  private hookRoom: HookRoom | undefined;

  /** With `setup`, its game starts afresh. */
  constructor(
    record: RoomRecord,
    setup: GameSetup<object> | undefined,
    readonly context: RoomContext,
    private readonly registry: { keysChanged(room: Room): void; gone(room: Room): void },
  ) {
    ({
      id: this.id,
      key: this.key,
      kind: this.kind,
      lasting: this.lasting,
      emptyUntil: this.emptyUntil,
    } = record);
    this.pool = record.kind === 'quickPlay' ? (record.pool ?? '') : undefined;
    this.settings = { common: record.common, own: record.own, given: record.given };
    this.members = new Members(record.host);
    this.access = new Access(record.key, record.access ?? {});
    this.callbacks = new Callbacks(this, record.lastCallback);
    this.loop = new GameLoop(this, this.callbacks, record, setup);
    this.attendance = new Attendance(this, this.loop, this.callbacks, {
      vacated: () => this.vacated(),
      leaveTold: () => this.closeIfDeserted(),
    });
    for (const seat of record.seats) this.members.add(seat);
    if (record.seats.length === 0) this.waitEmpty(FIRST_WAIT_MS);
  }

  get isOpen(): boolean {
    return this.status === 'open';
  }

  get isMoving(): boolean {
    return this.status === 'moving';
  }

  get handle(): HookRoom {
    this.hookRoom ??= hookRoomOf(this);
    return this.hookRoom;
  }

  get common(): CommonOptions {
    return this.settings.common as CommonOptions;
  }

  get given(): Record<string, unknown> {
    return this.settings.given;
  }

  /** The options that anyone may know, so never the seed or the game's secret ones. */
  get options(): CommonOptions {
    const { secretOptions = [], turnBased } = this.loop.game;
    const own = Object.entries(this.settings.own).filter(([name]) => !secretOptions.includes(name));
    return { ...Object.fromEntries(own), ...this.common, ...(turnBased && { turnBased: true }) };
  }

  /** The keys beside its first that lead to it. A watcher's seat is resumed by the key that it came by. */
  get aliases(): string[] {
    const { joinKey, watchKey } = this.access.record;
    if (!joinKey && !watchKey) return [];
    const keys = [joinKey, watchKey, ...this.members.seats.map((seat) => seat.watchKey)];
    return [...new Set(keys)].filter((key) => key !== undefined);
  }

  get hasPlayerSeat(): boolean {
    return this.members.count.players + this.members.reserved.players < this.common.maxPlayers;
  }

  get isOpenToQuickPlay(): boolean {
    const { isLocked, ending } = this.loop.simulation;
    return this.hasPlayerSeat && !isLocked && !ending;
  }

  get info(): RoomInfo {
    return { ...this.description, host: this.members.host, replay: this.loop.recording?.mark?.id ?? null };
  }

  get summary(): RoomSummary {
    return { ...this.description, ...this.members.count, quickPlay: this.kind === 'quickPlay' };
  }

  /** Shares the room's live objects, so encode it at once. */
  get record(): RoomRecord {
    const { simulation, recording, clock, game } = this.loop;
    return {
      ...this.identity,
      ...simulation.save(),
      gameVersion: game.version ?? 1,
      wakeAt: clock.wakeAt,
      host: this.members.host,
      seats: this.members.seats,
      lastCallback: this.callbacks.backlog.last,
      replay: recording?.mark ?? null,
      emptyUntil: this.emptyUntil,
    };
  }

  /** How long the room is worth keeping if its node vanishes now. */
  get worthKeepingMs(): number {
    const { resumeSeconds, lastingDays } = this.context.config;
    if (this.lasting) return lastingDays * DAY_MS;
    return this.emptyUntil === null ? resumeSeconds * 1000 : this.emptyUntil - Date.now();
  }

  get store(): RoomStore {
    return this.changes.store;
  }

  private get identity(): RoomIdentity {
    const { id, key, kind, pool, lasting } = this;
    return { id, key, kind, pool: pool || undefined, lasting, access: this.access.record, ...this.settings };
  }

  private get description(): CommonOptions & { id: string; key: string } {
    const { isLocked, isChatOff } = this.access.record;
    const flags = {
      ...((isLocked || this.loop.simulation.isLocked) && { locked: true }),
      ...(isChatOff && { chatOff: true }),
    };
    return { ...this.options, ...flags, id: this.id, key: this.access.joinKey };
  }

  infoFor({ watchKey }: Seat): RoomInfo {
    return watchKey ? { ...this.info, key: watchKey } : this.info;
  }

  useStore(store: RoomStore): void {
    this.changes.store = store;
  }

  checkOpen(typedKey?: string): void {
    if (this.isMoving) throw movingAway();
    if (!this.isOpen) throw typedKey ? noSuchRoom(typedKey) : hasClosed();
  }

  keysChanged(): void {
    this.registry.keysChanged(this);
  }

  async publish(id: string, payload: unknown, to: string | undefined): Promise<void> {
    this.checkOpen();
    this.callbacks.fromServer(id, toJson(payload), to);
    await this.changes.committed(false);
  }

  announce(): void {
    const packet = packetOf('room updated', this.info);
    if (this.aliases.length === 0) this.members.tellAll(packet);
    else {
      for (const { seat, subscriber } of this.members.byId.values())
        subscriber?.deliver(seat.watchKey ? packetOf('room updated', this.infoFor(seat)) : packet);
    }
    this.changes.save();
  }

  setOptions({ common, own, given }: CheckedOptions): void {
    const isNewRate = common.tickRate !== this.common.tickRate;
    this.settings = { common, own: { ...own }, given };
    if (isNewRate) this.loop.start();
    // A replay's header holds the options.
    this.loop.recording?.finish();
    this.announce();
  }

  /** Throws the game's refusal. */
  add(seat: Seat, data: unknown, isOwner: boolean): { member: Member; becameHost: boolean } {
    const member = this.attendance.add(seat, data);
    this.checkOpen();
    clearTimeout(this.emptyTimer);
    if (this.emptyUntil !== null) this.loop.start();
    this.emptyUntil = null;
    const isVacant = this.kind === 'hosted' && !this.lasting && this.members.host === null && !seat.watchKey;
    if (isOwner || isVacant) this.members.passHost(seat.id);
    return { member, becameHost: isOwner || isVacant };
  }

  hold(member: Member, why: 'lost' | 'moving'): void {
    this.attendance.hold(member, why);
  }

  remove(member: Member, reason: LeaveReason, refusal?: Refusal, done?: () => void): void {
    this.attendance.remove(member, reason, refusal, done);
  }

  /** Goes on from a checkpoint. The members that were connected get `until` to come back. */
  takeUp(entries: Entry[], until: number): void {
    this.callbacks.restore(entries);
    this.attendance.holdAll(until);
    if (this.members.byId.size > 0) this.loop.start();
  }

  /** The first half of a handover: nothing changes from here on, and what was committed still goes out. */
  async freeze(): Promise<void> {
    this.status = 'moving';
    this.context.faults.checkState(this.loop.simulation);
    await this.stopTimers();
  }

  /** The room is another node's now. With `lost`, its members are not even told. */
  moveOut(how: 'moving' | 'lost'): void {
    if (this.status === 'closed') return;
    this.status = 'moving';
    this.disband(how, movingAway());
    this.context.hooks.tell('roomMovedOut', { room: this.handle });
  }

  /** The game has ended. If the room moves before that is told, its next node tells it. */
  end(result: unknown): void {
    if (!this.isOpen) return;
    this.changes.commit(() => {
      if (!this.isOpen) return;
      this.members.broadcast(packetOf('ended', result));
      this.context.hooks.tell('gameEnded', { room: this.handle, result });
      this.close('ended');
    }, true);
  }

  fail(err: unknown): void {
    this.context.log.error(
      { err, room: this.id, game: this.common.game },
      'A game failed, and its room is closed',
    );
    this.close('game-error');
  }

  /** Closes after the callbacks that are on their way. */
  async closeInTurn(message: string | undefined): Promise<void> {
    this.checkOpen();
    await this.changes.committed(false, () => this.close('closed', message));
  }

  close(reason: CloseReason, message = FAREWELLS[reason]): void {
    if (!this.isOpen) return;
    this.status = 'closed';
    const { hooks, log, config } = this.context;
    const { lasting, handle: room } = this;
    if (lasting && this.members.byId.size > 0) lasting.usedAt = Date.now();
    if (!lasting || reason === 'closed') this.store.forget();
    else this.store.shelve(dormantRecord(this.identity), lasting.usedAt + config.lastingDays * DAY_MS);
    this.attendance.tellLastLeaves();
    this.disband({ code: reason === 'game-error' ? reason : 'room-closed', message }, hasClosed());
    if (this.loop.game.remotePlayers)
      hooks.track('remotePlayers.dismiss', this.id, this.loop.simulation.dismissRemotePlayers());
    hooks.tell('roomClosed', { room, reason });
    log.info({ room: this.id, reason }, 'A room closed');
  }

  private vacated(): void {
    if (this.lasting) this.lasting.usedAt = Date.now();
    if (this.members.byId.size > 0) return;
    this.loop.rest();
    this.waitEmpty(this.lasting ? FIRST_WAIT_MS : 0);
  }

  /** A public room ends with its last member, and a lasting one goes to the store. */
  private closeIfDeserted(): void {
    const { members, loop } = this;
    const isDeserted = members.byId.size === 0 && !members.hasReservations && !loop.simulation.ending;
    if (isDeserted && (this.common.public || this.lasting)) this.close('empty');
  }

  private disband(how: Refusal | 'moving' | 'lost', toWaiting: Error): void {
    void this.stopTimers();
    this.registry.gone(this);
    for (const member of this.members.byId.values()) this.members.connect(member, undefined)?.end(how);
    this.changes.failWaiting(toWaiting);
  }

  private stopTimers(): Promise<void> {
    clearTimeout(this.emptyTimer);
    for (const { holdTimer } of this.members.byId.values()) clearTimeout(holdTimer);
    return this.loop.stop();
  }

  private waitEmpty(atLeastMs: number): void {
    this.emptyUntil ??= Date.now() + (this.lasting ? 0 : this.context.config.emptySeconds * 1000);
    this.emptyTimer = setTimeout(
      () =>
        this.members.hasReservations || !this.store.isSure()
          ? this.waitEmpty(FIRST_WAIT_MS)
          : this.close('empty'),
      Math.max(atLeastMs, this.emptyUntil - Date.now()),
    );
  }
}
