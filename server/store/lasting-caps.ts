import { SnakepitError } from '../../shared/errors.js';
import type { Config } from '../config/settings.js';

/** Refuses one more lasting room beside `all` others, `own` of them this creator's. The host's own code has no `creator`. */
export function checkLastingCaps(config: Config, creator: string, all: number, own: number): void {
  const { maxLastingRooms, maxLastingPerAddress, maxPerAddress, lastingDays } = config;
  if (all >= maxLastingRooms) {
    throw new SnakepitError(
      'rate-limited',
      'The server has as many lasting rooms as it may. Make an ordinary one.',
    );
  }
  if (creator && maxPerAddress > 0 && own >= maxLastingPerAddress) {
    const advice = `Use one of them, or wait until one has been unused for ${lastingDays} days.`;
    throw new SnakepitError(
      'rate-limited',
      `Your address has as many lasting rooms as it may (${own}). ${advice}`,
    );
  }
}
