import type { GameQueue } from '../game/game.js';
import type { BotLevel } from './state.js';

/** A new account has 1000. */
export const botLevel = (rating: number): BotLevel =>
  rating < 950 ? 'easy' : rating < 1250 ? 'medium' : 'hard';

/** Each has two sides. The boards fit a phone's screen whole. */
export const QUEUES: Record<string, GameQueue> = {
  duel: {
    teams: [1, 1],
    rated: true,
    botLevel,
    options: { mode: 'rounds', width: 20, height: 20, tickRate: 8 },
  },
  doubles: {
    teams: [2, 2],
    botsAfter: 10,
    botLevel,
    options: { mode: 'rounds', teams: 2, width: 24, height: 24, tickRate: 8 },
  },
};
