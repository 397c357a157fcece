import type { RoomOptions } from '../../shared/room-types.js';
import { Scene } from '../../shared/sight/scene.js';
import { FIRST_RATING } from '../accounts/rating.js';
import type { Game, GameSetup } from '../game/game.js';
import { findNonJson, throughJson } from '../game/plain-json.js';
import { type CheckedOptions, checkRoomOptions, withoutSecrets } from '../game/room-options.js';
import { BotDriver } from './bot-driver.js';
import { checkNewBot } from './bot-effects.js';
import { BotPause } from './bot-pause.js';
import { type Arrival, type Effect, type GameCommand, Refused } from './commands.js';
import type { GameTest } from './game-test.js';
import { Simulation } from './simulation.js';

/** Room options. With `match`, the room is one that a queue made. */
export type TestOptions = RoomOptions & { match?: { queue: string; teams?: readonly number[] } };

/** A game that wakes again and again at once must still let time pass. */
const SHORTEST_WAKE = 1 / 60;

/** The room as its queue would make it. A `match` that names no queue is an option of the game's own. */
function readMatch(
  game: Game,
  given: TestOptions,
): { options: RoomOptions } & Pick<GameSetup<object>, 'match'> {
  const { match, ...rest } = given;
  if (match?.queue === undefined) return { options: given };
  const { queue } = match;
  const known = Object.hasOwn(game.queues ?? {}, queue) ? game.queues?.[queue] : undefined;
  const sizes = match.teams ?? known?.teams;
  if (!sizes) throw new TypeError(`match: the game has no queue ${JSON.stringify(queue)}.`);
  const teams = [...sizes];
  const maxPlayers = game.room?.maxPlayers ?? teams.reduce((sum, size) => sum + size, 0);
  return { options: { maxPlayers, ...known?.options, ...rest }, match: { queue, teams } };
}

/** The test of a game with these types. Its `view` is the state if the game has no view of any kind. */
export type TestOf<State, View, Reply, OwnView> = GameTest<
  State,
  object extends View ? (object extends OwnView ? State : object) : View,
  Reply,
  OwnView
>;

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
  options?: TestOptions,
): TestOf<State, View, Reply, OwnView>;
export function testGame(game: Game, given: TestOptions = {}): GameTest<unknown, object> {
  return startTest(game, given).test;
}

type Settings = Pick<CheckedOptions, 'common' | 'own' | 'given'>;

/** @internal */
interface OpenTest {
  test: GameTest<unknown, object>;
  /** Adds an effect to the test's lists. */
  note(effect: Effect): void;
  /** Gives it the room's options and players. It can't be played before. */
  sitAt(settings: Settings, playerIds: string[]): void;
}

/** @internal */
export function startTest(
  game: Game,
  given: TestOptions,
): { test: GameTest<unknown, object>; simulation: Simulation; checked: Settings } {
  const { options, match } = readMatch(game, given);
  const checked = checkRoomOptions({ seed: 1, ...options, game: game.name }, new Map([[game.name, game]]));
  const { common, own, seed } = checked;
  const simulation = Simulation.start(game, { ...common, options: own, seed, match });
  const { test, sitAt } = openTest(simulation);
  sitAt(checked, []);
  return { test, simulation, checked };
}

