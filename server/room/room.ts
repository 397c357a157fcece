import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { CommonOptions, RoomInfo, RoomSummary } from '../../shared/room-types.js';
import type { LeaveReason } from '../game/context.js';
import type { GameSetup } from '../game/game.js';
import { toJson } from '../game/plain-json.js';
import { type CheckedOptions, withoutSecrets } from '../game/room-options.js';
import { Bucket } from '../guard/bucket.js';
import type { HookEvents, HookRoom } from '../node/hooks.js';
import { CpuAccount } from '../node/throttle.js';
import { gameFailed, hasClosed, movingAway, noSuchRoom } from '../refusal.js';
import { packetOf } from '../replication/packet.js';
import type { Arrival } from '../simulation/commands.js';
import { GameStopped } from '../watchdog/calls.js';
import { Access } from './access.js';
import { RoomBots } from './bots.js';
import type { RoomContext } from './context.js';
import { addRematch, type Ending, endEffectOf, endingOf, GAME_ENDED, type LastingEffect } from './ending.js';
import { ExpectedMembers } from './expected-members.js';
import { HeldSeats } from './held-seats.js';
import { hookPlayerOf, hookRoomOf } from './hook-room.js';
import { journalTextOf } from './journal.js';
import { Gathering } from './match/gathering.js';
import { Outing } from './match/outing.js';
import { Party } from './match/party.js';
import type { Member } from './member.js';
import { Members } from './members.js';
import type { Entry } from './messages/backlog.js';
import { Callbacks } from './messages/callbacks.js';
import { noteSeat } from './play/account-effects.js';
import { GameLoop } from './play/game-loop.js';
import { Presence } from './presence.js';
import { aliasesOf, closedRecord, type RoomIdentity, type RoomKind, type RoomRecord } from './record.js';
import type { RoomStore } from './room-store.js';
import type { RoomScope } from './scope.js';
import type { Seat } from './seat.js';
import { Vacancy } from './vacancy.js';

type CloseReason = HookEvents['roomClosed']['reason'];

const FAREWELLS: Record<CloseReason, string> = {
  empty: hasClosed().message,
  closed: 'The room was closed.',
  ended: GAME_ENDED,
  'game-error': gameFailed().message,
  shutdown: 'The server has stopped.',
};

/** What a room leaves behind. `effect` and `ending` are for a game that has ended. */
export interface Remains {
  record: RoomRecord;
  effect?: LastingEffect;
  ending?: Ending;
  /** For a game that was stopped. Its node was silent for so long that the members' links may be gone. */
  farewell?: { error: GameStopped; seats: Seat[]; keys: string[] };
}

/** Whoever keeps a room on this node. */
export interface RoomOwner {
  readonly store: RoomStore;
  keysChanged(): void;
  /** Stores the remains in the room's place, and then calls `tell`. */
  closed(remains: Remains, tell: () => void): Promise<void>;
}

/** A room's identity, what it says of itself, and its life cycle. Its parts do the rest. */
export class Room implements RoomScope {
  readonly id: string;
  /** What it is stored and routed under. The key that people use is `access.joinKey`. */
  readonly key: string;
  readonly kind: RoomKind;
  readonly pool: string | undefined;
  readonly match: RoomRecord['match'];
  readonly lasting: RoomRecord['lasting'];
  readonly store: RoomStore;
  readonly cpu = new CpuAccount();
  readonly members: Members;
  readonly expected: ExpectedMembers;
  readonly access: Access;
  readonly callbacks: Callbacks;
  readonly loop: GameLoop;
  readonly presence: Presence;
  readonly bots: RoomBots;
  readonly vacancy: Vacancy;
  /** In a room that a queue has made on this node, or whose match had not begun when it came. */
  readonly gathering: Gathering | undefined;
  readonly party: Party;
  readonly outing: Outing;
  readonly held: HeldSeats;
  readonly hostActs = new Bucket(1, 20);
  private settings: Pick<RoomRecord, 'common' | 'own' | 'given'>;
  private status: 'open' | 'moving' | 'closed' = 'open';
  private hookRoom: HookRoom | undefined;

