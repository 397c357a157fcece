import type { Log } from '../log.js';

/** A plugin's stray promise is no reason to end every room. */
export function logStrayPromises(log: Log): void {
  process.on('unhandledRejection', (err) => log.error({ err }, 'A promise failed, and nothing awaited it'));
}