/** A test around a simulation that may have been played already. @internal */
export function openTest(simulation: Simulation): OpenTest {
  const { game } = simulation;
  const games = new Map([[game.name, game]]);
  let checked: Settings;
  const players = new Set<string>();
  const botPause = new BotPause();
  let paused = 0;
  /** In milliseconds. Only a turn-based game's time is kept. */
  let now = 0;
  let lastTick = 0;

  const bots = new BotDriver(simulation, {
    isOpen: true,
    get freeSeats() {
      return checked.common.maxPlayers - players.size;
    },
    get options() {
      return withoutSecrets(checked.own, game);
    },
    has: (playerId) => players.has(playerId),
    seat,
    unseat: (playerId) => test.leave(playerId, 'removed'),
    run,
    failed(what, error) {
      if (what === 'addBot' && error === failure) throw error;
      test.botErrors.push({ tick: simulation.tick, error });
    },
  });
  /** What the game last threw that would have closed its room. */
  let failure: unknown;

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
    if (game.turnBased && simulation.tick !== lastTick && !simulation.bots.isEmpty) botPause.ticked(now);
    lastTick = simulation.tick;
    for (const effect of effects) if (effect.type === 'refused') throw effect.refused.cause;
  }

  function run(command: GameCommand): unknown {
    try {
      return simulation.run(command);
    } catch (error) {
      if (error instanceof Refused) throw error.cause;
      failure = error;
      throw error;
    } finally {
      takeEffects();
      if (command.type !== 'admit') bots.settle();
    }
  }

  function seat(arrival: Arrival): void {
    // Each gets a copy of its own.
    run({ type: 'admit', ...throughJson(arrival) });
    players.add(arrival.playerId);
    run({ type: 'join', ...throughJson(arrival) });
  }

  function step(): void {
    if (!game.turnBased) bots.move();
    const woke = simulation.wakeIn !== null;
    simulation.wakeIn = null;
    simulation.step(woke, paused);
    paused = 0;
    takeEffects();
    bots.settle();
  }

  function pass(seconds: number): void {
    now += seconds * 1000;
    if (simulation.wakeIn !== null) simulation.wakeIn -= seconds;
  }

  /** Seconds until a turn-based game's bots are asked. */
  function botsIn(): number {
    return botPause.dueAt === null ? Infinity : Math.max(0, botPause.dueAt - now) / 1000;
  }

  function askBots(): boolean {
    pass(botsIn());
    return botPause.ask(now, () => bots.move()) === 'moved';
  }

  function nextTurn(): void {
    while (botsIn() < (test.wakeIn ?? Infinity)) if (askBots()) return;
    pass(test.wakeIn ?? 0);
    step();
  }

  const test: GameTest<unknown, object> = {
    get state() {
      return simulation.state;
    },
    get view() {
      return test.viewFor(null);
    },
    get details() {
      return simulation.details;
    },
    get bots() {
      return [...players].filter((playerId) => simulation.bots.isBot(playerId));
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
    botErrors: [],
    viewFor: (playerId) => throughJson(new Scene(simulation).viewOf(playerId) as { tick: number }),
    join(playerId, name = playerId, from = {}) {
      const account = from.account && {
        id: `account-${playerId}`,
        data: {},
        rating: FIRST_RATING,
        ...from.account,
      };
      seat({ playerId, name, ...from, account });
    },
    addBot: (bot) => bots.add([checkNewBot(bot)])[0] as string,
    removeBot(playerId) {
      if (!simulation.bots.isBot(playerId)) throw new TypeError('No bot has that id.');
      test.leave(playerId, 'removed');
    },
    leave(playerId, reason = 'left') {
      players.delete(playerId);
      run({ type: 'leave', playerId, reason });
    },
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
      for (let played = 0; played < ticks; played++) (game.turnBased ? nextTurn : step)();
      return test.view;
    },
    wait(seconds) {
      if (!game.turnBased) return void test.step(Math.round(seconds * checked.common.tickRate));
      for (let left = seconds; ; ) {
        const wakeIn = test.wakeIn ?? Infinity;
        const next = Math.min(wakeIn, botsIn());
        if (next > left || next === Infinity) return pass(left);
        left -= next;
        if (next < wakeIn) askBots();
        else nextTurn();
      }
    },
    handOver(pausedSeconds = 0) {
      paused += pausedSeconds;
      const saved = simulation.save();
      const fault = findNonJson(saved.state);
      if (fault) throw new TypeError(`The state doesn't survive JSON: ${fault}.`);
      simulation.witness?.handedOver();
      simulation.load(throughJson(saved));
    },
  };

  function sitAt(settings: Settings, playerIds: string[]): void {
    checked = settings;
    for (const playerId of playerIds) players.add(playerId);
    // In a turn-based game, the bots have yet to look at this state.
    takeEffects();
  }

  return { test, note, sitAt };
}
