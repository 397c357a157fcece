import assert from 'node:assert';
import { setTimeout as delay } from 'node:timers/promises';
import { io } from 'socket.io-client';
import { applyChanges } from '../../dist/shared/room-list.js';
import { interleave, settings, target } from '../measure.js';
import { startRedis, startSnakepit } from '../processes.js';

const WATCHERS = 2000;
const ROOMS = 100;
const CHANGES_A_SECOND = 20;
const AT_ONCE = 100;

async function ask(socket, ...message) {
  const answer = await socket.emitWithAck(...message);
  assert(answer.ok, answer.error?.message);
  return answer;
}

/** Calls `use` for each of that many new sockets. */
async function crowd(url, count, use) {
  const all = [];
  while (all.length < count) {
    const batch = Array.from({ length: Math.min(AT_ONCE, count - all.length) }, async () => {
      const socket = io(url, { transports: ['websocket'], forceNew: true, reconnection: false });
      return { socket, ...(await use(socket)) };
    });
    all.push(...(await Promise.all(batch)));
  }
  return all;
}

async function run(args) {
  const server = await startSnakepit(['--idle-seconds', 3600, ...args]);
  const create = { game: 'relay', public: true };
  const hosts = await crowd(server.url, ROOMS, (socket) => ask(socket, 'join game', { create }));
  const guests = await crowd(server.url, ROOMS, () => ({ isIn: false }));
  let messages = 0;
  let bytes = 0;

  // Each change is in another room, so that none undoes the one before it unseen.
  let changes = 0;
  const changedSince = performance.now();
  const timer = setInterval(() => {
    for (; changes < ((performance.now() - changedSince) * CHANGES_A_SECOND) / 1000; changes++) {
      const guest = guests[changes % ROOMS];
      guest.isIn = !guest.isIn;
      if (guest.isIn) ask(guest.socket, 'join game', { room: hosts[changes % ROOMS].roomKey });
      else ask(guest.socket, 'leave');
    }
  }, 1000 / CHANGES_A_SECOND);
  const sample = async () => ({
    cpuMicros: (await server.probe()).cpuMicros,
    at: performance.now(),
    messages,
    bytes,
    changes,
  });
  /** Gives each figure's rate per second. */
  const measure = async () => {
    await delay(settings.warmUpSeconds * 1000);
    const before = await sample();
    await delay(settings.seconds * 1000);
    const after = await sample();
    return (figure) => ((after[figure] - before[figure]) * 1000) / (after.at - before.at);
  };
  const unwatched = await measure();
  const watchers = await crowd(server.url, WATCHERS, async (socket) => {
    const heard = [];
    socket.on('rooms changed', (change) => {
      messages += 1;
      bytes += JSON.stringify(change).length;
      heard.push(change);
    });
    return { heard, ...(await ask(socket, 'watch rooms', { game: 'relay' })) };
  });
  const perSecond = await measure();
  clearInterval(timer);

  await delay(3000);
  const playersOf = (rooms) => new Map(rooms.map(({ id, players }) => [id, players]));
  const truth = playersOf((await (await fetch(`${server.url}/api/rooms`)).json()).rooms);
  for (const { rooms, heard } of watchers)
    assert.deepEqual(playersOf(heard.reduce(applyChanges, rooms)), truth, "A watcher's list is wrong.");
  for (const { socket } of [...watchers, ...guests, ...hosts]) socket.close();
  await server.finish();
  return {
    percentOfACore: perSecond('cpuMicros') / 10_000,
    withNoWatchers: unwatched('cpuMicros') / 10_000,
    changesASecond: perSecond('changes'),
    messagesAWatcherASecond: perSecond('messages') / WATCHERS,
    bytesAWatcherASecond: perSecond('bytes') / WATCHERS,
  };
}

async function runWithRedis() {
  const redis = await startRedis();
  return run(['--redis', redis.url]).finally(redis.stop);
}

export async function lobby() {
  const table = await interleave({ 'one process': () => run([]), 'with Redis': runWithRedis });
  return {
    title: `2,000 lobby watchers, while ${CHANGES_A_SECOND} of ${ROOMS} rooms change a second`,
    table,
    targets: Object.entries(table).map(([name, row]) =>
      target(`% of a core, ${name}`, row.percentOfACore, { atMost: 10 }),
    ),
  };
}
