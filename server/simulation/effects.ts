import { readCallbackId } from '../../shared/callback-id.js';
import type { GameContext } from '../game/context.js';
import type { Game } from '../game/game.js';
import { throughJson, toJson } from '../game/plain-json.js';
import { accountFunctions } from './account-effects.js';
import { botFunctions } from './bot-effects.js';
import type { Effect } from './commands.js';

/** As far as a timer reaches. */
const LONGEST_WAKE = 24 * 86_400;
const MOST_DETAILS_BYTES = 1024;

/** The functions of a game's context. Each checks its arguments where the game calls it, and adds an effect. */
export function effectFunctions(
  add: (effect: Effect) => void,
  game: Game,
  nextBotId: () => string,
): Omit<GameContext, 'tick' | 'wakeIn'> {
  return {
    ...accountFunctions(add, game),
    ...botFunctions(add, game, nextBotId),
    emit: (event, data) => add({ type: 'event', event, data }),
    die: (playerId, details) => add({ type: 'die', playerId, details }),
    publish: (id, payload, { to } = {}) =>
      add({ type: 'publish', id: readCallbackId(id), payload: toJson(payload), to }),
    lock: (isLocked = true) => add({ type: 'lock', isLocked: !!isLocked }),
    wake(seconds) {
      if (!game.turnBased) throw new TypeError('wake is for turnBased games. In the others, count ticks.');
      if (seconds !== null && !(typeof seconds === 'number' && seconds >= 0 && seconds <= LONGEST_WAKE))
        throw new RangeError(`wake takes null, or seconds from 0 to ${LONGEST_WAKE}.`);
      add({ type: 'wake', seconds });
    },
    describe(value) {
      const details = toJson(value);
      const bytes = Buffer.byteLength(details);
      if (bytes > MOST_DETAILS_BYTES)
        throw new RangeError(`describe takes up to ${MOST_DETAILS_BYTES} bytes of JSON, and got ${bytes}.`);
      add({ type: 'describe', details });
    },
    end: (result) => add({ type: 'end', result: throughJson(result) }),
  };
}
