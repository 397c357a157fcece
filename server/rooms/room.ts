import type { Refusal } from '../../shared/errors.js';
import type { CommonOptions, RoomInfo, RoomSummary } from '../../shared/room-types.js';
import type { Game } from '../game/game.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { Bucket } from '../guard/bucket.js';
import type { Entry } from './backlog.js';
import { Callbacks, toJson } from './callbacks.js';
import { LocalMembership } from './commands.js';
import type { RoomContext } from './context.js';
import { Door } from './door.js';
import { hookPlayerOf, hookRoomOf } from './hook-room.js';
import type { HookEvents, HookRoom } from './hooks.js';
import { type Member, Members } from './members.js';
import { Play } from './play.js';
import { movingAway, noSuchRoom } from './refusal.js';
import type { RoomKind, RoomRecord } from './room-record.js';
import { inMemory, type RoomStore } from './room-store.js';
import type { Seat } from './seat.js';
import { type Membership, packetOf, type Subscriber } from './subscriber.js';

/** What the HTTP routes and the host's code ask of a room. Plain data, so that it can cross to the room's node. */
export type RoomRequest =
  | { type: 'summary' }
  | { type: 'publish'; id: string; payload: unknown; to?: string | undefined }
  | { type: 'close'; message?: string | undefined };

type CloseReason = HookEvents['roomClosed']['reason'];

const FAREWELLS: Record<CloseReason, string> = {
  empty: 'The room has closed.',
  closed: 'The room was closed.',
  'game-error': 'The game failed, so its room was closed.',
  shutdown: 'The server has stopped.',
};
/** However short `--empty-seconds` is, a new room lasts long enough for its maker to enter. */
const FIRST_WAIT_MS = 1000;

/** A room's identity and life span. Its door, play and callbacks do the rest. */
export class Room {
  readonly id: string;
  readonly key: string;
  readonly kind: RoomKind;
  readonly members = new Members();
  readonly door = new Door(this);
  readonly play: Play;
  readonly callbacks: Callbacks;
  store: RoomStore = inMemory;
  common: CommonOptions;
  given: Record<string, unknown>;
  host: string | null;
  /** Since the last checkpoint. */
  isChanged = true;
  /** The allowance for changes of its options. */
  changes: Bucket | undefined;
  private own: object;
  private status: 'open' | 'moving' | 'closed' = 'open';
  private emptyUntil: number | null;
  private emptyTimer: NodeJS.Timeout | undefined;
  private hookRoom: HookRoom | undefined;
  /** Ways to fail each caller that waits for the store. */
  private waiting: Set<(error: Error) => void> | undefined;