  /** With `setup`, its game starts afresh. */
  constructor(
    record: RoomRecord,
    setup: GameSetup<object> | undefined,
    readonly context: RoomContext,
    private readonly owner: RoomOwner,
  ) {
    ({ id: this.id, key: this.key, kind: this.kind, match: this.match, lasting: this.lasting } = record);
    this.pool = record.kind === 'quickPlay' ? (record.pool ?? '') : undefined;
    this.store = owner.store;
    this.settings = { common: record.common, own: record.own, given: record.given };
    this.members = new Members(record.host, () => this.party.changed());
    this.expected = new ExpectedMembers((late) => {
      for (const member of late) this.act(() => this.presence.tellGameAway(member));
    });
    this.access = new Access(record.key, record.access ?? {});
    this.callbacks = new Callbacks(this, record.lastCallback);
    this.loop = new GameLoop(this, this.callbacks, record, setup);
    this.presence = new Presence(this, this.loop, this.callbacks, (reason) => this.vacated(reason));
    this.bots = new RoomBots(this, this.loop, this.presence);
    this.loop.bots = this.bots;
    this.outing = new Outing(this, this.presence);
    this.party = new Party(this, this.outing, record.party);
    this.gathering = record.lineUp && new Gathering(this, record.lineUp);
    for (const seat of record.seats) this.members.add(seat);
    this.held = new HeldSeats(this, record.rematch);
    this.vacancy = new Vacancy(this, record, () => this.close('empty'));
    this.loop.debugger = context.devTools?.debug(this);
  }

  get isOpen(): boolean {
    return this.status === 'open';
  }

  get isMoving(): boolean {
    return this.status === 'moving';
  }

  get isHosted(): boolean {
    return this.kind === 'hosted';
  }

  get isListed(): boolean {
    return this.common.public && !this.vacancy.record.isUnlisted && !this.held.isHolding;
  }

  get emptyUntil(): number | null {
    return this.vacancy.record.emptyUntil;
  }

  get hasEnded(): boolean {
    return !!this.loop.simulation.ending;
  }

  get hadBot(): boolean {
    return this.loop.simulation.bots.saved.hasSeated;
  }

  get awaitsRematch(): boolean {
    return !!this.match && this.held.isHolding;
  }

  get hasNothingToTick(): boolean {
    return !this.loop.replication && !this.loop.positions.isPending;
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
    return { ...this.ownOptions, ...this.common, ...(this.loop.game.turnBased && { turnBased: true }) };
  }

  /** Those among them that belong to the game. */
  get ownOptions(): object {
    return withoutSecrets(this.settings.own, this.loop.game);
  }

  get freeSeats(): number {
    return (
      this.common.maxPlayers - this.members.count.players - this.members.reserved.players - this.held.count
    );
  }

  /** The seats that quick play may fill. It seats no one alone with an absent player, nor fills a table that has one. */
  get offeredSeats(): number {
    const { isLocked, ending } = this.loop.simulation;
    if (this.freeSeats <= 0 || isLocked || ending || this.held.isHolding) return 0;
    const absent = this.members.seats.filter(({ isAwayInGame }) => isAwayInGame).length;
    if (absent === 0) return this.freeSeats;
    return absent === this.members.count.players - this.members.bots ? 0 : this.freeSeats - 1;
  }

  get info(): RoomInfo {
    const { description, match, members, loop } = this;
    return {
      ...description,
      ...(match && { match }),
      ...(this.party.record && { queued: this.party.record.queue }),
      ...this.held.info,
      host: members.host,
      replay: loop.recording?.mark?.id ?? null,
    };
  }

  get summary(): RoomSummary {
    const { count, bots } = this.members;
    const { details } = this.loop.simulation;
    return {
      ...this.description,
      ...count,
      ...(bots > 0 && { botPlayers: bots }),
      ...(details !== undefined && { details }),
      ...(this.match && { match: this.match }),
      quickPlay: this.kind === 'quickPlay',
    };
  }

