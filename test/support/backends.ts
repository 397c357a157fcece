import { describe } from 'vitest';
import { onEveryRedis } from './redis.js';
import { startServer } from './server.js';

/**
 * Declares a suite thrice: on one process, and on two nodes with each shape of Redis. `start` gives two ways in, `here` and
 * `there`, which in the cluster are different nodes.
 */
export function onEveryBackend(name, suite) {
  describe(`${name}, in one process`, () =>
    suite(async (options, prepare) => {
      const node = await startServer(options, prepare);
      return { here: node.url, there: node.url, server: node.server, ports: [node.port, node.port] };
    }));
  onEveryRedis(`${name}, in a cluster`, (startRedis) =>
    suite(async (options, prepare) => {
      const { url: redis } = await startRedis();
      const here = await startServer({ ...options, redis }, prepare);
      const there = await startServer({ ...options, redis }, prepare);
      return { here: here.url, there: there.url, server: there.server, ports: [here.port, there.port] };
    }),
  );
}
