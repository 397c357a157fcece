import assert from 'node:assert';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fillRooms } from '../../dist/server/loadtest/crowd.js';
import { Tally } from '../../dist/server/loadtest/tally.js';
import { root } from '../../scripts/project.js';
import { snakepitSeat } from '../contenders.js';
import { round, settings, target } from '../measure.js';
import { startSnakepit } from '../processes.js';

const ROOMS = 10_000;
/** A multiple of the heartbeat's period, so that every connection counts alike. */
const SECONDS = 15;

export async function percentOfACore(server) {
  const start = await server.probe();
  const startedAt = performance.now();
  await delay(SECONDS * 1000);
  const end = await server.probe();
  return round((end.cpuMicros - start.cpuMicros) / 10 / (performance.now() - startedAt));
}

export async function fillWaitingRooms(server, rooms) {
  const tally = new Tally(1000);
  const request = { create: { game: 'waiting' }, frames: 'patch' };
  await fillRooms({ players: rooms, roomSize: 1 }, () => snakepitSeat(server.url, request, tally));
  return tally;
}

async function watch(server, idle) {
  const { heap } = await server.probe('memory');
  await delay(settings.warmUpSeconds * 1000);
  const percent = await percentOfACore(server);
  assert.equal((await server.metrics()).rooms, ROOMS, 'Some rooms have closed.');
  return { percentOfACore: percent, heapKbPerRoom: round((heap - idle.heap) / ROOMS / 1000) };
}

export async function waitingRooms() {
  const plugin = join(root, 'bench/servers/waiting-game.js');
  const server = await startSnakepit(['--plugin', plugin, '--resume-seconds', 3600]);
  const idle = await server.probe('memory');
  const tally = await fillWaitingRooms(server, ROOMS);
  const connected = await watch(server, idle);
  assert.equal(tally.lostLinks, 0, 'Some players were cut off.');
  for (const socket of tally.sockets) socket.destroy();
  await delay(3000);
  const away = await watch(server, idle);
  await server.finish();
  const table = { 'its player away': away, 'its player connected': connected };
  return {
    title: '10,000 turn-based rooms that wait, each with a turn timer (one run)',
    table,
    targets: Object.entries(table).map(([name, row]) =>
      target(`% of a core, each with ${name}`, row.percentOfACore, { atMost: 2 }),
    ),
  };
}
