// The board `best`: the highest score of one life.
import type { Life } from '../../shared/snake/messages.js';
import type { SnakeOptions } from '../../shared/snake/state.js';
import type { GameContext } from '../game/context.js';
import type { GameSetup } from '../game/game.js';
import { MODE_DEFAULTS } from './options.js';
import type { Snake } from './state.js';
import type { World } from './world.js';

type Accounts = Pick<GameContext, 'save' | 'score'>;

// As the page's quick play has them. Each player and bot brings a piece of food.
const TICK_RATE = 10;
const SEATS = 16;
const MOST_BOTS = 4;

/** Anyone may ask quick play for options of their own, so it takes more than that to count. */
export function countsBest({ quickPlay, options, tickRate, maxPlayers }: GameSetup<SnakeOptions>): boolean {
  const { width, height, startLength } = MODE_DEFAULTS.arena;
  const isStandardBoard =
    options.width === width && options.height === height && options.startLength === startLength;
  const isEased = options.wrap || options.food !== undefined || tickRate < TICK_RATE;
  const isStandardCrowd =
    maxPlayers === SEATS && options.bots <= MOST_BOTS && options.webhookBots.length === 0;
  return !!quickPlay && options.mode === 'arena' && isStandardBoard && isStandardCrowd && !isEased;
}

/** Counts a life that has ended, in whatever way. Undefined for a player who has no account. */
export function endLife(world: World, snake: Snake, context: Accounts): Life | undefined {
  const { id, score } = snake;
  const { account } = world.playerOf(snake);
  if (!account) return undefined;
  if (!world.state.countsBest) return { score };
  const { best } = account;
  if (score > 0) context.score(id, 'best', score);
  if (score > best) context.save(id, { max: { best: score } });
  account.best = Math.max(best, score);
  return { score, best };
}

/** The room is closing. A leaver's snake stays until the next step, and was counted. */
export function endAllLives(world: World, context: Accounts): void {
  const { snakes, departures } = world.state;
  for (const snake of snakes) if (!departures.includes(snake.id)) endLife(world, snake, context);
}
