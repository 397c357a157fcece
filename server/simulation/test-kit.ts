import type { RoomOptions } from '../../shared/room-types.js';
import { FIRST_RATING } from '../accounts/rating.js';
import type { GameAccount, SavedData } from '../accounts/types.js';
import type { LeaveReason } from '../game/context.js';
import type { Game } from '../game/game.js';
import { findNonJson, throughJson } from '../game/plain-json.js';
import { checkRoomOptions } from '../game/room-options.js';
import { type Effect, type GameCommand, Refused } from './commands.js';
import { Simulation } from './simulation.js';

export interface GameTest<State, View, Reply = unknown, OwnView = object> {
  readonly state: State;
  /** What a spectator would see now. */
  readonly view: View & { tick: number };
  /** Everything that the game emitted. */
  readonly events: { tick: number; event: string; data: unknown }[];
  /** Every `die` that it sent. */
  readonly deaths: { tick: number; playerId: string; details: object }[];
  /** Every callback that it published. */
  readonly published: { tick: number; id: string; payload: unknown; to: string | undefined }[];
  /** Every `save`, `score` and `report`, whether or not the player has an account. */
  readonly saves: { tick: number; playerId: string; set?: SavedData; add?: Record<string, number> }[];
  readonly scores: { tick: number; playerId: string; board: string; value: number }[];
  readonly reports: { tick: number; ranking: string[][]; details?: unknown }[];
  readonly locked: boolean;
  readonly ended: boolean;
  /** What the game gave to `end`. */
  readonly result: unknown;
  /** Seconds until the game wakes, or null. */
  readonly wakeIn: number | null;
  /** What that player would see now. */
  viewFor(playerId: string | null): View & OwnView & { tick: number };
  /** Runs `admit` too, and throws its refusal. What an `account` leaves out is as in a new one. */
  join(
    playerId: string,
    name?: string,
    from?: { user?: string; data?: unknown; account?: Partial<GameAccount> },
  ): void;
  leave(playerId: string, reason?: LeaveReason): void;
  away(playerId: string): void;
  back(playerId: string): void;
  ready(playerId: string): void;
  /** Returns the game's reply. With a `tick`, the input waits for that step, which throws any refusal. */
  input(
    playerId: string,
    input: unknown,
    when?: { tick?: number; seenTick?: number; isHost?: boolean },
  ): Reply;
  command(value: unknown): unknown;
  /** As the room's host would. */
  configure(options: RoomOptions): void;
  start(): void;
  /** As when the room closes before the game has ended. */
  close(): void;
  rename(playerId: string, name: string): void;
  /** In a turn-based game with a wake set, the step is that wake. */
  step(ticks?: number): View & { tick: number };
  /** Lets time pass: a turn-based game wakes if that is due, and any other plays its ticks. */
  wait(seconds: number): void;
  /**
   * Passes the state through JSON, as a move to another node does. Throws if that would change it. The next
   * `step` gets `pausedSeconds`.
   */
  handOver(pausedSeconds?: number): void;
}

/** A game that wakes again and again at once must still let time pass. */
const SHORTEST_WAKE = 1 / 60;

/**
 * Runs a game with no socket and no clock. The seed is 1 unless the options give one.
 *
 * @example
 * const match = testGame(pong);
 * match.join('ada');
 * expect(match.step(10).ball.x).toBeGreaterThan(0);
 */
export function testGame<
  State,
  Options extends object,
  View extends object,
  Input = unknown,
  Reply = unknown,
  OwnView extends object = object,
