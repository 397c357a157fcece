import { performance } from 'node:perf_hooks';
import type { Game, GameSetup } from '../../game/game.js';
import { hasTicks } from '../../game/room-options.js';
import type { Recorder } from '../../journal/recorder.js';
import { RoomBudget } from '../../node/delivery-budget.js';
import { FREE_MS } from '../../node/throttle.js';
import { gameFailed } from '../../refusal.js';
import { packetOf, packetOfText } from '../../replication/packet.js';
import { Replication } from '../../replication/replication.js';
import { type Effect, type GameCommand, MAY_REFUSE, Refused } from '../../simulation/commands.js';
import { type SavedSimulation, Simulation } from '../../simulation/simulation.js';
import { CallWatch } from '../../watchdog/calls.js';
import { runRequest } from '../../watchdog/requests.js';
import type { Callbacks } from '../messages/callbacks.js';
import { Positions } from '../messages/positions.js';
import type { GameRecord, RoomRecord } from '../record.js';
import type { RoomScope } from '../scope.js';
import { RoomClock } from './clock.js';
import type { Debugger } from './debugger.js';
import { applyEffect, type Notice } from './effects.js';
import { startJournal } from './journal.js';
import { Recording } from './recording.js';

/** The state is checked for JSON at ticks 1, 2, 4 and so on, and then this seldom, which costs nothing measurable. */
const LONGEST_CHECK_GAP = 512;
const FOR_ACCOUNTS: ReadonlySet<string> = new Set(['save', 'score', 'report']);

/** What a loop tells its room's bots. */
export interface LoopBots {
  /** The game has run, and may have asked for bots to come or go. */
  settle(): void;
  /** A game with a clock is about to step. */
  move(): void;
  /** A turn-based game has played a tick. */
  ticked(): void;
  stop(): void;
}

/** Feeds a room's simulation with commands and ticks, and passes on what comes out: frames, then effects. */
export class GameLoop {
  readonly simulation: Simulation;
  readonly clock: RoomClock;
  readonly positions: Positions;
  /** Both undefined in a room that has no ticks. */
  readonly replication: Replication | undefined;
  readonly recording: Recording | undefined;
  readonly journal: Recorder | undefined;
  debugger: Debugger | undefined;
  /** Set by the room, since they need the loop in turn. */
  bots: LoopBots | undefined;
  private tickedAt = performance.now();
  private sentTick: number;
  private checkedTick = 0;
  /** How long the clock has stood still since the last step. */
  private pausedSeconds = 0;
  private awaitingFrame: (() => void)[] | undefined;
  private notices: Notice[] | undefined;
  /** The wake that the members know of. */
  private toldWakeAt: number | null;

  /** With `setup`, the game starts afresh; without, it goes on from the record. */
  constructor(
    private readonly room: RoomScope,
    private readonly callbacks: Callbacks,
    record: RoomRecord,
    setup: GameSetup<object> | undefined,
  ) {
    const { games, config, replays, nodeBudget, createEncoder } = room.context;
    const game = games.get(record.common.game) as Game;
    // Live rules change a game after it was registered.
    if (setup) room.context.faults.checkMembers(game);
    const onPromise = this.gamePromised.bind(this);
    // Some calls, such as a journal's, take no notice of errors. With no clock, the room never opened.
    const watch = CallWatch.forRoom(game.name, record.key, (stopped) =>
      queueMicrotask(() => this.clock && room.isOpen && !this.debugger && room.fail(stopped)),
    );
    const start = performance.now();
    this.simulation = setup
      ? runRequest(game.name, 'setup', record.given, () => Simulation.start(game, setup, onPromise, watch))
      : new Simulation(game, record.common.tickRate, onPromise, watch);
    if (!setup && !record.wasStopped) this.simulation.load(record);
    this.simulation.onSightFault = (fault) => room.context.faults.sightFault(game.name, fault);
    if (config.journal && !record.wasStopped)
      this.journal = startJournal(this.simulation, record, setup?.options ?? record.own, config);
    this.charge(start);
    this.sentTick = this.simulation.tick;
    this.notices = record.notices;
    this.toldWakeAt = record.wakeAt ?? null;
    if (hasTicks(game)) {
      this.replication = new Replication(this.simulation, {
        customCodec: game.customFrames && game.name,
        createEncoder: () => createEncoder(game.precision, this.simulation.sightLists),
        isTurnBased: !!game.turnBased,
        limits: config,
      });
      this.recording = new Recording(replays, this.replication, record.replay);
    }
    this.positions = new Positions(room.members, new RoomBudget(nodeBudget, config.maxRoomDeliveries));
    this.clock = new RoomClock(room, this.tick.bind(this), this.toldWakeAt);
  }

  get game(): Game {
    return this.simulation.game;
  }