  constructor(
    record: RoomRecord,
    game: Game,
    readonly context: RoomContext,
    private readonly onGone: (room: Room) => void,
  ) {
    this.id = record.id;
    this.key = record.key;
    this.kind = record.kind;
    this.common = record.common;
    this.own = record.own;
    this.given = record.given;
    this.host = record.host;
    this.emptyUntil = record.emptyUntil;
    this.play = new Play(this, game, record);
    this.callbacks = new Callbacks(this, record.lastCallback);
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

  /** The options that anyone may know, so never the seed. */
  get options(): CommonOptions {
    return { ...this.own, ...this.common };
  }

  get info(): RoomInfo {
    const replay = this.play.recording.mark?.id ?? null;
    return { ...this.options, id: this.id, key: this.key, host: this.host, replay };
  }

  get summary(): RoomSummary {
    const { players, spectators } = this.members;
    return {
      ...this.options,
      id: this.id,
      key: this.key,
      players,
      spectators,
      quickPlay: this.kind === 'quickPlay',
    };
  }

  /** Shares the room's live objects, so encode it at once. */
  get record(): RoomRecord {
    const { id, key, kind, host, common, given, emptyUntil } = this;
    const { game, runner, recording } = this.play;
    return {
      id,
      key,
      kind,
      host,
      common,
      own: this.own as RoomRecord['own'],
      given,
      tick: runner.tick,
      gameVersion: game.version ?? 1,
      state: runner.state,
      seats: this.members.seats,
      lastCallback: this.callbacks.backlog.last,
      replay: recording.mark,
      emptyUntil,
    };
  }

  /** How long the room is worth keeping if its node vanishes now. */
  get worthKeepingMs(): number {
    return this.emptyUntil === null ? this.context.config.resumeSeconds * 1000 : this.emptyUntil - Date.now();
  }

  checkOpen(): void {
    if (!this.isOpen) throw this.isMoving ? movingAway() : noSuchRoom(this.key);
  }

  membershipOf(member: Member, link: Subscriber): Membership {
    return new LocalMembership(this, member, link);
  }

  async ask(request: RoomRequest): Promise<RoomSummary> {
    this.checkOpen();
    const { summary } = this;
    if (request.type === 'publish') {
      this.callbacks.fromServer(request.id, toJson(request.payload), request.to);
      await this.committed(false, () => {});
    } else if (request.type === 'close') {
      // In its turn, after the callbacks that are on their way.
      await this.committed(false, () => this.close('closed', request.message));
    }
    return summary;
  }

  /** `store.commit` for a caller that must hear if the room goes first. */
  committed(whole: boolean, then: () => void): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting ??= new Set();
      this.waiting.add(reject);
      this.store.commit(() => {
        this.waiting?.delete(reject);
        try {
          then();
          resolve();
        } catch (error) {
          reject(error);
        }
      }, whole);
    });
  }

  announce(): void {
    this.play.tellAll(packetOf('room updated', this.info));
    this.store.commit(() => {}, true);
  }

  setOptions({ common, own, given }: CheckedOptions): void {
    const isNewRate = common.tickRate !== this.common.tickRate;
    this.common = common;
    this.own = own;
    this.given = given;
    if (isNewRate) this.play.start();
    this.announce();
  }

  /** A seat was added. True if its member became the host. */
  occupied(seat: Seat): boolean {
    clearTimeout(this.emptyTimer);
    if (this.emptyUntil !== null) this.play.start();
    this.emptyUntil = null;
    if (this.kind !== 'hosted' || this.host !== null) return false;
    this.host = seat.id;
    return true;
  }

  /** A seat was removed. True if the host's role passed on. */
  vacated(seat: Seat): boolean {
    if (this.isOpen && this.members.byId.size === 0) {
      this.play.stop();
      this.waitEmpty(0);
    }
    if (this.host !== seat.id) return false;
    const { seats } = this.members;
    const heir =
      seats.find(({ spectator, away }) => !spectator && !away) ?? seats.find(({ spectator }) => !spectator);
    this.host = (heir ?? seats[0])?.id ?? null;
    return true;
  }

  /** A public room ends with its last member. */
  closeIfDeserted(): void {
    if (this.common.public && this.members.byId.size === 0 && !this.door.isDeciding) this.close('empty');
  }

  /** Goes on from a checkpoint. The members that had a link get `until` to come back. */
  takeUp(entries: Entry[], until: number): void {
    this.callbacks.restore(entries);
    const members = [...this.members.byId.values()];
    if (members.length === 0) return;
    this.play.waitFor(members.filter(({ seat }) => !seat.away));
    for (const member of members) this.door.hold(member, until);
    this.play.start();
  }

  /** The first half of a handover: nothing changes from here on, and what was committed still goes out. */
  async freeze(): Promise<void> {
    this.status = 'moving';
    this.stopTimers();
    await this.play.recording.stop();
  }

  /** The room is another node's now. With `lost`, its members are not even told. */
  moveOut(how: 'moving' | 'lost'): void {
    if (this.status === 'closed') return;
    this.status = 'moving';
    this.end(how, movingAway());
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
    this.end({ code: reason === 'game-error' ? reason : 'room-closed', message }, noSuchRoom(this.key));
    hooks.tell('roomClosed', { room, reason });
    log.debug({ room: this.id, reason }, 'A room closed');
  }

  private end(how: Refusal | 'moving' | 'lost', toWaiting: Error): void {
    this.stopTimers();
    this.onGone(this);
    for (const member of this.members.byId.values()) this.members.setLink(member, undefined)?.end(how);
    for (const fail of this.waiting ?? []) fail(toWaiting);
  }

  private stopTimers(): void {
    clearTimeout(this.emptyTimer);
    for (const { holdTimer } of this.members.byId.values()) clearTimeout(holdTimer);
    this.play.stop();
  }

  private waitEmpty(atLeastMs: number): void {
    this.emptyUntil ??= Date.now() + this.context.config.emptySeconds * 1000;
    this.emptyTimer = setTimeout(
      () =>
        this.door.isDeciding || !this.store.isSure() ? this.waitEmpty(FIRST_WAIT_MS) : this.close('empty'),
      Math.max(atLeastMs, this.emptyUntil - Date.now()),
    );
  }
}
