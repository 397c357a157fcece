// npm run chaos [-- --redis cluster|sentinel --seconds N --seed N --verbose]
// Three nodes, a Redis and PostgreSQL on loopback, one fault at a time, under players who check all that they are told.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { nextRandom, seedRandom } from '../../dist/server/game/random.js';
import { startPostgres } from '../postgres-setup.js';
import { findProgram, installCommand } from '../programs.js';
import { startCluster, startSentinel, until } from '../redis-setups.js';
import { isReady, startBalancer } from './balancer.js';
import { seatMiners } from './coins.js';
import { Diary } from './diary.js';
import { Endings } from './endings.js';
import { faultsFor } from './faults.js';
import { Network } from './network.js';
import { Node } from './nodes.js';
import { seatPlayers } from './players.js';
import { Seekers } from './tickets.js';

const SETUPS = { cluster: startCluster, sentinel: startSentinel };
const DOWN_AFTER_MS = 2000;
/** After a break a node waits 2 s before it takes over any room; a fault within that time would be a second one. */
const CALM_MS = 2000;

function quit(message) {
  console.error(message);
  process.exit(2);
}

function readOptions() {
  const text = (fallback) => ({ type: 'string', default: fallback });
  const options = {
    redis: text('cluster,sentinel'),
    seconds: text('600'),
    seed: text('1'),
    verbose: { type: 'boolean' },
  };
  const usage =
    'Usage: npm run chaos -- [--redis cluster|sentinel] [--seconds 1..86400] [--seed INTEGER] [--verbose]';
  try {
    const { values } = parseArgs({ options });
    const [shapes, seconds, seed] = [values.redis.split(','), Number(values.seconds), Number(values.seed)];
    const isValid =
      shapes.every((shape) => Object.hasOwn(SETUPS, shape)) && seconds >= 1 && seconds <= 86_400;
    return isValid && Number.isSafeInteger(seed)
      ? { shapes, seconds, seed, verbose: values.verbose }
      : quit(usage);
  } catch (error) {
    return quit(`${error.message}\n${usage}`);
  }
}

function generator(seed) {
  const state = seedRandom(seed);
  return () => nextRandom(state);
}

function sum(records) {
  return Object.fromEntries(
    Object.keys(records[0]).map((name) => [name, records.reduce((all, one) => all + one[name], 0)]),
  );
}

async function report(shape, { rooms, endings, seekers, settleUp }, pauses) {
  const { callbacks, moves, states } = sum(rooms.map(({ judge }) => judge.counts));
  const { earned, ...coins } = sum(await settleUp());
  const verdict = {
    ...sum(rooms.map(({ judge }) => judge.verdict())),
    ...(await endings.verdict()),
    ...coins,
    ...(await seekers.verdict()),
  };
  console.log(
    `${shape}: ${callbacks} callbacks and ${moves} moves acknowledged, ${states} states checked, ${endings.count} games ended, ${earned} coins earned, ${seekers.judge.matches} matches made`,
  );
  for (const [name, count] of Object.entries(verdict))
    console.log(`  ${name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}: ${count}`);
  for (const { judge } of rooms)
    if (judge.firstWrongState) console.log(`A wrong state: ${judge.firstWrongState}`);
  for (const error of new Set(seekers.judge.errors)) console.log(`A search failed with ${error}`);
  const rows = [...pauses].sort().map(([fault, all]) => {
    const sorted = all.map(Math.round).sort((a, b) => a - b);
    return [
      fault,
      { times: all.length, medianMs: sorted[Math.floor(all.length / 2)], worstMs: sorted.at(-1) },
    ];
  });
  console.log('The longest that any member waited for a tick or an answer, by fault:');
  console.table(Object.fromEntries(rows));
  return Object.values(verdict).every((count) => count === 0);
}

async function run(shape, { seconds, seed, verbose }) {
  const diary = new Diary();
  const network = new Network();
  const dataDir = mkdtempSync(join(tmpdir(), 'snakepit-chaos-'));
  const redis = await SETUPS[shape]({ network, downAfterMs: DOWN_AFTER_MS });
  const postgres = await startPostgres();
  const nodes = [];
  process.once('exit', () => {
    for (const { child } of nodes) child?.kill('SIGKILL');
    rmSync(dataDir, { recursive: true, force: true, maxRetries: 3 });
  });
  // One node has an address of its own, so that some members move to their room's node and others are forwarded.
  for (const hasOwnUrl of [true, false, false])
    nodes.push(
      await Node.create({
        network,
        redisUrl: redis.url,
        database: postgres.url,
        dataDir,
        hasOwnUrl,
        log: verbose ? diary.say : () => {},
      }),
    );
  await Promise.all(nodes.map((node) => node.start()));
  const balancer = await startBalancer(nodes.map(({ port }) => port));
  const rooms = await seatPlayers(balancer.url, generator(seed + 1), diary);
  const players = rooms.flatMap((room) => room.players);
  const endings = new Endings(balancer.url, nodes[0].resultsFile, diary);
  const settleUp = await seatMiners(balancer.url, diary);
  const seekers = await Seekers.start(balancer.url, diary);
  const calm = async () => {
    await redis.whole();
    for (const { port } of nodes) await until(() => isReady(port), 'the nodes to be ready');
    await delay(CALM_MS);
    await until(() => players.every(({ isServed }) => isServed), 'every player to be served again').catch(
      (error) => {
        for (const player of players) if (!player.isServed) diary.say(player.waitingText);
        throw error;
      },
    );
    return Math.max(...players.map((player) => player.takeLongestWait()));
  };

  await calm();
  const pauses = new Map();
  const end = performance.now() + seconds * 1000;
  for (const [fault, cause] of faultsFor({ nodes, redis, postgres, rooms, random: generator(seed) })) {
    if (performance.now() > end) break;
    diary.fault(fault);
    await cause();
    pauses.set(fault, [...(pauses.get(fault) ?? []), await calm()]);
  }
  await Promise.all(players.map((player) => player.stop()));
  // A last round trip through each room, behind which come the callbacks that were still on their way.
  await Promise.allSettled(players.map(({ room }) => room.publish('last')));
  const isClean = await report(shape, { rooms, endings, seekers, settleUp }, pauses);
  for (const { client } of players) client.close();
  await balancer.close();
  await Promise.all([redis.close(), postgres.close(), ...nodes.map((node) => node.stop())]);
  network.close();
  return isClean;
}

const options = readOptions();
const missing = ['redis-server', 'postgres'].filter((name) => !findProgram(name));
if (missing.length > 0) quit(`This needs Redis and PostgreSQL: ${installCommand(missing)}`);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));
let isClean = true;
for (const shape of options.shapes) isClean = (await run(shape, options)) && isClean;
process.exit(isClean ? 0 : 1);
