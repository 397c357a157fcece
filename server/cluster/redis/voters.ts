import { Redis } from 'ioredis';
import type { Endpoint, RedisAddress } from '../../config/redis-url.js';
import { connectionOptions, dial } from './options.js';

const ANSWER_MS = 500;

/** Whether the process is there. It is not sent the password, since a refusal proves as much as a pong. */
async function answers(endpoint: Endpoint, address: RedisAddress): Promise<true> {
  const { family } = connectionOptions(address);
  const redis = new Redis({
    ...dial(endpoint, address),
    ...(family && { family }),
    retryStrategy: null,
    enableReadyCheck: false,
    disableClientInfo: true,
    commandTimeout: ANSWER_MS,
    connectTimeout: ANSWER_MS,
    disconnectTimeout: 0,
  }).on('error', () => {});
  try {
    await redis.ping();
  } catch (error) {
    if ((error as Error).name !== 'ReplyError') throw error;
  } finally {
    redis.disconnect();
  }
  return true;
}

/** Tells a failure of Redis from this node's own isolation: in the first, most of the voters still answer. */
export function reachesMajority(voters: Endpoint[], address: RedisAddress): Promise<boolean> {
  return new Promise((resolve) => {
    let missing = Math.floor(voters.length / 2) + 1;
    const count = (): void => {
      if (--missing === 0) resolve(true);
    };
    Promise.allSettled(voters.map((voter) => answers(voter, address).then(count))).then(() => resolve(false));
  });
}
