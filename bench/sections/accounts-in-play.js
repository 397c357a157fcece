// What accounts cost a running server. The caller has filled the database.
import assert from 'node:assert';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../dist/client/sdk/index.js';
import { Tally } from '../../dist/server/loadtest/tally.js';
import { root } from '../../scripts/project.js';
import { contenders } from '../contenders.js';
import { median, settings, target, WORK } from '../measure.js';
import { startSnakepit } from '../processes.js';
import { runTogether } from './release.js';

export const PLUGIN = ['--plugin', join(root, 'bench/servers/account-games.js')];
/** Each reports ten matches a second. */
const REFEREE_ROOMS = 50;

async function extraJoinMs(url) {
  const { key } = await (await connect(url)).create({ game: 'relay', maxPlayers: 1000 });
  const times = [[], []];
  for (let index = 0; index < 600; index++) {
    const client = await connect(url, { account: index % 2 === 1 });
    const start = performance.now();
    await client.join(key);
    times[index % 2].push(performance.now() - start);
    client.close();
    await delay(5);
  }
  return median(times[1]) - median(times[0]);
}

async function bystandersOnTime(server) {
  const tally = new Tally(1000 / WORK.tickRate);
  await contenders.Snakepit.gather(server, { ...WORK, players: 80 }, tally);
  const clients = [];
  for (let room = 0; room < REFEREE_ROOMS; room++) {
    const pair = [await connect(server.url, { account: true }), await connect(server.url, { account: true })];
    await pair[1].join((await pair[0].create({ game: 'referee' })).key);
    clients.push(...pair);
  }
  await delay(settings.warmUpSeconds * 1000);
  tally.restart();
  await delay(2 * settings.seconds * 1000);
  const { onTime } = tally.figures();
  const [newest] = (await clients[0].matches({ limit: 1 })).matches;
  assert(Date.now() - newest.endedAt < 3000, 'The database fell behind.');
  for (const client of clients) client.close();
  return onTime;
}

export async function targetsInPlay(setting) {
  const server = await startSnakepit([...PLUGIN, '--database', setting]);
  const [joinMs, onTime] = [await extraJoinMs(server.url), await bystandersOnTime(server)];
  await server.finish();
  const ratios = [];
  for (let run = 0; run < settings.runs; run++) {
    const [on, off] = await runTogether(
      [setting, 'off'].map((one) => () => startSnakepit(['--database', one])),
    );
    ratios.push(on.cpuMicros / off.cpuMicros);
  }
  return [
    target("a bystander's ticks on time, during 500 matches a second", onTime, { atLeast: 0.99 }),
    target('a join with an account, median ms more', joinMs, { atMost: 5 }),
    target('CPU a tick with a database, against none', median(ratios), { atMost: 1.03 }),
  ];
}
