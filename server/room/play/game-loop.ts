import { SnakepitError } from '../../../shared/errors.js';
import type { Game, GameSetup } from '../../game/game.js';
import { hasTicks } from '../../game/room-options.js';
import { RoomBudget } from '../../node/delivery-budget.js';
import { Replication } from '../../replication/replication.js';
import { type GameCommand, MAY_REFUSE, Refused } from '../../simulation/commands.js';
import { Simulation } from '../../simulation/simulation.js';
import type { Callbacks } from '../messages/callbacks.js';
import { Positions } from '../messages/positions.js';
import type { RoomRecord } from '../record.js';
import type { RoomScope } from '../scope.js';
import { RoomClock } from './clock.js';
import { applyEffect } from './effects.js';
import { Recording } from './recording.js';

/** The state is checked for JSON at ticks 1, 2, 4 and so on, and then this seldom, which costs nothing measurable. */
const LONGEST_CHECK_GAP = 512;

/** Feeds a room's simulation with commands and ticks, and passes on what comes out: frames, then effects. */
export class GameLoop {
  readonly simulation: Simulation;
  readonly clock: RoomClock;
  readonly positions: Positions;
  /** Both undefined in a room that has no ticks. */
  readonly replication: Replication | undefined;
  readonly recording: Recording | undefined;
  private tickedAt = performance.now();
  private sentTick: number;
  private checkedTick = 0;
  private awaitingFrame: (() => void)[] | undefined;

  /** With `setup`, the game starts afresh; without, it goes on from the record. */
  constructor(
    private readonly room: RoomScope,
    private readonly callbacks: Callbacks,
    record: RoomRecord,
    setup: GameSetup<object> | undefined,
  ) {
    const { games, config, replays, nodeBudget, createEncoder } = room.context;
    const game = games.get(record.common.game) as Game;
    const onPromise = this.gamePromised.bind(this);
    this.simulation = setup
      ? Simulation.start(game, setup, onPromise)
      : new Simulation(game, record.common.tickRate, onPromise);
    if (!setup) this.simulation.load(record);
    this.sentTick = this.simulation.tick;
    if (hasTicks(game)) {
      this.replication = new Replication(this.simulation, {
        customCodec: game.customFrames && game.name,
        createEncoder: () => createEncoder(game.precision),
        isTurnBased: !!game.turnBased,
        limits: config,
      });
      this.recording = new Recording(replays, this.replication, record.replay);
    }
    this.positions = new Positions(room.members, new RoomBudget(nodeBudget, config.maxRoomDeliveries));
    this.clock = new RoomClock(room, (woke) => this.tick(woke), record.wakeAt ?? null);
  }

  get game(): Game {
    return this.simulation.game;
  }

  /** The last tick, and the milliseconds since it was sent. */
  get time(): { tick: number; elapsed: number } {
    return { tick: this.simulation.tick, elapsed: Math.round(performance.now() - this.tickedAt) };
  }

  /** The room has members, or a new tick rate. A turn-based room needs the clock only for what is pending. */
  start(): void {
    if (!this.game.turnBased || this.positions.isPending || this.simulation.ending) this.clock.start();
  }

  /** The room has no members left. */
  rest(): void {
    this.clock.pause();
    this.simulation.pause();
    this.recording?.finish();
    this.replication?.rest();
    this.frameSent();
  }

  /** The room is closing or moving. Resolves when its replay is in the file. */
  async stop(): Promise<void> {
    this.clock.stop();
    this.simulation.pause();
    if (!this.room.isMoving) this.recording?.finish();
    await this.recording?.suspend();
  }

  /** Returns the game's reply, or throws its refusal. Any other error of the game closes its room. */
  run(command: GameCommand, onAccepted?: () => void): unknown {
    const { room } = this;
    try {
      const reply = this.simulation.run(command);
      onAccepted?.();
      this.passOn();
      return reply;
    } catch (error) {
      if (error instanceof Refused) throw room.context.faults.refusalFor(error, this.game.name, room.id);
      room.fail(error);
      return undefined;
    }
  }

  /** Calls `then` once the members have been sent a state that shows all commands so far. */
  afterFrame(then: () => void): void {
    this.awaitingFrame ??= [];
    this.awaitingFrame.push(then);
    if (this.game.turnBased || this.simulation.ending || !this.clock.isRunning) this.frameSent();
  }

  /** For a joining member's look at the view, which is the game's code too. */
  readView<Result>(read: (replication: Replication) => Result): Result | undefined {
    try {
      return this.replication && read(this.replication);
    } catch (error) {
      this.room.fail(error);
      throw new SnakepitError('game-error', 'The game failed, so its room was closed.');
    }
  }

  private tick(woke: boolean): void {
    const { room, simulation, game } = this;
    try {
      // It ended just before the room moved, and its members are back to hear of it.
      if (simulation.ending) room.end(simulation.ending.result);
      else if (woke || (game.step && !game.turnBased && !simulation.askRemotePlayers())) {
        room.changes.begin();
        simulation.step(woke);
        simulation.askRemotePlayers();
        this.passOn();
      }
    } catch (error) {
      room.fail(error);
    }
    this.positions.flush();
    if (game.turnBased && !this.positions.isPending) this.clock.pause();
  }

  private passOn(): void {
    const { room, simulation, replication } = this;
    const isNewTick = replication && simulation.tick !== this.sentTick;
    this.sentTick = simulation.tick;
    const unserved = isNewTick && replication.sendTick(room.members.subscribers, room.common.tickRate);
    if (isNewTick) this.afterTick();
    for (const effect of simulation.takeEffects()) applyEffect(effect, room, this.callbacks, this.clock);
    if (isNewTick || simulation.ending) this.frameSent();
    for (const [viewer, refusal] of unserved || []) {
      const member = [...room.members.byId.values()].find(({ subscriber }) => subscriber === viewer);
      if (member) room.remove(member, 'removed', refusal);
    }
  }

  private afterTick(): void {
    const { room, simulation, game } = this;
    this.tickedAt = performance.now();
    const episode = game.replayEpisode ? simulation.replayEpisode() : room.common.record ? 0 : undefined;
    if (room.isOpen && this.recording?.afterTick(episode, room)) room.announce();
    if (game.turnBased) room.changes.save();
    if (!game.turnBased && simulation.tick < this.checkedTick + Math.min(this.checkedTick, LONGEST_CHECK_GAP))
      return;
    this.checkedTick = simulation.tick;
    room.context.faults.checkState(simulation);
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
