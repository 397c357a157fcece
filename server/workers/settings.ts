import { availableParallelism } from 'node:os';
import { ConfigError, type Setting } from '../config/setting.js';

const MOST_WORKERS = 64;

const workers: Setting<number | undefined, string> = {
  help: 'with --redis: run this many nodes behind the one port; auto is one a core',
  placeholder: '<n|auto>',
  fallback: undefined,
  read(given) {
    if (given.toLowerCase() === 'auto') return Math.min(availableParallelism(), MOST_WORKERS);
    const count = /^\d+$/.test(given) ? Number(given) : 0;
    if (count >= 1 && count <= MOST_WORKERS) return count;
    throw new Error(`must be auto, or a whole number from 1 to ${MOST_WORKERS}, not "${given}"`);
  },
};

/** Only the command line has it, since `createServer` doesn't own its process. */
export const workerSettings = { workers };

export const needsRedis = (): ConfigError =>
  new ConfigError(
    [
      '--workers needs --redis, since the workers share their rooms through Redis. Start one with either of',
      '',
      '  redis-server --bind 127.0.0.1',
      '  docker run -d -p 127.0.0.1:6379:6379 redis',
      '',
      'and add --redis redis://localhost:6379',
    ].join('\n'),
  );
