// Whether a running state will do for rules that were saved after it was made.
import { isDeepStrictEqual } from 'node:util';
import type { Game, GameSetup } from '../game/game.js';
import { throughJson } from '../game/plain-json.js';
import { Simulation } from '../simulation/simulation.js';

const TRIAL_PLAYERS = ['trial-player-1', 'trial-player-2'];
/** In a path: each item of a list, or each value of a table whose keys are ids. */
const EACH = '*';

const kindOf = (value: unknown): string => {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'an object';
  return `a ${typeof value}`;
};

const isBranch = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

function noteKinds(value: unknown, path: string[], kinds: Map<string, string>): void {
  kinds.set(JSON.stringify(path), kindOf(value));
  if (!isBranch(value)) return;
  for (const [key, child] of Object.entries(value))
    noteKinds(child, [...path, /^\d+$/.test(key) || TRIAL_PLAYERS.includes(key) ? EACH : key], kinds);
}

/** The kind of each field, in a short trial of the rules. It goes as far as they let it. */
function layoutOf(game: Game, setup: GameSetup<object>): Map<string, string> {
  const kinds = new Map<string, string>();
  try {
    const trial = Simulation.start(game, setup);
    const note = (): void => noteKinds(throughJson(trial.save().state), [], kinds);
    note();
    for (const playerId of TRIAL_PLAYERS.slice(0, setup.maxPlayers)) {
      trial.run({ type: 'join', playerId, name: playerId });
      note();
    }
  } catch {
    // The running match shows such an error, if it ever meets it.
  }
  return kinds;
}

const valuesAt = (state: unknown, path: string[]): unknown[] =>
  path.reduce<unknown[]>(
    (values, key) => values.filter(isBranch).flatMap((at) => (key === EACH ? Object.values(at) : [at[key]])),
    [state],
  );

const nameOf = (path: string[]): string =>
  `state${path.map((key) => (key === EACH ? '[…]' : `.${key}`)).join('')}`;

/** What the new rules put into a state that the old ones did not, and that `stored` still lacks. */
export function misfitOf(
  stored: unknown,
  old: Game,
  next: Game,
  setup: GameSetup<object>,
): string | undefined {
  const before = layoutOf(old, setup);
  if (before.size === 0) return undefined;
  for (const [key, kind] of layoutOf(next, setup)) {
    const was = before.get(key) ?? 'undefined';
    if (was === kind || was === 'null' || (kind === 'null' && was !== 'undefined')) continue;
    const path: string[] = JSON.parse(key);
    if (!valuesAt(stored, path).some((value) => kindOf(value) === was)) continue;
    return was === 'undefined'
      ? `${nameOf(path)} is new, and the running match has none.`
      : `${nameOf(path)} is ${kind} now, and ${was} in the running match.`;
  }
  return undefined;
}

/** What a room takes from its game once, when it is made. */
const builtIn = ({ turnBased, customFrames, remotePlayers, room }: Game): Record<string, unknown> => ({
  turnBased: !!turnBased,
  customFrames: !!customFrames,
  remotePlayers: !!remotePlayers,
  'room.tickRate': room?.tickRate,
  'room.maxPlayers': room?.maxPlayers,
});

/** A change that only a new room can follow. */
export function needForNewRoom(old: Game, next: Game): string | undefined {
  const [was, is] = [builtIn(old), builtIn(next)];
  const changed = Object.keys(is).find((name) => !isDeepStrictEqual(was[name], is[name]));
  return changed && `The game's ${changed} has changed, which takes a new room.`;
}
