import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Keep } from '../../shared/account-types.js';
import type { Seen } from '../../shared/game-types.js';
import type { BotLevel, RoomOptions } from '../../shared/room-types.js';
import type { Area } from '../../shared/sight/area.js';
import type {
  BotContext,
  CommandContext,
  GameContext,
  InputContext,
  JoinContext,
  LeaveContext,
  StepContext,
} from './context.js';

export interface GameSetup<Options> {
  options: Options;
  tickRate: number;
  maxPlayers: number;
  /** Give it to `seedRandom`, and keep the generator in the state. */
  seed: number;
  /** Quick play made the room, for strangers. Whoever asked for it first may have chosen its options. */
  quickPlay?: boolean | undefined;
  /** In a rematch: how many players the game before had, its bots included. Some may never come. */
  rematch?: { players: number } | undefined;
  /** In a room that a queue made: the queue's name, and the teams' sizes. */
  match?: { queue: string; teams: number[] } | undefined;
}

export interface GameQueue {
  /** The teams' sizes: `[1, 1]` is a duel. */
  teams: readonly number[];
  /** The options of its rooms. */
  options?: RoomOptions;
  /** Whether `report` moves ratings. */
  rated?: boolean;
  /** After this many seconds, bots take the empty seats. */
  botsAfter?: number;
  /** The `level` of its bots, for the mean rating of the people in the match. */
  botLevel?(rating: number): BotLevel;
}

/**
 * A game is a deterministic step over state that survives JSON. Its functions are synchronous, change the state in
 * place, and use no clock, socket or `Math.random`: that is what lets a room move to another node.
 */
export interface Game<
  State = unknown,
  Options extends object = object,
  View extends object = object,
  Input = unknown,
  Reply = unknown,
  OwnView extends object = object,
> {
  name: string;
  /** Checks the room options that belong to this game: a Zod, Valibot or ArkType object schema. */
  options?: StandardSchemaV1<unknown, Options>;
  /** Options that only the game sees, such as a password: they are in no list, `info` or replay. */
  secretOptions?: readonly string[];
  /**
   * Room options that the game fixes: a creator who asks for another value is refused. With `keepDays`, a turn-based
   * game's seats wait that long for their accounts.
   */
  room?: { tickRate?: number; maxPlayers?: number; keepDays?: number };
  /** No clock: one tick follows each accepted join, leave, away, back, ready, input or command, and each `wake`. */
  turnBased?: boolean;
  /** Refuses an input that doesn't fit, before the game sees it. */
  inputs?: StandardSchemaV1<unknown, Input>;
  /** Such as 0.01: a number reaches the SDK within half of this. Integers always arrive exactly. */
  precision?: number;
  /** The game's boards, and which of an account's scores each keeps. The board `rating` always exists. */
  leaderboards?: Record<string, { keep: Keep }>;
  /** The kinds of match that players can wait for, by name. */
  queues?: Record<string, GameQueue>;

  setup(setup: GameSetup<Options>): State;
  /** Before `join`. Throw to refuse the player. */
  admit?(state: State, player: { id: string; name: string }, context: JoinContext): void;
  join?(state: State, player: { id: string; name: string }, context: JoinContext): void;
  leave?(state: State, playerId: string, context: LeaveContext): void;
  /** The player's connection was lost, and its seat is held. */
  away?(state: State, playerId: string, context: GameContext): void;
  back?(state: State, playerId: string, context: GameContext): void;
  ready?(state: State, playerId: string, context: GameContext): void;
  /** Without `inputs`, `input` is any JSON that a player sent. Throw to refuse it. */
  input?(state: State, playerId: string, input: Input, context: InputContext<Reply>): void;
  /** The host's code called `server.command`. Throw to refuse. */
  command?(state: State, value: unknown, context: CommandContext): void;
  /** The room's host changed the options. Throw to refuse; without this function they are fixed. */
  configure?(state: State, setup: Omit<GameSetup<Options>, 'seed'>, context: GameContext): void;
  /** The room's host wants a round to start. Throw to refuse. */
  hostStart?(state: State, context: GameContext): void;
  /** A player wants another name. Throw to refuse it. */
  nameChanged?(state: State, playerId: string, name: string, context: GameContext): void;
  /** The room is closing, though the game has neither ended nor failed. No `leave` comes for those still in it. */
  close?(state: State, context: Pick<GameContext, 'tick' | 'save' | 'score' | 'report'>): void;
  /** Plays one tick. Only a turn-based game may leave it out. */
  step?(state: State, context: StepContext): void;

  /** What all members see. With neither this nor `viewFor`, they see the whole state. */
  view?(state: State): View;
  /** What one member alone sees, laid over `view`. `playerId` is null for spectators and replays. */
  viewFor?(state: State, playerId: string | null): OwnView | null | undefined;
  /** Sends each member only the items that are near it. */
  sight?: {
    /** The names of lists in `view`, whose items have `id`, `x` and `y`. */
    lists: readonly string[];
    /**
     * A member gets the items that are less than `range` away on both axes, and with null none. `playerId` is null
     * for spectators and replays.
     *
     * @example of: (state, id) => (id === null ? null : { ...state.positions[id], range: 400 })
     */
    of(state: State, playerId: string | null): Area | null | undefined;
  };
  /** Plays a seat: returns an input, or undefined for none. `view` is a copy of what that player would be sent. */
  bot?(
    view: NoInfer<Seen<State, View, OwnView>> & { tick: number },
    playerId: string,
    context: BotContext<NoInfer<Options>>,
  ): NoInfer<Input> | undefined;

  /** The state's layout, 1 by default. Raise it, and add `migrate`, when a deploy changes the layout. */
  version?: number;
  migrate?(state: unknown, fromVersion: number): State;
  /** For a state that holds more than JSON, such as look-up tables: how it is stored, and built again. */
  storedState?: { save(state: State): unknown; load(stored: unknown): State };

  /**
   * The game's own codec: the last step as a short string. A game that has it changes its view in `step` alone, so
   * that a view taken between two ticks is a base for the next frame.
   */
  customFrames?(state: State): string;
  /** Numbers the stretch of play that belongs in one replay; undefined while there is none. */
  replayEpisode?(state: State): number | undefined;
  /** Players outside the process, such as bots behind a URL. */
  remotePlayers?: {
    /**
     * Called before each step, as soon as the last one is played. The step waits for the promise, whose function
     * applies the answers. `signal` aborts when the room stops.
     */
    ask(state: State, signal: AbortSignal): Promise<(state: State) => void> | undefined;
    /**
     * Makes a journal cheaper. If the function from `ask` has the field `answers`, the journal keeps that JSON, and
     * `rerun` gives it to this. Otherwise the journal compares the whole state before and after.
     *
     * @example reapply: (state, moves) => applyMoves(state, moves as Move[])
     */
    reapply?(state: State, answers: unknown): void;
    /** The room has closed for good, as opposed to moving. A stopping server waits for the promise. */
    dismiss?(state: State): Promise<unknown> | undefined;
  };
}

/**
 * Gives the game back as it is, with its types inferred.
 *
 * @example
 * const counter = defineGame({
 *   name: 'counter',
 *   setup: () => ({ count: 0 }),
 *   step: (state) => { state.count += 1; },
 * });
 */
export function defineGame<
  State,
  Options extends object = object,
  View extends object = object,
  Input = unknown,
  Reply = unknown,
  OwnView extends object = object,
>(
  game: Game<State, Options, View, Input, Reply, OwnView>,
): Game<State, Options, View, Input, Reply, OwnView> {
  return game;
}
