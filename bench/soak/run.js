// npm run soak [-- --minutes 10 --players 1200]
import { subscribe } from 'node:diagnostics_channel';
import { setTimeout as delay } from 'node:timers/promises';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { connect } from '../../dist/client/sdk/index.js';
import { median } from '../measure.js';
import { startSnakepit } from '../processes.js';
import { pests } from './pests.js';
import { Player } from './player.js';

const { values } = parseArgs({
  options: { minutes: { type: 'string', default: '10' }, players: { type: 'string', default: '1200' } },
});
const [MINUTES, PLAYERS] = [Number(values.minutes), Number(values.players)];
if (!(MINUTES > 0 && PLAYERS >= 8))
  throw new Error('--minutes and --players take numbers; at least 8 players.');
const ROOM_SIZE = 8;
/** Slow, since one process decodes for all the SDK clients. */
const ROOM = { width: 60, height: 60, startLength: 10, tickRate: 4 };
const HEAP_CAP_MB = 256;
/** The backlog takes 105 s to reach its steady size. */
const WARM_UP_SHARE = 0.25;
const SAMPLES = 40;

const server = await startSnakepit(['--empty-seconds', 20], [`--max-old-space-size=${HEAP_CAP_MB}`]);
server.exited.then(() => {
  console.error('The server died.');
  process.exit(1);
});
const { url } = server;
const atRest = await server.probe('memory');
const count = { joins: 0, cuts: 0, resumes: 0, pests: 0, callbacks: 0, statesChecked: 0 };
const faults = { callbacksLost: 0, callbacksRepeated: 0, wrongStates: 0, goodPlayersRefused: 0 };
Object.assign(count, faults);
const pick = (items) => items[Math.floor(Math.random() * items.length)];

const links = new Set();
subscribe('net.client.socket', ({ socket }) => links.add(socket.once('close', () => links.delete(socket))));

const tables = [];
async function seat(table) {
  // A cut may hit a link in the middle of its join.
  for (let attempt = 1; ; attempt++) {
    try {
      await Player.join(url, table, count);
      return count.joins++;
    } catch (error) {
      if (error.code !== 'disconnected' || attempt === 5) throw error;
    }
  }
}
async function openTable() {
  const response = await fetch(`${url}/api/rooms`, { method: 'POST', body: JSON.stringify(ROOM) });
  const table = { key: (await response.json()).key, players: new Set() };
  await Promise.all(Array.from({ length: ROOM_SIZE }, () => seat(table)));
  tables.push(table);
}
for (let left = Math.ceil(PLAYERS / ROOM_SIZE); left > 0; left -= 10) {
  await Promise.all(Array.from({ length: Math.min(left, 10) }, openTable));
}

/** A newcomer gets the server's own whole state, which each member's decoded one must equal. */
async function audit(table) {
  const client = await connect(url);
  const { state } = await client.join(table.key, { spectate: true }).finally(() => client.close());
  await delay(200);
  for (const { states } of table.players) {
    const decoded = states.find(({ tick }) => tick === state.tick);
    if (decoded) count.statesChecked += 1;
    if (decoded && !isDeepStrictEqual(decoded, state)) count.wrongStates += 1;
  }
}

async function replace(table) {
  const player = pick([...table.players].filter(({ isLeaving }) => !isLeaving));
  if (player) await Promise.all([player.leave(), seat(table)]);
}

const underWay = new Set();
function every(ms, task, mayFail = true) {
  return setInterval(() => {
    const run = Promise.resolve(pick(tables))
      .then(task)
      .catch((error) => mayFail || Promise.reject(error))
      .finally(() => underWay.delete(run));
    underWay.add(run);
  }, ms);
}
const timers = [
  every(200_000 / PLAYERS, replace, false),
  every(200_000 / PLAYERS, () => pick([...links])?.destroy() && count.cuts++),
  every(100, audit),
  every(1000, ({ key }) => Object.values(pests)[count.pests++ % Object.keys(pests).length](url, key)),
];

const heaps = [];
for (let sample = 1; sample <= SAMPLES; sample++) {
  await delay((MINUTES * 60_000) / SAMPLES);
  heaps.push((await server.probe('memory')).heap / 1e6);
  console.error(
    `${((sample * MINUTES) / SAMPLES).toFixed(2)} min: heap ${heaps.at(-1).toFixed(1)} MB`,
    JSON.stringify(count),
  );
}

timers.forEach(clearInterval);
await Promise.all(underWay);
const players = tables.flatMap((table) => [...table.players]);
await Promise.all(players.map((player) => player.finish()));
await Promise.all(players.map((player) => player.leave()));
// Held seats run out, and then the empty rooms.
for (let second = 0; second < 90 && (await server.metrics()).rooms > 0; second++) await delay(1000);
const { rooms } = await server.metrics();
// A transport that never said who it is has ten seconds.
await delay(11_000);

const warm = Math.round(SAMPLES * WARM_UP_SHARE);
const [heapAfterWarmUpMb, heapAtEndMb] = [heaps.slice(warm - 1, warm + 2), heaps.slice(-3)].map(median);
const left = { roomsLeft: rooms, timersLeft: (await server.probe()).timers - atRest.timers };
console.table({ playersAtEnd: players.length, ...count, ...left, heapAfterWarmUpMb, heapAtEndMb });

const isSound =
  [...Object.keys(faults).map((name) => count[name]), ...Object.values(left)].every((value) => value === 0) &&
  Math.abs(heapAtEndMb / heapAfterWarmUpMb - 1) <= 0.1 &&
  count.callbacks > 0 &&
  count.statesChecked > 0;
console.log(isSound ? 'The soak passed.' : 'The soak FAILED.');
process.exit(isSound ? 0 : 1);
