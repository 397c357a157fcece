import { SnakepitError } from '../../shared/errors.js';
import type { Config } from '../config/settings.js';

/** The most lasting rooms that there may be: in all, and of this creator. The host's own code has no `creator`. */
export const lastingCaps = (config: Config, creator: string): [all: number, own: number] => [
  config.maxLastingRooms,
  creator && config.maxPerAddress > 0 ? config.maxLastingPerAddress : config.maxLastingRooms,
];

/** Refuses one more lasting room beside `all` others, `own` of them this creator's. */
export function checkLastingCaps(config: Config, creator: string, all: number, own: number): void {
  const [mostInAll, mostOwn] = lastingCaps(config, creator);
  if (all >= mostInAll) {
    throw new SnakepitError(
      'rate-limited',
      'The server has as many lasting rooms as it may. Make an ordinary one.',
    );
  }
  if (own >= mostOwn) {
    const advice = `Use or close one of them, or wait until one has been unused for ${config.lastingDays} days.`;
    throw new SnakepitError(
      'rate-limited',
      `Your address has as many lasting rooms as it may (${own}). ${advice}`,
    );
  }
}