  /** Shares the room's live objects, so encode it at once. */
  get record(): RoomRecord {
    return {
      ...this.identity,
      ...this.loop.save(),
      ...this.vacancy.record,
      rematch: this.held.record,
      lineUp: this.gathering?.lineUp,
      party: this.party.record,
      host: this.members.host,
      seats: this.members.seats,
      lastCallback: this.callbacks.backlog.last,
    };
  }

  private get identity(): RoomIdentity {
    const { id, key, kind, pool, match, lasting, access } = this;
    return {
      id,
      key,
      kind,
      pool: pool || undefined,
      match,
      lasting,
      access: access.record,
      ...this.settings,
    };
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
    return watchKey ? { ...this.info, key: this.access.record.watchKey ?? watchKey } : this.info;
  }

  /** Makes a change from a command or a timer, in order: once the room has its share of time, and is surely this node's. */
  act(change: () => void): void {
    const { throttle } = this.context;
    if (throttle.mustWait(this.cpu)) throttle.wait(this.cpu, () => this.store.update(change));
    else this.store.update(change);
  }

  checkOpen(typedKey?: string): void {
    if (this.isMoving) throw movingAway();
    if (!this.isOpen) throw typedKey ? noSuchRoom(typedKey) : hasClosed();
  }

  keysChanged(): void {
    this.owner.keysChanged();
  }

  async publish(id: string, payload: unknown, to: string | undefined): Promise<void> {
    this.checkOpen();
    await this.callbacks.fromServer(id, toJson(payload), to);
  }

