import type { Game } from '../game/game.js';
import type { GameTest } from '../simulation/game-test.js';
import type { Simulation } from '../simulation/simulation.js';
import { openTest, startTest, type TestOf, type TestOptions } from '../simulation/test-kit.js';
import { readJournal } from './file.js';
import type { Journal } from './format.js';
import { Playback } from './playback.js';
import { Recorder } from './recorder.js';
import { restoreSecrets } from './secrets.js';

export interface RerunOptions {
  /** Stops as soon as this tick is played. */
  toTick?: number | undefined;
  /** Starts from the last stored state at or before this tick, and not from the first. */
  fromTick?: number | undefined;
  /** With false, the states may differ from the journal's, as they do once a rule has changed. */
  compare?: boolean | undefined;
  /** The values of secrets that the journal leaves out, by the names that it gives them. */
  secrets?: Record<string, string | number> | undefined;
}

function differs(difference: string, { secrets = [] }: Journal): Error {
  const lines = [
    difference,
    'If you have changed the rules, pass { compare: false }. If not, the game reads a clock, Math.random or a variable outside its state, or its state is not plain JSON.',
  ];
  if (secrets.length > 0)
    lines.push(
      `Or it needs a secret that the journal leaves out (${secrets.slice(0, 5).join(', ')}): pass { secrets }.`,
    );
  return new Error(lines.join('\n'));
}

/**
 * Plays a journal again, and returns the game at its last tick, or at `toTick`. It throws, naming the tick, if the states
 * don't come out the same. With the journal of a failure it throws the game's own error, until the game is mended.
 *
 * @example
 * const match = rerun(pong, readFileSync('lost-ball.json', 'utf8'), { toTick: 1200 });
 * expect(match.view.ball.x).toBeLessThan(800);
 */
export function rerun<
  State,
  Options extends object,
  View extends object,
  Input = unknown,
  Reply = unknown,
  OwnView extends object = object,
>(
  game: Game<State, Options, View, Input, Reply, OwnView>,
  journal: string | Uint8Array,
  options?: RerunOptions,
): TestOf<State, View, Reply, OwnView>;
export function rerun(
  game: Game,
  file: string | Uint8Array,
  options: RerunOptions = {},
): GameTest<unknown, object> {
  const { toTick, fromTick, compare = true, secrets } = options;
  for (const [name, tick] of Object.entries({ toTick, fromTick }))
    if (tick !== undefined && !Number.isInteger(tick)) throw new TypeError(`${name} must be a whole number.`);
  const journal = readJournal(file);
  if (secrets) restoreSecrets(journal, secrets);
  const playback = new Playback(game, journal, Math.min(fromTick ?? -1, toTick ?? Infinity));
  const { simulation } = playback;
  const first = journal.stretches[0]?.saved.tick as number;
  const last = journal.failure?.tick ?? (journal.stretches.at(-1)?.saved.tick as number);
  if (toTick !== undefined && (toTick < first || toTick > last))
    throw new RangeError(`toTick is ${toTick}, and this journal has the ticks from ${first} to ${last}.`);

  const { test, note, sitAt } = openTest(simulation);
  while (simulation.tick < (toTick ?? Infinity) || playback.isAtCheck) {
    const played = playback.next();
    if (!played) break;
    if (played.difference && compare) throw differs(played.difference, journal);
    played.effects.forEach(note);
  }
  const { options: own, tickRate, maxPlayers, players } = playback.table;
  const common = { game: game.name, public: false, tickRate, maxPlayers };
  sitAt(
    { common, own, given: { ...own, ...common } },
    players.map(({ id }) => id),
  );
  return test;
}

/** A `testGame` that is written down from its start, with a stored state every `checkEvery` ticks. */
export function recordGame(
  game: Game,
  options: TestOptions = {},
  checkEvery = 50,
): { test: GameTest<unknown, object>; simulation: Simulation; recorder: Recorder } {
  const { test, simulation, checked } = startTest(game, options);
  const { tickRate, maxPlayers } = checked.common;
  const table = { options: checked.own, tickRate, maxPlayers, players: [] };
  const settings = { seconds: Infinity, mostBytes: Infinity, checkEvery };
  return { test, simulation, recorder: new Recorder(simulation, table, settings) };
}
