import assert from 'node:assert';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../dist/client/sdk/index.js';
import { root } from '../../scripts/project.js';
import { until } from '../../scripts/redis-setups.js';
import { longWarmUp, round, target } from '../measure.js';
import { scratch, startRedis, startSnakepit } from '../processes.js';
import { fillWaitingRooms, percentOfACore } from './waiting-rooms.js';

/** Kills a node whose rooms all wait for a player who is away, and starts another. */
async function restartWith(store, rooms) {
  const flags = ['--plugin', join(root, 'bench/servers/waiting-game.js'), '--resume-seconds', 3600, ...store];
  const first = await startSnakepit(flags);
  const tally = await fillWaitingRooms(first, rooms - 1);
  const client = await connect(first.url);
  const { resumeToken } = await client.create({ game: 'waiting' });
  for (const socket of tally.sockets) socket.destroy();
  await delay(3000);
  await first.stop();
  client.close();

  const startedAt = performance.now();
  const seconds = () => round((performance.now() - startedAt) / 1000);
  const server = await startSnakepit(flags);
  const portOpenSeconds = seconds();
  const returning = await connect(server.url);
  assert((await returning.resume(resumeToken)).wakeIn > 3000, 'A turn was lost.');
  const seatBackSeconds = seconds();
  await until(async () => (await server.metrics()).rooms === rooms, 'every room', 120_000);
  const allRoomsSeconds = seconds();
  // Within half a minute, V8 collects the garbage of the loading.
  await delay(longWarmUp() * 1000);
  const row = {
    portOpenSeconds,
    seatBackSeconds,
    allRoomsSeconds,
    percentOfACore: await percentOfACore(server),
  };
  returning.close();
  await server.finish();
  return row;
}

export async function restart() {
  const disk = () => ['--keep-rooms', '--data-dir', mkdtempSync(join(scratch, 'rooms-'))];
  const redis = await startRedis();
  const table = {
    '5,000 on a disk': await restartWith(disk(), 5000),
    '10,000 on a disk': await restartWith(disk(), 10_000),
    '5,000 in Redis': await restartWith(['--redis', redis.url], 5000),
  };
  await redis.stop();
  const targets = [
    target('seconds until the port opens, with 10,000', table['10,000 on a disk'].portOpenSeconds, {
      atMost: 3,
    }),
    ...['5,000 on a disk', '5,000 in Redis'].map((name) =>
      target(`% of a core, with ${name}`, table[name].percentOfACore, { atMost: 2 }),
    ),
  ];
  return { title: 'Waiting turn-based rooms with held seats, after SIGKILL (one run)', table, targets };
}
