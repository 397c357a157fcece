import { defineGame, nextRandom, type Random, seedRandom } from 'snakepit/server';
import { z } from 'zod';

const WIDTH = 800;
const HEIGHT = 500;
const COINS = 12;
/** In one tick. */
const SPEED = 12;
const REACH = 26;

interface Player {
  id: string;
  name: string;
  hue: number;
  x: number;
  y: number;
  dx: number;
  dy: number;
  score: number;
}

const clamp = (value: number, most: number) => Math.min(most, Math.max(0, value));

/** Chance comes from the state, never from Math.random, so the same inputs always play the same game. */
function somewhere(random: Random) {
  return {
    x: Math.round(REACH + nextRandom(random) * (WIDTH - 2 * REACH)),
    y: Math.round(REACH + nextRandom(random) * (HEIGHT - 2 * REACH)),
  };
}

export const game = defineGame({
  name: 'coins',
  room: { tickRate: 20, maxPlayers: 8 },
  precision: 0.1,
  // Any other input is refused before the game sees it.
  inputs: z.object({ dx: z.number().min(-1).max(1), dy: z.number().min(-1).max(1) }),

  setup({ seed }) {
    const random = seedRandom(seed);
    const coins = Array.from({ length: COINS }, (_, id) => ({ id, ...somewhere(random) }));
    return { random, coins, players: [] as Player[], joins: 0 };
  },

  join(state, { id, name }) {
    const hue = (110 + 137 * state.joins++) % 360;
    state.players.push({ id, name, hue, ...somewhere(state.random), dx: 0, dy: 0, score: 0 });
  },

  leave(state, id) {
    state.players = state.players.filter((player) => player.id !== id);
  },

  input(state, id, { dx, dy }) {
    const player = state.players.find((player) => player.id === id);
    // A diagonal is no faster.
    const length = Math.max(1, Math.hypot(dx, dy));
    if (player) Object.assign(player, { dx: dx / length, dy: dy / length });
  },

  step({ players, coins, random }) {
    for (const player of players) {
      player.x = clamp(player.x + player.dx * SPEED, WIDTH);
      player.y = clamp(player.y + player.dy * SPEED, HEIGHT);
      for (const coin of coins) {
        if (Math.hypot(coin.x - player.x, coin.y - player.y) > REACH) continue;
        player.score += 1;
        // A new id, so that the page shows a new coin and not the old one flying off.
        Object.assign(coin, { id: coin.id + COINS, ...somewhere(random) });
      }
    }
  },

  // What the page gets. Without `random`, no one can tell where the next coin will be.
  view: ({ players, coins }) => ({ width: WIDTH, height: HEIGHT, players, coins }),
});
