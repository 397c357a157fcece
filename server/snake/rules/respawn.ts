import type { StepContext } from '../../game/context.js';
import type { World } from '../world.js';
import { findFairPlace } from './fair-place.js';
import { spawn } from './spawn.js';

/** A crowd enters over a few ticks, rather than making one late. */
const MOST_SPAWNS_A_TICK = 64;
const BOT_RESPAWN_SECONDS = 2;

export function spawnReady(world: World, context: StepContext): void {
  const { readied } = world.state;
  for (let spawned = 0; spawned < MOST_SPAWNS_A_TICK && readied.length > 0; spawned++) {
    const place = findFairPlace(world);
    if (!place) return;
    const player = world.playerById.get(readied.shift() as string);
    if (player) spawn(world, player, place, context);
  }
}

/** Not at once, so that whoever killed a bot sees it gone. */
export function reviveBots({ state, bots, snakeById }: World): void {
  if (bots.length === 0 || state.tick % (state.tickRate * BOT_RESPAWN_SECONDS) !== 0) return;
  for (const { id } of bots) if (!snakeById.has(id) && !state.readied.includes(id)) state.readied.push(id);
}
