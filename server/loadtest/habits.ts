import type { Direction } from '../../shared/snake/state.js';
import { nextRandom, type Random, seedRandom } from '../game/random.js';
import type { Tally } from './tally.js';

const TURN_CHANCE = 0.1;

/** How a simulated player plays, whatever the protocol: blind, with a turn on one tick in ten. */
export class Habits {
  private readonly random: Random;
  private lastTickAt: number | undefined;
  private isVertical = false;

  constructor(
    private readonly tally: Tally,
    seed: number,
  ) {
    this.random = seedRandom(seed);
  }

  /** Counts a tick, and returns the turn to make, if any. */
  onTick(): Direction | undefined {
    const now = performance.now();
    if (this.lastTickAt !== undefined) this.tally.ticked(now - this.lastTickAt);
    this.lastTickAt = now;
    const draw = nextRandom(this.random);
    if (draw >= TURN_CHANCE) return undefined;
    // Always across the last one, since the rules would drop a turn along it.
    this.isVertical = !this.isVertical;
    if (draw < TURN_CHANCE / 2) return this.isVertical ? 'UP' : 'LEFT';
    return this.isVertical ? 'DOWN' : 'RIGHT';
  }
}
