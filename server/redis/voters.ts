import { Redis } from 'ioredis';
import type { Endpoint, RedisAddress } from '../config/redis-url.js';
import { dial } from './options.js';

const ANSWER_MS = 500;

/** Rejects with the cause if the process isn't there. It is not sent the password, since a refusal proves as much as a pong. */
export async function greet(endpoint: Endpoint, address: RedisAddress): Promise<void> {
  let cause: unknown;
  const { family } = address.query;
  const redis = new Redis({
    ...dial(endpoint, address),
    ...(family && { family }),
    retryStrategy: null,
    enableReadyCheck: false,
    disableClientInfo: true,
    commandTimeout: ANSWER_MS,
    connectTimeout: ANSWER_MS,
    disconnectTimeout: 0,
  }).on('error', (error) => {
    cause = error;
  });
  try {
    await redis.ping();
  } catch (error) {
    if ((error as Error).name !== 'ReplyError') throw cause ?? error;
  } finally {
    redis.disconnect();
  }
}

/** Tells a failure of Redis from this node's own isolation: in the first, most of the voters still answer. */
export function reachesMajority(voters: Endpoint[], address: RedisAddress): Promise<boolean> {
  return new Promise((resolve) => {
    let missing = Math.floor(voters.length / 2) + 1;
    const count = (): void => {
      if (--missing === 0) resolve(true);
    };
    Promise.allSettled(voters.map((voter) => greet(voter, address).then(count))).then(() => resolve(false));
  });
}
