import type { StandardSchemaV1 } from '@standard-schema/spec';

export interface GameSetup<Options> {
  options: Options;
  tickRate: number;
  maxPlayers: number;
  /** Give it to `seedRandom`, and keep the generator in the state. */
  seed: number;
}

export interface StepContext {
  /** The tick being played, from 1. */
  readonly tick: number;
  /** Tells the host's `gameEvent` hooks. */
  emit(event: string, data?: unknown): void;
  /** Sends `die` to one player, on resume if it is away. */
  die(playerId: string, details: object): void;
}

/**
 * A game is a deterministic step over state that survives JSON. Its functions change the state in place, and use
 * no clock, socket or `Math.random`: that is what lets a room move to another node.
 *
 * @example
 * server.register({
 *   name: 'counter',
 *   setup: () => ({ count: 0 }),
 *   step: (state) => { state.count += 1; },
 * });
 */
export interface Game<State = unknown, Options extends object = object, View extends object = object> {
  name: string;
  /** Checks the room options that belong to this game: a Zod, Valibot or ArkType object schema. */
  options?: StandardSchemaV1<unknown, Options>;
  setup(setup: GameSetup<Options>): State;
  join?(state: State, player: { id: string; name: string }): void;
  leave?(state: State, playerId: string): void;
  ready?(state: State, playerId: string): void;
  /** `input` is any JSON that a player sent. Throw to refuse it. */
  input?(state: State, playerId: string, input: unknown): void;
  /** The room's host changed the options. Throw to refuse; without this function they are fixed. */
  configure?(state: State, setup: Omit<GameSetup<Options>, 'seed'>): void;
  /** Plays one tick. */
  step?(state: State, context: StepContext): void;
  /** What members see. Without it they see the whole state. */
  view?(state: State): View;
  /** The state's layout, 1 by default. Raise it, and add `migrate`, when a deploy changes the layout. */
  version?: number;
  migrate?(state: unknown, fromVersion: number): State;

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
  };
  /** For a state that holds more than JSON, such as look-up tables: how it is stored, and built again. */
  storedState?: { save(state: State): unknown; load(stored: unknown): State };
}