  announce(): void {
    const packet = packetOf('room updated', this.info);
    if (!this.members.seats.some(({ watchKey }) => watchKey)) this.members.tellAll(packet);
    else {
      for (const { seat, subscriber } of this.members.byId.values())
        subscriber?.deliver(seat.watchKey ? packetOf('room updated', this.infoFor(seat)) : packet);
    }
    this.store.commit();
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
  add(
    seat: Seat,
    arrival: Pick<Arrival, 'data' | 'account'>,
    isOwner: boolean,
  ): { member: Member; becameHost: boolean } {
    const member = this.presence.add(seat, arrival);
    this.checkOpen();
    if (this.emptyUntil !== null) this.loop.start();
    this.vacancy.end();
    const isVacant =
      this.isHosted && !this.lasting && this.members.host === null && !seat.watchKey && !this.held.awaitsHost;
    if (isOwner) member.markAsCreator();
    if (isOwner || isVacant) this.members.passHost(seat.id);
    this.held.arrived();
    this.checkOpen();
    return { member, becameHost: isOwner || isVacant };
  }

  /** `done` runs, and the promise resolves, when the store shows the seat gone. In a moving room neither happens. */
  remove(member: Member, reason: LeaveReason, refusal?: Refusal, done?: () => void): Promise<void> {
    const { spectator, isBot } = member.seat;
    // The game would take this for a forfeit of a match that has not begun.
    if (this.isOpen && this.members.has(member) && this.awaitsRematch && !spectator && !isBot)
      return this.close('closed', 'A player has left, so the rematch is off.', undefined, done);
    if (this.isOpen && this.members.has(member)) return this.presence.remove(member, reason, refusal, done);
    return this.store.append(() => {
      if (this.isMoving && this.members.has(member)) throw movingAway();
      done?.();
    });
  }

  /** Goes on from a checkpoint that is `downtimeMs` old. */
  restore(entries: Entry[], downtimeMs: number): void {
    this.callbacks.restore(entries);
    this.presence.holdAll();
    this.party.askMatch();
    this.outing.watch();
    this.loop.clock.stoodStill(downtimeMs);
    if (this.hasEnded) this.end();
    else if (this.members.people > 0) this.loop.start();
    this.bots.ticked();
  }

  /** The first half of a handover: nothing changes from here on, and what was committed still goes out. */
  async freeze(): Promise<void> {
    this.status = 'moving';
    this.context.faults.checkState(this.loop.simulation);
    await this.stopTimers();
  }

  /** The room is another node's now. With `lost`, its members are not even told. */
  moveOut(how: 'moving' | 'lost'): void {
    this.status = 'moving';
    void this.stopTimers();
    this.disband(how);
    this.context.hooks.tell('roomMovedOut', { room: this.handle });
  }

  /** The game has ended. If the room is moving, its next node finds that in the checkpoint. */
  end(): void {
    if (!this.isOpen) return;
    const remains: Omit<Remains, 'record'> = {
      effect: endEffectOf(this, this.loop.simulation.ending?.result),
    };
    try {
      remains.ending = endingOf(this, this.loop, this.callbacks.backlog.after(0));
      addRematch(remains.ending, this, this.loop);
    } catch (error) {
      // The result still counts.
      this.context.faults.threw(this.common.game, 'view', this.id, error);
    }
    this.close('ended', undefined, remains);
  }

  fail(err: unknown): void {
    const { journal } = this.loop;
    journal?.failed(err);
    if (this.loop.debugger) {
      this.loop.debugger.caught(err);
      return;
    }
    const file = journal && this.isOpen && this.context.journals.keep(this.id, () => journalTextOf(this));
    const fields = { err, room: this.id, game: this.common.game, ...file };
    this.context.log.error(fields, 'A game failed, and its room is closed');
    const { seats } = this.members;
    const keys = aliasesOf({ ...this.access.record, name: undefined }, seats);
    const more = err instanceof GameStopped ? { farewell: { error: err, seats, keys } } : undefined;
    // Only an error of our own is meant for players.
    this.close('game-error', err instanceof SnakepitError ? err.message : undefined, more);
  }

  /**
   * No one hears of it until the store has it, after all that was committed before. `done` runs then, while the members
   * are still connected. The promise may be left unawaited.
   */
  close(
    reason: CloseReason,
    message = FAREWELLS[reason],
    more?: Omit<Remains, 'record'>,
    done?: () => void,
  ): Promise<void> {
    if (!this.isOpen) return Promise.resolve();
    const { lasting, loop, members } = this;
    const { tellOfLeaver } = this.presence;
    if (reason !== 'game-error' && !this.gathering?.lineUp && !this.awaitsRematch) loop.tellOfClosing();
    this.status = 'closed';
    void this.stopTimers();
    for (const seat of members.seats) noteSeat(seat, this);
    if (lasting && members.people > 0) lasting.usedAt = Date.now();
    const record = closedRecord({ ...this.identity, lasting: reason === 'closed' ? undefined : lasting });
    const told = this.owner.closed({ record, ...more }, () => {
      const { hooks, log } = this.context;
      const room = this.handle;
      tellOfLeaver?.();
      done?.();
      if (more?.effect) members.broadcast(packetOf('ended', more.effect.result));
      this.disband({ code: reason === 'game-error' ? reason : 'room-closed', message });
      for (const seat of members.seats.filter(({ isBot }) => !isBot))
        hooks.tell('leave', { room, player: hookPlayerOf(seat), reason: 'room-closed' });
      if (loop.game.remotePlayers)
        hooks.track('remotePlayers.dismiss', this.id, loop.simulation.dismissRemotePlayers());
      hooks.tell('roomClosed', { room, reason });
      log.info({ room: this.id, reason }, 'A room closed');
    });
    told.catch(() => this.disband('lost'));
    this.gathering?.stop(told);
    return told;
  }

  private vacated(reason: LeaveReason): void {
    if (this.lasting) this.lasting.usedAt = Date.now();
    if (this.members.people > 0) return;
    this.loop.rest();
    this.vacancy.begin(reason);
  }

  private disband(how: Refusal | 'moving' | 'lost'): void {
    for (const member of this.members.byId.values()) this.members.connect(member, undefined)?.end(how);
  }

  private stopTimers(): Promise<void> {
    this.vacancy.stop();
    this.party.stop();
    this.outing.stop();
    if (this.isMoving) this.gathering?.stop();
    this.held.stop();
    this.expected.stop();
    for (const { holdTimer } of this.members.byId.values()) clearTimeout(holdTimer);
    return this.loop.stop();
  }
}
