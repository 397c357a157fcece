import { messageOf } from '../../shared/errors.js';
import { check } from './check.js';
import type { Game } from './game.js';
import { mistakeInQueues } from './queues.js';
import { commonOptionsSchema, fixedOptionsOf } from './room-options.js';
import { mistakeInSight } from './sight.js';

function mistakeInBoards(boards: Game['leaderboards'] = {}): string | undefined {
  if (typeof boards !== 'object' || boards === null || Array.isArray(boards))
    return "leaderboards must be an object such as {best: {keep: 'max'}}";
  for (const [name, board] of Object.entries(boards)) {
    if (name === 'rating') return 'the leaderboard "rating" always exists, so give yours another name';
    if (name.length < 1 || name.length > 64) return "a leaderboard's name must have 1 to 64 characters";
    if (!['max', 'min', 'sum'].includes(board?.keep))
      return `leaderboards.${name}.keep must be 'max', 'min' or 'sum'`;
  }
  return undefined;
}

function mistakeIn(game: Game): string | undefined {
  const { precision, customFrames, secretOptions = [] } = game;
  if (precision !== undefined && !(Number.isFinite(precision) && precision > 0))
    return 'precision must be a number above 0, such as 0.01';
  if (!Array.isArray(secretOptions)) return 'secretOptions must be a list of names';
  if (customFrames && game.viewFor) return "customFrames go to everyone alike, so they can't go with viewFor";
  if (game.turnBased && game.remotePlayers)
    return "remotePlayers need a clock, so they can't go with turnBased";
  if (game.bot !== undefined && typeof game.bot !== 'function') return 'bot must be a function';
  if (game.bot && !game.input) return 'a bot needs an input function to take its moves';
  const keepDays = game.room?.keepDays;
  if (keepDays !== undefined && !(typeof keepDays === 'number' && keepDays > 0 && keepDays <= 365))
    return 'room.keepDays must be a number above 0, and at most 365';
  if (keepDays && !game.turnBased) return 'room.keepDays is for turnBased games';
  try {
    check(commonOptionsSchema, fixedOptionsOf(game));
    return undefined;
  } catch (error) {
    return `room.${messageOf(error)}`;
  }
}

/** Names a mistake in a game's definition when it is registered, and not when its first room breaks. */
export function checkDefinition(game: Game): void {
  const hasTicks = typeof game?.step === 'function' || game?.turnBased;
  if (typeof game?.name !== 'string' || typeof game.setup !== 'function' || !hasTicks) {
    throw new TypeError('A game needs a name, a setup function and a step function, unless it is turnBased.');
  }
  const mistake =
    mistakeIn(game) ?? mistakeInBoards(game.leaderboards) ?? mistakeInQueues(game) ?? mistakeInSight(game);
  if (mistake) throw new TypeError(`The game "${game.name}": ${mistake}.`);
}
