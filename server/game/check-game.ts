import { messageOf } from '../../shared/errors.js';
import { check } from './check.js';
import type { Game } from './game.js';
import { commonOptionsSchema, fixedOptionsOf } from './room-options.js';

function mistakeIn(game: Game): string | undefined {
  const { precision, customFrames, secretOptions = [] } = game;
  if (precision !== undefined && !(Number.isFinite(precision) && precision > 0))
    return 'precision must be a number above 0, such as 0.01';
  if (!Array.isArray(secretOptions)) return 'secretOptions must be a list of names';
  if (customFrames && game.viewFor) return "customFrames go to everyone alike, so they can't go with viewFor";
  if (game.turnBased && game.remotePlayers)
    return "remotePlayers need a clock, so they can't go with turnBased";
  try {
    check(commonOptionsSchema, fixedOptionsOf(game));
    return undefined;
  } catch (error) {
    return `room.${messageOf(error)}`;
  }
}

/** Names a mistake in a game's definition when it is registered, and not when its first room breaks. */
export function checkGame(game: Game): void {
  const hasTicks = typeof game?.step === 'function' || game?.turnBased;
  if (typeof game?.name !== 'string' || typeof game.setup !== 'function' || !hasTicks) {
    throw new TypeError('A game needs a name, a setup function and a step function, unless it is turnBased.');
  }
  const mistake = mistakeIn(game);
  if (mistake) throw new TypeError(`The game "${game.name}": ${mistake}.`);
}