>(
  game: Game<State, Options, View, Input, Reply, OwnView>,
  options?: RoomOptions,
): GameTest<State, object extends View ? (object extends OwnView ? State : object) : View, Reply, OwnView>;
export function testGame(game: Game, options: RoomOptions = {}): GameTest<unknown, object> {
  const games = new Map([[game.name, game]]);
  let checked = checkRoomOptions({ seed: 1, ...options, game: game.name }, games);
  const simulation = Simulation.start(game, { ...checked.common, options: checked.own, seed: checked.seed });
  let paused = 0;

  function note(effect: Effect): void {
    const { tick } = simulation;
    if (effect.type === 'event') test.events.push({ tick, event: effect.event, data: effect.data });
    else if (effect.type === 'die')
      test.deaths.push({ tick, playerId: effect.playerId, details: effect.details });
    else if (effect.type === 'wake')
      simulation.wakeIn = effect.seconds === null ? null : Math.max(SHORTEST_WAKE, effect.seconds);
    else if (effect.type === 'publish')
      test.published.push({ tick, id: effect.id, payload: JSON.parse(effect.payload), to: effect.to });
    else if (effect.type === 'save') {
      const { type: _, ...save } = effect;
      test.saves.push({ tick, ...save });
    } else if (effect.type === 'score')
      test.scores.push({ tick, playerId: effect.playerId, board: effect.board, value: effect.value });
    else if (effect.type === 'report')
      test.reports.push({ tick, ranking: effect.ranking, details: effect.details });
  }

  function takeEffects(): void {
    const effects = simulation.takeEffects();
    effects.forEach(note);
    for (const effect of effects) if (effect.type === 'refused') throw effect.refused.cause;
  }

  function run(command: GameCommand): unknown {
    try {
      return simulation.run(command);
    } catch (error) {
      throw error instanceof Refused ? error.cause : error;
    } finally {
      takeEffects();
    }
  }

  function step(): void {
    const woke = simulation.wakeIn !== null;
    simulation.wakeIn = null;
    simulation.step(woke, paused);
    paused = 0;
    takeEffects();
  }

  const test: GameTest<unknown, object> = {
    get state() {
      return simulation.state;
    },
    get view() {
      return test.viewFor(null);
    },
    get locked() {
      return simulation.isLocked;
    },
    get ended() {
      return !!simulation.ending;
    },
    get result() {
      return simulation.ending?.result;
    },
    get wakeIn() {
      return simulation.ending ? null : simulation.wakeIn;
    },
    events: [],
    deaths: [],
    published: [],
    saves: [],
    scores: [],
    reports: [],
    viewFor: (playerId) => throughJson({ ...simulation.view(), ...simulation.viewFor(playerId) }),
    join(playerId, name = playerId, from = {}) {
      const account = from.account && {
        id: `account-${playerId}`,
        data: {},
        rating: FIRST_RATING,
        ...from.account,
      };
      for (const type of ['admit', 'join'] as const)
        run({ type, playerId, name, ...throughJson({ ...from, account }) });
    },
    leave: (playerId, reason = 'left') => void run({ type: 'leave', playerId, reason }),
    away: (playerId) => void run({ type: 'away', playerId }),
    back: (playerId) => void run({ type: 'back', playerId }),
    ready: (playerId) => void run({ type: 'ready', playerId }),
    input: (playerId, input, when) => run({ type: 'input', playerId, input: throughJson(input), ...when }),
    command: (value) => run({ type: 'command', value: throughJson(value) }),
    configure(changes) {
      const next = checkRoomOptions({ ...checked.given, ...changes }, games);
      const { tickRate, maxPlayers } = next.common;
      run({ type: 'configure', setup: { options: next.own, tickRate, maxPlayers } });
      checked = next;
    },
    start: () => void run({ type: 'hostStart' }),
    close: () => void run({ type: 'close' }),
    rename: (playerId, name) => void run({ type: 'nameChanged', playerId, name }),
    step(ticks = 1) {
      for (let played = 0; played < ticks; played++) step();
      return test.view;
    },
    wait(seconds) {
      if (!game.turnBased) return void test.step(Math.round(seconds * checked.common.tickRate));
      let left = seconds;
      for (; test.wakeIn !== null && test.wakeIn <= left; step()) left -= test.wakeIn;
      if (simulation.wakeIn !== null) simulation.wakeIn -= left;
    },
    handOver(pausedSeconds = 0) {
      paused += pausedSeconds;
      const saved = simulation.save();
      const fault = findNonJson(saved.state);
      if (fault) throw new TypeError(`The state doesn't survive JSON: ${fault}.`);
      simulation.load(throughJson(saved));
    },
  };
  return test;
}
