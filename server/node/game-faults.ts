import { messageOf, SnakepitError } from '../../shared/errors.js';
import { findNonJson } from '../game/plain-json.js';
import type { Log } from '../log.js';
import type { Metrics } from '../metrics.js';
import type { Refused } from '../simulation/commands.js';
import type { Simulation } from '../simulation/simulation.js';
import type { CpuAccount } from './throttle.js';

/** Players can set a bug off with every input, and must not be able to fill the log. */
const REPEAT_MS = 10_000;
/** A call, or a wait behind earlier calls, that players notice. */
const SLOW_MS = 100;
const LONGEST_MESSAGE = 300;
const BUGS = ['TypeError', 'ReferenceError', 'RangeError', 'SyntaxError', 'URIError', 'AssertionError'];

/** An error of the engine or the system, as opposed to one that was thrown for a player to read. */
export const isBug = (thrown: unknown): boolean =>
  typeof thrown !== 'string' &&
  (!(thrown instanceof Error) || BUGS.includes(thrown.name) || 'syscall' in thrown);

/** Tells a server's log of the mistakes in its games, without repeating itself. */
export class GameFaults {
  private readonly quietUntil = new Map<string, number>();

  constructor(
    private readonly log: Log,
    private readonly metrics: Metrics,
  ) {}

  returnedPromise(game: string, name: string): void {
    if (!this.isNews(`promise ${game} ${name}`, Infinity)) return;
    this.log.warn(
      { game, function: name },
      `The ${name} function of the game "${game}" returned a promise. It must be synchronous.`,
    );
  }

  threw(game: string, name: string, room: string, err: unknown): void {
    if (this.isNews(`throw ${game} ${name}`, REPEAT_MS))
      this.log.error({ err, room, game, function: name }, `A game's ${name} function failed`);
  }

  /** What the sender hears of it. A bug's text goes to the log alone. */
  refusalFor({ by, cause }: Refused, game: string, room: string): SnakepitError {
    if (cause instanceof SnakepitError) return cause;
    const code = by === 'admit' ? 'join-refused' : 'bad-request';
    if (!isBug(cause)) return new SnakepitError(code, messageOf(cause).slice(0, LONGEST_MESSAGE));
    this.threw(game, by, room, cause);
    return new SnakepitError(code, "The game could not take that. The cause is in the server's log.");
  }

  /** Once for each game: a bot may lose a race for a move as any player does. */
  refusedBot(game: string, what: 'move' | 'seat', room: string, reason: string): void {
    if (this.isNews(`refused ${game} ${what}`, Infinity))
      this.log.warn({ game, room, reason: reason.slice(0, LONGEST_MESSAGE) }, `A bot's ${what} was refused`);
  }

  checkSpeed(game: string, room: string, tookMs: number, { delayMs }: CpuAccount): void {
    if (tookMs < SLOW_MS && delayMs < SLOW_MS) return;
    this.metrics.slowCall(game);
    if (!this.isNews(`slow ${game}`, REPEAT_MS)) return;
    this.log.warn(
      { game, room, tookMs: Math.round(tookMs) },
      `The game "${game}" is slow. Its room is held back, so that the others keep time`,
    );
  }

  /** Says so once for each doubling, on the way to the limit. */
  checkSize(game: string, room: string, bytes: number, limit: number): void {
    if (bytes <= limit / 8 || !this.isNews(`size ${game} ${Math.floor(Math.log2(bytes))}`, Infinity)) return;
    this.log.warn(
      { game, room, bytes, limit },
      `A room of the game "${game}" is growing large. Past --max-room-bytes it will be closed`,
    );
  }

  checkState(simulation: Simulation): void {
    const game = simulation.game.name;
    const fault = !this.quietUntil.has(`json ${game}`) && findNonJson(simulation.save().state);
    if (!fault || !this.isNews(`json ${game}`, Infinity)) return;
    this.log.warn(
      { game },
      `The state of the game "${game}" doesn't survive JSON, so its rooms can't move or be kept: ${fault}. Keep that out of the state, or give the game a storedState.`,
    );
  }

  private isNews(subject: string, quietMs: number): boolean {
    const now = performance.now();
    if (now < (this.quietUntil.get(subject) ?? 0)) return false;
    this.quietUntil.set(subject, now + quietMs);
    return true;
  }
}
