import type { Game } from '../game/game.js';

export const saveState = (game: Game, state: unknown): unknown =>
  game.storedState ? game.storedState.save(state) : state;
export const loadState = (game: Game, stored: unknown): unknown =>
  game.storedState ? game.storedState.load(stored) : stored;

/** A stored state in the layout of this version of the game. Throws the reason if there is no way there. */
export function upgradeState(game: Game, stored: unknown, storedVersion: number): unknown {
  const version = game.version ?? 1;
  if (storedVersion === version) return stored;
  const problem = `its state is of version ${storedVersion}, and`;
  if (storedVersion > version) throw new Error(`${problem} this node's game of ${version}`);
  if (!game.migrate) throw new Error(`${problem} the game has no migrate function`);
  const state = game.migrate(stored, storedVersion);
  if (!(state instanceof Promise)) return saveState(game, state);
  state.catch(() => {});
  throw new Error(`the migrate function of "${game.name}" returned a promise, and must be synchronous`);
}
