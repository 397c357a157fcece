import { messageOf, SnakepitError } from '../../shared/errors.js';
import type { SightFault } from '../../shared/sight/area.js';
import { Scene } from '../../shared/sight/scene.js';
import type { Game } from '../game/game.js';
import { unknownMembers } from '../game/members.js';
import { findNonJson } from '../game/plain-json.js';
import { hasOwnViews } from '../game/sight.js';
import { chanceInView, findGenerator, returnsState } from '../game/slips.js';
import type { Log } from '../log.js';
import type { Metrics } from '../metrics.js';
import type { Refused } from '../simulation/commands.js';
import type { Simulation } from '../simulation/simulation.js';
import type { GameStopped } from '../watchdog/calls.js';
import type { CpuAccount } from './throttle.js';

/** Players can set a bug off with every input, and must not be able to fill the log. */
const REPEAT_MS = 10_000;
/** A call, or a wait behind earlier calls, that players notice. */
const SLOW_MS = 100;
/** A game's views are searched this many times, and then once a minute, since that calls them once more. */
const EAGER_LOOKS = 32;
const MOST_VIEWERS = 4;
const LONGEST_MESSAGE = 300;
const BUGS = ['TypeError', 'ReferenceError', 'RangeError', 'SyntaxError', 'URIError', 'AssertionError'];

/** An error of the engine or the system, as opposed to one that was thrown for a player to read. */
export const isBug = (thrown: unknown): boolean =>
  typeof thrown !== 'string' &&
  (!(thrown instanceof Error) || BUGS.includes(thrown.name) || 'syscall' in thrown);

function generatorShown(simulation: Simulation, viewers: (string | null)[]): string | undefined {
  try {
    if (findGenerator(simulation.save().state) === undefined) return undefined;
    const scene = new Scene(simulation);
    return viewers.map((id) => findGenerator(scene.viewOf(id))).find(Boolean);
  } catch {
    // No one asked for this view, so its error must not close the room.
    return undefined;
  }
}

/** Tells a server's log of the mistakes in its games, without repeating itself. */
export class GameFaults {
  private readonly quietUntil = new Map<string, number>();
  private readonly looks = new Map<string, number>();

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

  /** The error's stack says where the game was. */
  stopped(err: GameStopped): void {
    this.metrics.stoppedCall(err.game);
    this.log.error(
      { game: err.game, function: err.functionName, stack: err.stack },
      `${err.message} The limit is --max-call-seconds`,
    );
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
    const outcome = 'Its room is held back, so that the others keep time';
    if (tookMs >= SLOW_MS)
      this.log.warn({ game, room, tookMs: Math.round(tookMs) }, `The game "${game}" is slow. ${outcome}`);
    else
      this.log.warn(
        { game, room, waitedMs: Math.round(delayMs) },
        `The game "${game}" is slow for so many calls at once. ${outcome}`,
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

  checkMembers(game: Game): void {
    for (const mistake of unknownMembers(game)) this.warnOnce(game.name, mistake);
  }

  returnedState(game: string, name: string): void {
    this.warnOnce(game, returnsState(name));
  }

  /** Once for each kind, since the same item is met on every tick. */
  sightFault(game: string, { kind, message }: SightFault): void {
    if (this.isNews(`sight ${game} ${kind}`, Infinity)) this.warnOnce(game, message);
  }

  checkViews(simulation: Simulation, playerIds: string[]): void {
    const { name, view, viewFor } = simulation.game;
    const looks = this.looks.get(name) ?? 0;
    if (
      this.quietUntil.has(`chance ${name}`) ||
      (looks >= EAGER_LOOKS && !this.isNews(`look ${name}`, 60_000))
    )
      return;
    this.looks.set(name, looks + 1);
    const path = generatorShown(
      simulation,
      hasOwnViews(simulation.game) ? playerIds.slice(0, MOST_VIEWERS) : [null],
    );
    if (path && this.isNews(`chance ${name}`, Infinity))
      this.warnOnce(name, chanceInView(path, !!(view || viewFor)));
  }

  private warnOnce(game: string, mistake: string): void {
    if (this.isNews(`mistake ${game} ${mistake}`, Infinity))
      this.log.warn({ game }, `The game "${game}": ${mistake}`);
  }

  private isNews(subject: string, quietMs: number): boolean {
    const now = performance.now();
    if (now < (this.quietUntil.get(subject) ?? 0)) return false;
    this.quietUntil.set(subject, now + quietMs);
    return true;
  }
}