  /** The last tick, and the milliseconds since it was sent. */
  get time(): { tick: number; elapsed: number } {
    return { tick: this.simulation.tick, elapsed: Math.round(performance.now() - this.tickedAt) };
  }

  /** Shares the game's live objects, so encode it at once. */
  save(): GameRecord {
    const { simulation, game, clock, notices, recording } = this;
    const start = performance.now();
    const saved = simulation.save();
    if (game.storedState) this.charge(start);
    return {
      ...saved,
      gameVersion: game.version ?? 1,
      wakeAt: clock.wakeAt,
      notices,
      replay: recording?.mark ?? null,
    };
  }

  /** For a debugger: goes on from another state. It must then send each member a whole one. */
  load(saved: SavedSimulation): void {
    this.simulation.load(saved);
    this.journal?.loaded();
    this.sentTick = saved.tick;
    this.notices = undefined;
  }

  /** For a debugger, after `load`: a command that sends no frame. Throws whatever the simulation does. */
  runUnseen(command: GameCommand): void {
    const { simulation } = this;
    simulation.wakeIn = this.clock.wakeIn;
    simulation.run(command);
    this.sentTick = simulation.tick;
    this.passOn(performance.now(), false);
  }

  /** The room has members, or a new tick rate. A turn-based room needs the clock only for what is pending. */
  start(): void {
    if (!this.game.turnBased || this.positions.isPending) this.clock.start();
  }

  /** The room has no members left. */
  rest(): void {
    this.clock.pause();
    this.bots?.stop();
    this.simulation.pause();
    this.recording?.finish();
    this.replication?.rest();
    this.sendNotices();
    this.frameSent();
  }

  /** The game's last word. Only what it asks for accounts is still done. */
  tellOfClosing(): void {
    const { room, simulation, game } = this;
    if (!game.close) return;
    try {
      simulation.run({ type: 'close' });
      for (const effect of simulation.takeEffects())
        if (FOR_ACCOUNTS.has(effect.type)) applyEffect(effect, room, this.callbacks);
    } catch (error) {
      room.context.faults.threw(game.name, 'close', room.id, error);
    }
  }

  /** The room is closing or moving. Resolves when its replay is in the file. */
  async stop(): Promise<void> {
    this.clock.stop();
    this.bots?.stop();
    this.simulation.pause();
    if (!this.room.isMoving) {
      this.sendNotices();
      this.recording?.finish();
    }
    await this.recording?.suspend();
  }

  /** Returns the game's reply, or throws its refusal. Any other error of the game closes its room. */
  run(command: GameCommand, onAccepted?: () => void): unknown {
    if (!this.debugger) return this.apply(command, onAccepted);
    return this.debugger.run(command, () => this.apply(command, onAccepted));
  }

  private apply(command: GameCommand, onAccepted?: () => void): unknown {
    const { room, simulation } = this;
    if (!room.isOpen) return undefined;
    const start = performance.now();
    // A match may yet be called off, and then nothing that its game has asked for is done.
    const moreToCome = 'moreToCome' in command && command.moreToCome;
    try {
      simulation.wakeIn = this.clock.wakeIn;
      const reply = simulation.run(command);
      onAccepted?.();
      // What `admit` publishes is for those who were there before, so it can't wait for a frame that the newcomer gets.
      if (!moreToCome) this.passOn(start, command.type === 'admit' && !this.notices);
      return reply;
    } catch (error) {
      if (error instanceof Refused) {
        this.debugger?.caught(error);
        throw room.context.faults.refusalFor(error, this.game.name, room.id);
      }
      room.fail(error);
      return undefined;
    } finally {
      this.charge(start);
      // A bot that `admit` asks for must not take the newcomer's seat.
      if (command.type !== 'admit' && !moreToCome) this.bots?.settle();
    }
  }

  /** Runs the game's code outside a command or a tick. Its time is the room's, and an error closes the room. */
  guard(work: () => void): void {
    const start = performance.now();
    try {
      work();
    } catch (error) {
      this.room.fail(error);
    }
    this.charge(start);
  }

  /** Calls `then` once the members have been sent a state that shows all commands so far. */
  afterFrame(then: () => void): void {
    this.awaitingFrame ??= [];
    this.awaitingFrame.push(then);
    if (!this.hasFrameComing) this.frameSent();
  }

  /** For a joining member's look at the view, which is the game's code too. */
  readView<Result>(read: (replication: Replication) => Result): Result | undefined {
    const start = performance.now();
    try {
      return this.replication && read(this.replication);
    } catch (error) {
      this.room.fail(error);
      throw gameFailed();
    } finally {
      this.charge(start);
    }
  }

  private get hasFrameComing(): boolean {
    return !!this.replication && !this.game.turnBased && !this.simulation.ending && this.clock.isRunning;
  }

