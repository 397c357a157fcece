import { defineGame, type GameContext, type Random, randomInt, seedRandom } from 'snakepit/server';
import { z } from 'zod';
import { move, RADIUS, SIZE, TICK_RATE } from './movement.js';

const COINS = 8;
const REACH = RADIUS + 10;
const ROUND_TICKS = 45 * TICK_RATE;
const BOT_PACE = 0.5;

export interface Player {
  id: string;
  name: string;
  isBot: boolean;
  isAway: boolean;
  hue: number;
  x: number;
  y: number;
  dx: number;
  dy: number;
  score: number;
}

/** Chance comes from the state, never from Math.random, so the same inputs always play the same game. */
function somewhere(random: Random) {
  const anywhere = () => REACH + randomInt(random, SIZE - 2 * REACH);
  return { x: anywhere(), y: anywhere() };
}

function change(players: Player[], id: string, fields: Partial<Player>) {
  for (const player of players) if (player.id === id) Object.assign(player, fields);
}

export const game = defineGame({
  name: 'coins',
  room: { tickRate: TICK_RATE, maxPlayers: 8 },
  precision: 0.01,
  // Any other input is refused before the game sees it.
  inputs: z.object({ dx: z.number().min(-1).max(1), dy: z.number().min(-1).max(1) }),
  leaderboards: { best: { keep: 'max' } },

  setup({ seed }) {
    const random = seedRandom(seed);
    const coins = Array.from({ length: COINS }, (_, id) => ({ id, ...somewhere(random) }));
    return { random, coins, players: [] as Player[], joins: 0, ticksLeft: ROUND_TICKS, lastWinner: '' };
  },

  join(state, { id, name }, context) {
    const { isBot } = context;
    const hue = (200 + 137 * state.joins++) % 360;
    state.players.push({
      id,
      name,
      isBot,
      isAway: false,
      hue,
      ...somewhere(state.random),
      dx: 0,
      dy: 0,
      score: 0,
    });
    if (!isBot) seatRival(state.players, context);
  },

  leave(state, id, context) {
    const wasBot = state.players.some((player) => player.id === id && player.isBot);
    state.players = state.players.filter((player) => player.id !== id);
    if (!wasBot) seatRival(state.players, context);
  },

  // A player whose link is lost stands still, and keeps its seat for a while.
  away: ({ players }, id) => change(players, id, { isAway: true, dx: 0, dy: 0 }),
  back: ({ players }, id) => change(players, id, { isAway: false }),
  nameChanged: ({ players }, id, name) => change(players, id, { name }),
  input: ({ players }, id, { dx, dy }) => change(players, id, { dx, dy }),

  step(state, { score }) {
    for (const player of state.players) {
      move(player);
      for (const coin of state.coins) {
        if (Math.hypot(coin.x - player.x, coin.y - player.y) > REACH) continue;
        player.score += 1;
        score(player.id, 'best', player.score);
        // A new id, so that the page shows a new coin and not the old one flying off.
        Object.assign(coin, { id: coin.id + COINS, ...somewhere(state.random) });
      }
    }
    if (--state.ticksLeft > 0) return;
    const [best] = state.players.toSorted((a, b) => b.score - a.score);
    state.lastWinner = best?.score ? best.name : '';
    state.ticksLeft = ROUND_TICKS;
    for (const player of state.players) player.score = 0;
  },

  // What the page gets. Without `random`, no one can tell where the next coin will be.
  view: ({ players, coins, ticksLeft, lastWinner }) => ({
    players,
    coins,
    lastWinner,
    secondsLeft: Math.ceil(ticksLeft / TICK_RATE),
  }),

  // It sees what a player sees, and answers with an input: a stroll to the nearest coin.
  bot({ players, coins, tick }, id) {
    const me = players.find((player) => player.id === id);
    if (!me || tick % 4 > 0) return undefined;
    const ways = coins.map(({ x, y }) => ({ x: x - me.x, y: y - me.y }));
    const way = ways.reduce((a, b) => (Math.hypot(a.x, a.y) <= Math.hypot(b.x, b.y) ? a : b));
    const angle = Math.atan2(way.y, way.x);
    return { dx: Math.cos(angle) * BOT_PACE, dy: Math.sin(angle) * BOT_PACE };
  },
});

/** Someone who is alone gets a bot, which makes way for the next person. */
function seatRival(players: Player[], { addBot, removeBot }: GameContext) {
  const bot = players.find(({ isBot }) => isBot);
  if (players.length === 1 && !bot) addBot({ name: 'Robo' });
  else if (players.length > 2 && bot) removeBot(bot.id);
}
