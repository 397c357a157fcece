import type { RoomOptions } from '../../shared/room-types.js';
import { type GameCommand, Refused } from '../simulation/commands.js';
import { Simulation } from '../simulation/simulation.js';
import type { Game } from './game.js';
import { checkRoomOptions } from './room-options.js';

export interface GameTest<State, View> {
  readonly state: State;
  /** What a member would see now. */
  readonly view: View & { tick: number };
  /** Everything that the game emitted. */
  readonly events: { tick: number; event: string; data: unknown }[];
  /** Every `die` that it sent. */
  readonly deaths: { tick: number; playerId: string; details: object }[];
  join(playerId: string, name?: string): void;
  leave(playerId: string): void;
  ready(playerId: string): void;
  input(playerId: string, input: unknown): void;
  step(ticks?: number): View & { tick: number };
  /** Passes the state through JSON, as a move to another node does. */
  handOver(): void;
}

const throughJson = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value));

/**
 * Runs a game with no socket and no clock. The seed is 1 unless the options give one.
 *
 * @example
 * const match = testGame(pong);
 * match.join('ada');
 * expect(match.step(10).ball.x).toBeGreaterThan(0);
 */
export function testGame<State, Options extends object, View extends object>(
  game: Game<State, Options, View>,
  options?: RoomOptions,
): GameTest<State, object extends View ? State : View>;
export function testGame(game: Game, options: RoomOptions = {}): GameTest<unknown, object> {
  const games = new Map([[game.name, game]]);
  const { common, own, seed } = checkRoomOptions({ seed: 1, ...options, game: game.name }, games);
  const simulation = Simulation.start(game, { ...common, options: own, seed });

  function play(action: () => void): void {
    try {
      action();
    } catch (error) {
      throw error instanceof Refused ? error.cause : error;
    }
    const { tick } = simulation;
    for (const effect of simulation.takeEffects()) {
      if (effect.type === 'event') test.events.push({ tick, event: effect.event, data: effect.data });
      else test.deaths.push({ tick, playerId: effect.playerId, details: effect.details });
    }
  }
  const run = (command: GameCommand): void => play(() => simulation.run(command));

  const test: GameTest<unknown, object> = {
    get state() {
      return simulation.state;
    },
    get view() {
      return throughJson(simulation.view());
    },
    events: [],
    deaths: [],
    join: (playerId, name = playerId) => run({ type: 'join', playerId, name }),
    leave: (playerId) => run({ type: 'leave', playerId }),
    ready: (playerId) => run({ type: 'ready', playerId }),
    input: (playerId, input) => run({ type: 'input', playerId, input: throughJson(input ?? null) }),
    step(ticks = 1) {
      for (let played = 0; played < ticks; played++) play(() => simulation.step());
      return test.view;
    },
    handOver: () => simulation.load(throughJson(simulation.save())),
  };
  return test;
}
