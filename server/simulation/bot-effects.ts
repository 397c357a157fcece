// What a game may ask about its bots. Each function checks its arguments where the game calls it.
import { z } from 'zod';
import { messageOf } from '../../shared/errors.js';
import { check } from '../game/check.js';
import type { GameContext, NewBot } from '../game/context.js';
import type { Game } from '../game/game.js';
import { whole } from '../game/room-options.js';
import { checkPlayerId } from './account-effects.js';
import type { Effect } from './commands.js';

const LEVEL = 'must be a number, or a text of up to 32 characters';
const NAME = 'must be a text of 1 to 64 characters';

export const botLevelSchema = z.union([z.string().max(32, LEVEL), z.number()], LEVEL);
const newBotSchema = z.strictObject(
  {
    name: z.string(NAME).min(1, NAME).max(64, NAME).optional(),
    team: whole(0, 999).optional(),
    level: botLevelSchema.optional(),
  },
  'takes {name, team, level}, each optional',
);

export function checkNewBot(bot: unknown = {}): NewBot {
  try {
    return check(newBotSchema, bot);
  } catch (error) {
    throw new TypeError(`addBot: ${messageOf(error)}.`);
  }
}

export function botFunctions(
  add: (effect: Effect) => void,
  game: Game,
  nextId: () => string,
): Pick<GameContext, 'addBot' | 'removeBot' | 'standIn'> {
  const checkHasBot = (name: string): void => {
    if (!game.bot) throw new TypeError(`${name} needs the game to have a bot function.`);
  };
  return {
    addBot(bot) {
      checkHasBot('addBot');
      const playerId = nextId();
      add({ type: 'addBot', playerId, ...checkNewBot(bot) });
      return playerId;
    },
    removeBot(playerId) {
      checkPlayerId('removeBot', playerId);
      add({ type: 'removeBot', playerId });
    },
    standIn(playerId, isOn = true) {
      checkPlayerId('standIn', playerId);
      if (isOn) checkHasBot('standIn');
      add({ type: 'standIn', playerId, isOn: !!isOn });
    },
  };
}
