import { SnakepitError } from '../../shared/errors.js';
import type { NewBot } from '../game/context.js';
import { toJson } from '../game/plain-json.js';
import { GameStopped } from '../watchdog/calls.js';
import type { Arrival, BotSeating, GameCommand } from './commands.js';
import type { Simulation } from './simulation.js';

/** Bots that the game adds and removes in answer to each other must come to an end. */
const MOST_SEATINGS_IN_A_ROW = 2000;

/** Whoever keeps a simulation's seats: a room, or `testGame`. */
export interface BotTable {
  readonly isOpen: boolean;
  readonly freeSeats: number;
  /** The game's options that a player may know. */
  readonly options: object;
  has(playerId: string): boolean;
  /** Runs `admit` and `join`, and throws the game's refusal. */
  seat(arrival: Arrival): void;
  /** Runs `leave`. */
  unseat(playerId: string): void;
  /** Throws the game's refusal. */
  run(command: GameCommand): unknown;
  /** The game's `bot` threw; or a bot's move, or a seat that the game asked for, was refused. Play goes on. */
  failed(what: 'bot' | 'input' | 'addBot', error: unknown): void;
}

/** `failed` means that no bot moved, and that one tried to. */
export type BotRound = 'moved' | 'failed' | 'idle';

/** Turns a game's bots into commands: it seats them, unseats them and makes their moves. */
export class BotDriver {
  private isSeating = false;

  constructor(
    private readonly simulation: Simulation,
    private readonly table: BotTable,
  ) {}

  /** Seats bots that someone other than the game asks for, and returns their ids. Throws at the first refusal. */
  add(bots: readonly NewBot[]): string[] {
    const { game } = this.simulation;
    if (!game.bot) throw new SnakepitError('bad-request', `A ${game.name} room has no bots.`);
    const ids: string[] = [];
    try {
      for (const bot of bots) {
        const playerId = this.simulation.bots.nextId();
        this.seat({ ...bot, playerId });
        ids.push(playerId);
      }
    } finally {
      this.getReady(ids);
    }
    return ids;
  }

  /** Seats and unseats the bots that the game has asked for. Call it after each command but `admit`, and each step. */
  settle(): void {
    const { seatings } = this.simulation;
    if (seatings.length === 0 || this.isSeating) return;
    this.isSeating = true;
    try {
      const seated: string[] = [];
      for (let count = 0; seatings.length > 0 && this.isPlaying; count++) {
        if (count === MOST_SEATINGS_IN_A_ROW) {
          this.table.failed('addBot', new RangeError('The game adds and removes bots without end.'));
          break;
        }
        const seating = seatings.shift() as BotSeating;
        if (this.apply(seating)) seated.push(seating.playerId);
        if (seatings.length === 0) this.getReady(seated.splice(0));
      }
    } finally {
      seatings.length = 0;
      this.isSeating = false;
    }
  }

  /** Every bot decides on the same state, and then each moves. Throws if one of the game's views does. */
  move(): BotRound {
    const { simulation, table } = this;
    if (simulation.bots.isEmpty || !simulation.game.bot || !this.isPlaying) return 'idle';
    let round: BotRound = 'idle';
    const moves = new Map<string, unknown>();
    const viewOf = simulation.viewTexts();
    const options = toJson(table.options);
    for (const playerId of simulation.bots.playerIds) {
      // The game may have asked for a stand-in for one who has no seat.
      if (!table.has(playerId)) {
        simulation.bots.forget(playerId);
        continue;
      }
      const view = JSON.parse(viewOf(playerId));
      try {
        const input = simulation.askBot(playerId, view, JSON.parse(options));
        if (input !== undefined) moves.set(playerId, input);
      } catch (error) {
        if (error instanceof GameStopped) throw error;
        round = 'failed';
        table.failed('bot', error);
      }
    }
    for (const [playerId, input] of moves) {
      if (!this.isPlaying || !simulation.bots.plays(playerId)) continue;
      try {
        table.run({ type: 'input', playerId, input });
        round = 'moved';
      } catch (error) {
        if (round === 'idle') round = 'failed';
        table.failed('input', error);
      }
    }
    return round;
  }

  private get isPlaying(): boolean {
    return this.table.isOpen && !this.simulation.ending;
  }

  /** True if a bot was seated. */
  private apply({ type, ...bot }: BotSeating): boolean {
    if (type === 'removeBot') {
      if (this.simulation.bots.isBot(bot.playerId)) this.table.unseat(bot.playerId);
      return false;
    }
    try {
      this.seat({ ...bot, ignoresLock: true });
      return true;
    } catch (error) {
      this.table.failed('addBot', error);
      return false;
    }
  }

  private seat(bot: NewBot & Pick<Arrival, 'playerId' | 'ignoresLock'>): void {
    const { playerId, name = playerId.replace('bot-', 'Bot '), team, level, ignoresLock } = bot;
    if (this.table.freeSeats <= 0) throw new SnakepitError('room-full', 'This room has no seat for a bot.');
    this.table.seat({ playerId, name, team, level, ignoresLock, isBot: true });
  }

  /** After all have joined, since a game may start as soon as everyone there is ready. */
  private getReady(playerIds: string[]): void {
    if (!this.simulation.game.ready) return;
    for (const playerId of playerIds)
      if (this.isPlaying && this.table.has(playerId)) this.table.run({ type: 'ready', playerId });
  }
}
