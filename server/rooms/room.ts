import type { Refusal } from '../../shared/errors.js';
import type { CommonOptions, RoomInfo, RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import { Bucket } from '../guard/bucket.js';
import { type Packet, packetOf, packetOfText } from '../replication/packet.js';
import type { Simulation } from '../simulation/simulation.js';
import type { Entry } from './backlog.js';
import { Callbacks, toJson } from './callbacks.js';
import type { RoomContext } from './context.js';
import { GameLoop } from './game-loop.js';
import { hookPlayerOf, hookRoomOf } from './hook-room.js';
import type { HookEvents, HookRoom, LeaveReason } from './hooks.js';
import { type Member, Members } from './members.js';
import { announcePeers } from './mesh.js';
import { movingAway, noSuchRoom } from './refusal.js';
import type { RoomKind, RoomRecord } from './room-record.js';
import type { RoomRequest, RoomScope } from './room-scope.js';
import { Changes, type RoomStore } from './room-store.js';
import type { Seat } from './seat.js';
import type { Subscriber } from './subscriber.js';

export type { RoomRequest };

type CloseReason = HookEvents['roomClosed']['reason'];

const FAREWELLS: Record<CloseReason, string> = {
  empty: 'The room has closed.',
  closed: 'The room was closed.',
  'game-error': 'The game failed, so its room was closed.',
  shutdown: 'The server has stopped.',
};
/** However short `--empty-seconds` is, a new room lasts long enough for its maker to enter. */
const FIRST_WAIT_MS = 1000;
const CROWD = 64;

/** A room's identity, its seats and its life cycle. */
export class Room implements RoomScope {
  readonly id: string;
  readonly key: string;
  readonly kind: RoomKind;
  readonly members: Members;
  readonly changes = new Changes();
  readonly callbacks: Callbacks;
  readonly loop: GameLoop;
  /** A change of options may cost a new board for every member, and a new replay file. */
  readonly optionChanges = new Bucket(0.5, 10);
  private settings: Pick<RoomRecord, 'common' | 'own' | 'given'>;
  private status: 'open' | 'moving' | 'closed' = 'open';
  private emptyUntil: number | null;
  private emptyTimer: NodeJS.Timeout | undefined;
  private hookRoom: HookRoom | undefined;

  constructor(
    record: RoomRecord,
    simulation: Simulation,
    readonly context: RoomContext,
    private readonly onGone: (room: Room) => void,
  ) {
    ({ id: this.id, key: this.key, kind: this.kind, emptyUntil: this.emptyUntil } = record);
    this.settings = { common: record.common, own: record.own, given: record.given };
    this.members = new Members(record.host);
    this.callbacks = new Callbacks(this, record.lastCallback);
    this.loop = new GameLoop(this, simulation, record.replay);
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
    return this.settings.common;
  }

  get given(): Record<string, unknown> {
    return this.settings.given;
  }

  /** The options that anyone may know, so never the seed. */
  get options(): CommonOptions {
    return { ...this.settings.own, ...this.common };
  }

  get hasPlayerSeat(): boolean {
    return this.members.count.players + this.members.reserved.players < this.common.maxPlayers;
  }

  get info(): RoomInfo {
    const replay = this.loop.recording.mark?.id ?? null;
    return { ...this.options, id: this.id, key: this.key, host: this.members.host, replay };
  }

  get summary(): RoomSummary {
    const { id, key, kind, members } = this;
    return { ...this.options, id, key, ...members.count, quickPlay: kind === 'quickPlay' };
  }

  /** Shares the room's live objects, so encode it at once. */
  get record(): RoomRecord {
    const { id, key, kind, emptyUntil, members } = this;
    const { simulation, recording } = this.loop;
    return {
      id,
      key,
      kind,
      host: members.host,
      ...this.settings,
      ...simulation.save(),
      gameVersion: simulation.game.version ?? 1,
      seats: members.seats,
      lastCallback: this.callbacks.backlog.last,
      replay: recording.mark,
      emptyUntil,
    };
  }

  /** How long the room is worth keeping if its node vanishes now. */
  get worthKeepingMs(): number {
    return this.emptyUntil === null ? this.context.config.resumeSeconds * 1000 : this.emptyUntil - Date.now();
  }

  get store(): RoomStore {
    return this.changes.store;
  }

  useStore(store: RoomStore): void {
    this.changes.store = store;
  }

  checkOpen(): void {
    if (!this.isOpen) throw this.isMoving ? movingAway() : noSuchRoom(this.key);
  }

  async ask(request: RoomRequest): Promise<RoomSummary> {
    this.checkOpen();
    const { summary } = this;
    if (request.type === 'publish') {
      this.callbacks.fromServer(request.id, toJson(request.payload), request.to);
      await this.changes.committed(false);
    } else if (request.type === 'close') {
      // In its turn, after the callbacks that are on their way.
      await this.changes.committed(false, () => this.close('closed', request.message));
    }
    return summary;
  }

  /** In a crowd, a write to everyone for each coming and going would cost more than the ticks, so it shares one. */
  tellAll(packet: Packet): void {
    const mayWait = !!this.loop.replication && this.loop.audience > CROWD;
    this.members.broadcast(mayWait ? packetOfText(packet.text, true) : packet);
  }

  announce(): void {
    this.tellAll(packetOf('room updated', this.info));
    this.changes.commit(undefined, true);
  }

  setOptions({ common, own, given }: CheckedOptions): void {
    const isNewRate = common.tickRate !== this.common.tickRate;
    this.settings = { common, own: { ...own }, given };
    if (isNewRate) this.loop.start();
    this.announce();
  }

  add(seat: Seat): { member: Member; becameHost: boolean } {
    seat.since = this.callbacks.backlog.last;
    const member = this.members.add(seat);
    if (!seat.spectator) this.loop.run({ type: 'join', playerId: seat.id, name: seat.name });
    this.checkOpen();
    clearTimeout(this.emptyTimer);
    if (this.emptyUntil !== null) this.loop.start();
    this.emptyUntil = null;
    const becameHost = this.kind === 'hosted' && this.members.host === null;
    if (becameHost) this.members.host = seat.id;
    return { member, becameHost };
  }

  /** Returns the subscriber that the member had. */
  connect(member: Member, subscriber: Subscriber): Subscriber | undefined {
    this.changes.begin();
    member.seat.away = undefined;
    return this.members.connect(member, subscriber);
  }

  /** The member's connection is gone. Its seat is held, and the game goes on. */
  hold(member: Member, until = Date.now() + this.context.config.resumeSeconds * 1000): void {
    const { seat } = member;
    this.members.connect(member, undefined);
    seat.away ??= { until, callback: this.callbacks.delivered, die: seat.deaths };
    member.holdTimer = setTimeout(
      () => this.remove(member, 'timeout'),
      Math.max(0, seat.away.until - Date.now()),
    );
  }

  remove(member: Member, reason: LeaveReason, refusal?: Refusal, done?: () => void): void {
    const { members } = this;
    const { seat, subscriber } = member;
    if (!this.isOpen || !members.has(member)) return void done?.();
    const hostChanged = members.delete(member);
    if (!seat.spectator) this.loop.run({ type: 'leave', playerId: seat.id });
    if (this.isOpen && members.byId.size === 0) {
      this.loop.stop();
      this.waitEmpty(0);
    }
    this.changes.commit(() => {
      if (refusal) subscriber?.end({ code: refusal.code, message: refusal.message });
      if (!seat.spectator) this.tellAll(packetOf('player left', { id: seat.id }));
      if (seat.peer) announcePeers(members);
      if (hostChanged) this.announce();
      this.context.hooks.tell('leave', { room: this.handle, player: hookPlayerOf(seat), reason });
      done?.();
      // A public room ends with its last member.
      if (this.common.public && members.byId.size === 0 && !members.hasReservations) this.close('empty');
    }, true);
  }

  /** Goes on from a checkpoint. The members that were connected get `until` to come back. */
  takeUp(entries: Entry[], until: number): void {
    this.callbacks.restore(entries);
    const members = [...this.members.byId.values()];
    if (members.length === 0) return;
    this.loop.waitFor(members.filter(({ seat }) => !seat.away));
    for (const member of members) this.hold(member, until);
    this.loop.start();
  }

  /** The first half of a handover: nothing changes from here on, and what was committed still goes out. */
  async freeze(): Promise<void> {
    this.status = 'moving';
    this.stopTimers();
    await this.loop.recording.stop();
  }

  /** The room is another node's now. With `lost`, its members are not even told. */
  moveOut(how: 'moving' | 'lost'): void {
    if (this.status === 'closed') return;
    this.status = 'moving';
    this.disband(how, movingAway());
    this.context.hooks.tell('roomMovedOut', { room: this.handle });
  }

  fail(err: unknown): void {
    this.context.log.error(
      { err, room: this.id, game: this.common.game },
      'A game failed, and its room is closed',
    );
    this.close('game-error');
  }

  close(reason: CloseReason, message = FAREWELLS[reason]): void {
    if (!this.isOpen) return;
    this.status = 'closed';
    this.store.forget();
    const { hooks, log } = this.context;
    const room = this.handle;
    for (const seat of this.members.seats)
      hooks.tell('leave', { room, player: hookPlayerOf(seat), reason: 'room-closed' });
    this.disband({ code: reason === 'game-error' ? reason : 'room-closed', message }, noSuchRoom(this.key));
    hooks.tell('roomClosed', { room, reason });
    log.debug({ room: this.id, reason }, 'A room closed');
  }

  private disband(how: Refusal | 'moving' | 'lost', toWaiting: Error): void {
    this.stopTimers();
    this.onGone(this);
    for (const member of this.members.byId.values()) this.members.connect(member, undefined)?.end(how);
    this.changes.failWaiting(toWaiting);
  }

  private stopTimers(): void {
    clearTimeout(this.emptyTimer);
    for (const { holdTimer } of this.members.byId.values()) clearTimeout(holdTimer);
    this.loop.stop();
  }

  private waitEmpty(atLeastMs: number): void {
    this.emptyUntil ??= Date.now() + this.context.config.emptySeconds * 1000;
    this.emptyTimer = setTimeout(
      () =>
        this.members.hasReservations || !this.store.isSure()
          ? this.waitEmpty(FIRST_WAIT_MS)
          : this.close('empty'),
      Math.max(atLeastMs, this.emptyUntil - Date.now()),
    );
  }
}
