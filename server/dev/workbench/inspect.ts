import type { MatchLook, Shown } from '../../../shared/dev-types.js';
import { messageOf } from '../../../shared/errors.js';
import type { Game } from '../../game/game.js';
import { toJson } from '../../game/plain-json.js';
import { type SavedSimulation, Simulation } from '../../simulation/simulation.js';
import { viewOf } from '../whole-states.js';
import { fieldBytes } from './field-bytes.js';

const MOST_BYTES = 2 * 2 ** 20;

export function simulationOf(game: Game, saved: SavedSimulation): Simulation {
  // Nothing is played on it, so its tick rate doesn't matter.
  const simulation = new Simulation(game, 1);
  simulation.load(saved);
  return simulation;
}

/** Reads each tick as a page would get it. An earlier one that can't be read is left out, with those before it. */
function readAll(ticks: SavedSimulation[], read: (saved: SavedSimulation) => unknown): unknown[] | string {
  const values: unknown[] = [];
  for (const saved of ticks.toReversed()) {
    try {
      const text = toJson(read(saved));
      if (text.length > MOST_BYTES) throw new Error('It has more than 2 MB, which is too much to show.');
      values.unshift(JSON.parse(text));
    } catch (error) {
      return values.length > 0 ? values : messageOf(error);
    }
  }
  return values;
}

const shownOf = (values: unknown[] | string): Shown =>
  typeof values === 'string' ? { failure: values } : { now: values.at(-1), before: values.at(-2) };

/** The last of some consecutive ticks, as the workbench shows it. */
export function inspect(
  game: Game,
  ticks: SavedSimulation[],
  viewer: string | null,
): Pick<MatchLook, 'state' | 'view' | 'fields'> {
  const views = readAll(ticks, (saved) => viewOf(simulationOf(game, saved), viewer));
  return {
    state: shownOf(readAll(ticks.slice(-2), ({ state }) => state)),
    view: shownOf(views),
    fields: typeof views === 'string' ? [] : fieldBytes(views as Record<string, unknown>[], game.precision),
  };
}
