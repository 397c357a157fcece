// What a game may ask for its players' accounts. Each function checks its arguments where the game calls it.
import { quote } from '../game/check.js';
import type { GameContext } from '../game/context.js';
import type { Game } from '../game/game.js';
import { throughJson } from '../game/plain-json.js';
import type { Effect } from './commands.js';

const isFields = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function checkPlayerId(name: string, playerId: unknown): void {
  if (typeof playerId !== 'string') throw new TypeError(`${name} takes a player's id first.`);
}

export function accountFunctions(
  add: (effect: Effect) => void,
  { leaderboards = {} }: Game,
): Pick<GameContext, 'save' | 'score' | 'report'> {
  return {
    save(playerId, change) {
      checkPlayerId('save', playerId);
      const isPart = ([name, part]: [string, unknown]): boolean =>
        ['set', 'add', 'max'].includes(name) && (part === undefined || isFields(part));
      if (!isFields(change) || !Object.entries(change).every(isPart))
        throw new TypeError('save takes {set: {…}}, {add: {…}}, {max: {…}} or several of them.');
      for (const part of ['add', 'max'] as const) {
        const [wrong] =
          Object.entries(change[part] ?? {}).find(([, amount]) => !Number.isFinite(amount)) ?? [];
        if (wrong !== undefined) throw new TypeError(`save: ${part}'s ${quote(wrong)} must be a number.`);
      }
      add({ type: 'save', playerId, ...throughJson(change) });
    },
    score(playerId, board, value) {
      checkPlayerId('score', playerId);
      const keep = Object.hasOwn(leaderboards, board) && leaderboards[board]?.keep;
      if (!keep) throw new TypeError(`score: the game's leaderboards have no ${quote(String(board))}.`);
      if (!Number.isFinite(value)) throw new TypeError('score: the value must be a number.');
      add({ type: 'score', playerId, board, keep, value });
    },
    report({ ranking, details }) {
      const isPlace = (place: unknown): boolean =>
        Array.isArray(place) && place.every((id) => typeof id === 'string');
      if (!Array.isArray(ranking) || !ranking.every(isPlace))
        throw new TypeError(
          "report: ranking is a list of places, each a list of ids, such as [['a'], ['b']].",
        );
      if (new Set(ranking.flat()).size < ranking.flat().length)
        throw new TypeError('report: a player is in the ranking twice.');
      add({
        type: 'report',
        ...throughJson({ ranking: ranking.filter(({ length }) => length > 0), details }),
      });
    },
  };
}