  private tick(woke: boolean, pausedSeconds: number): void {
    if (this.debugger) this.debugger.due(woke, pausedSeconds);
    else this.play(woke, pausedSeconds);
  }

  /** Plays a tick, or a wake. Only the clock and a debugger call it. */
  play(woke: boolean, pausedSeconds: number): void {
    const { room, simulation, game } = this;
    const start = performance.now();
    this.pausedSeconds += pausedSeconds;
    try {
      if (woke || (game.step && !game.turnBased && !simulation.askRemotePlayers())) {
        if (!woke) this.bots?.move();
        if (!room.isOpen) return;
        simulation.wakeIn = null;
        simulation.step(woke, this.pausedSeconds);
        this.pausedSeconds = 0;
        simulation.askRemotePlayers();
        this.passOn(start, false);
        this.bots?.settle();
      }
    } catch (error) {
      room.fail(error);
    }
    // The ticker shares the time out among ordinary ticks. It takes many to learn what they cost.
    if (woke || performance.now() - start > FREE_MS) this.charge(start);
    this.positions.flush();
    if (game.turnBased && !this.positions.isPending) this.clock.pause();
  }

  private charge(start: number): void {
    const { context, cpu, members, id } = this.room;
    const now = performance.now();
    context.throttle.charge(cpu, now - start, members.people, now);
    context.faults.checkSpeed(this.game.name, id, now - start, cpu);
  }

  private passOn(start: number, isUrgent: boolean): void {
    const { room, simulation, replication } = this;
    const effects = simulation.takeEffects();
    this.debugger?.observe(effects);
    const isNewTick = replication && simulation.tick !== this.sentTick;
    this.sentTick = simulation.tick;
    if (this.game.turnBased) this.passOnWake(effects);
    const unserved = isNewTick && replication.sendTick(room.members.subscribers, room.common.tickRate);
    if (isNewTick) this.afterTick(start);
    const isShown = isNewTick || isUrgent || !this.hasFrameComing;
    if (isShown) this.sendNotices();
    for (const effect of effects) {
      if (isShown || (effect.type !== 'publish' && effect.type !== 'die'))
        applyEffect(effect, room, this.callbacks);
      else {
        this.notices ??= [];
        this.notices.push(effect);
      }
    }
    if (isNewTick || simulation.ending) this.frameSent();
    for (const [viewer, refusal] of unserved || []) {
      const member = [...room.members.byId.values()].find(({ subscriber }) => subscriber === viewer);
      if (member) room.remove(member, 'removed', refusal);
    }
  }

  /** Ahead of the frame, and in the same write, so that a listener for the tick reads the right time. */
  private passOnWake(effects: Effect[]): void {
    const { clock, room } = this;
    for (const effect of effects) if (effect.type === 'wake' && room.isOpen) clock.setWake(effect.seconds);
    if (clock.wakeAt === this.toldWakeAt || this.simulation.ending) return;
    this.toldWakeAt = clock.wakeAt;
    room.members.broadcast(packetOfText(packetOf('wake', clock.wakeIn).text, true));
  }

  private sendNotices(): void {
    const { notices } = this;
    this.notices = undefined;
    if (notices) for (const notice of notices) applyEffect(notice, this.room, this.callbacks);
  }

  private afterTick(start: number): void {
    const { room, simulation, game } = this;
    this.tickedAt = performance.now();
    const episode = game.replayEpisode ? simulation.replayEpisode() : room.common.record ? 0 : undefined;
    if (room.isOpen && this.recording?.afterTick(episode, room)) room.announce();
    if (game.turnBased) {
      room.context.metrics.ticked(this.tickedAt - start, 0);
      this.bots?.ticked();
      room.store.commit();
    }
    if (simulation.stateReturnedBy) room.context.faults.returnedState(game.name, simulation.stateReturnedBy);
    simulation.stateReturnedBy = undefined;
    if (!game.turnBased && simulation.tick < this.checkedTick + Math.min(this.checkedTick, LONGEST_CHECK_GAP))
      return;
    this.checkedTick = simulation.tick;
    room.context.faults.checkState(simulation);
    const players = room.members.seats.flatMap(({ id, spectator }) => (spectator ? [] : id));
    room.context.faults.checkViews(simulation, players);
  }

  private frameSent(): void {
    const { awaitingFrame } = this;
    this.awaitingFrame = undefined;
    for (const then of awaitingFrame ?? []) then();
  }

  private gamePromised(name: string, promise: PromiseLike<unknown>): void {
    const { room } = this;
    const { faults } = room.context;
    faults.returnedPromise(room.common.game, name);
    promise.then(undefined, (error) =>
      MAY_REFUSE.has(name) || !room.isOpen
        ? faults.threw(room.common.game, name, room.id, error)
        : room.fail(error),
    );
  }
}
