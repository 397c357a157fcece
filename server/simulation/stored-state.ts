import type { Game } from '../game/game.js';
import { CallWatch } from '../watchdog/calls.js';

export const saveState = (game: Game, state: unknown, watch = new CallWatch(game.name)): unknown =>
  game.storedState ? watch.run('storedState.save', () => game.storedState?.save(state)) : state;
export const loadState = (game: Game, stored: unknown, watch = new CallWatch(game.name)): unknown =>
  game.storedState ? watch.run('storedState.load', () => game.storedState?.load(stored)) : stored;

/** A stored state in the layout of this version of the game. Throws the reason if there is no way there. */
export function upgradeState(
  game: Game,
  stored: unknown,
  storedVersion: number,
  watch = new CallWatch(game.name),
): unknown {
  const version = game.version ?? 1;
  if (storedVersion === version) return stored;
  const problem = `its state is of version ${storedVersion}, and`;
  if (storedVersion > version) throw new Error(`${problem} this node's game of ${version}`);
  if (!game.migrate) throw new Error(`${problem} the game has no migrate function`);
  const state = watch.run('migrate', () => game.migrate?.(stored, storedVersion));
  if (!(state instanceof Promise)) return saveState(game, state, watch);
  state.catch(() => {});
  throw new Error(`the migrate function of "${game.name}" returned a promise, and must be synchronous`);
}
