import assert from 'node:assert';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Redis } from 'ioredis';
import { connect } from '../../dist/client/sdk/index.js';
import { Keys } from '../../dist/server/redis/keys.js';
import { randomRoomKey } from '../../dist/shared/room-key.js';
import { until } from '../../scripts/redis-setups.js';
import { round, target } from '../measure.js';
import { scratch, startRedis, startSnakepit } from '../processes.js';
import { PLUGIN } from './accounts-in-play.js';
import { percentOfACore } from './waiting-rooms.js';

const ROOMS = 100_000;
const HOUR_MS = 3_600_000;

/** Copies of one room under other keys, due over the next day from an hour on. Playing each in would take too long. */
function* copiesOf(checkpoint, room) {
  for (let index = 1; index < ROOMS; index++) {
    const [key, id] = [randomRoomKey(), `copy-${index}`];
    const due = Math.floor(Date.now() + HOUR_MS * (1 + (23 * index) / ROOMS));
    yield { key, id, due, checkpoint: checkpoint.replaceAll(room.key, key).replaceAll(room.id, id) };
  }
}

function copyOnDisk(dataDir, room) {
  const folder = join(dataDir, 'rooms/asleep');
  const file = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.room')),
  );
  const [header, line] = readFileSync(file, 'utf8').split('\n');
  let last;
  for (last of copiesOf(line.slice(14), room)) {
    const { key, due, checkpoint } = last;
    const hash = createHash('sha256').update(key).digest('hex').slice(0, 32);
    const hour = join(folder, 'due', String(Math.floor(due / HOUR_MS)));
    mkdirSync(hour, { recursive: true });
    writeFileSync(join(hour, `${due}.${hash}`), '');
    writeFileSync(
      join(folder, `${hash}.room`),
      `${header}\nroom ${crc32(checkpoint).toString(16).padStart(8, '0')} ${checkpoint}\n`,
    );
  }
  return last.key;
}

async function copyInRedis(url, room) {
  const [client, keys] = [new Redis(url), new Keys(false)];
  const fields = await client.hgetall(keys.room(room.key).room);
  const pipeline = client.pipeline();
  let last;
  for (last of copiesOf(fields.checkpoint, room)) {
    const { key, id, due, checkpoint } = last;
    pipeline.hset(keys.room(key).room, { ...fields, id, checkpoint }).zadd(keys.watched, due, key);
  }
  await pipeline.exec();
  client.disconnect();
  return last.key;
}

async function measureWith(store, dataDir, copy) {
  const start = () => startSnakepit([...PLUGIN, ...store, '--database', 'sqlite', '--data-dir', dataDir]);
  const first = await start();
  const empty = await first.probe('memory');
  const client = await connect(first.url, { account: true });
  const room = await client.create({ game: 'post' });
  client.close();
  await until(async () => (await first.metrics()).rooms === 0, 'the room to sleep');
  await first.stop('SIGTERM');
  const key = await copy(room);

  const startedAt = performance.now();
  const server = await start();
  const startSeconds = round((performance.now() - startedAt) / 1000);
  const percent = await percentOfACore(server);
  const moreHeapMb = round(((await server.probe('memory')).heap - empty.heap) / 1e6);
  const back = await connect(server.url, { account: client.account.key });
  assert.equal((await back.join(key)).playerId, room.playerId, 'A seat was lost.');
  back.close();
  await server.finish();
  return { startSeconds, percentOfACore: percent, moreHeapMb };
}

export async function sleepingRooms() {
  const [onDisk, inRedis] = [1, 2].map(() => mkdtempSync(join(scratch, 'data-')));
  const redis = await startRedis();
  const table = {
    'on a disk': await measureWith(['--keep-rooms'], onDisk, (room) => copyOnDisk(onDisk, room)),
    'in Redis': await measureWith(['--redis', redis.url], inRedis, (room) => copyInRedis(redis.url, room)),
  };
  await redis.stop();
  const targets = Object.entries(table).flatMap(([where, row]) => [
    target(`seconds to start, ${where}`, row.startSeconds, { atMost: 3 }),
    target(`% of a core, ${where}`, row.percentOfACore, { atMost: 2 }),
  ]);
  return { title: `${ROOMS} sleeping rooms (one run)`, table, targets };
}
