// A game that a programmer writes, with no codec of its own, on both servers.
import assert from 'node:assert';
import { join } from 'node:path';
import { Client } from '@colyseus/sdk';
import { connect } from '../../dist/client/sdk/index.js';
import { seedRandom } from '../../dist/server/game/random.js';
import { fillRooms } from '../../dist/server/loadtest/crowd.js';
import { root } from '../../scripts/project.js';
import { nextTurn, PELLETS, SIGHT, STEPS_PER_UNIT } from '../blobs/rules.js';
import { colyseusMessage, colyseusSeat, contenders, snakepitSeat } from '../contenders.js';
import { interleave, measure, target, WORK } from '../measure.js';
import { startSnakepit } from '../processes.js';

export const BLOBS = { ...WORK, roomSize: 50, tickRate: 20 };
const CHECKED_TICKS = 10;

/** What a simulated player does with each tick: it counts it, and may steer. */
function steering(tally, seed, messageOf) {
  const random = seedRandom(seed);
  let lastAt;
  return (socket) => {
    const now = performance.now();
    if (lastAt !== undefined) tally.ticked(now - lastAt);
    lastAt = now;
    const degrees = nextTurn(random);
    if (degrees !== undefined) socket.send(messageOf(degrees));
  };
}

/** `watch` plays with the server's own SDK, and calls back with what it shows on each tick. */
export const servers = {
  Snakepit: {
    start: () => startSnakepit(['--plugin', join(root, 'bench/blobs/snakepit.js')]),
    gather: ({ url }, work, tally, create) =>
      fillRooms(work, (index, room) => {
        const request = { ...(room ? { room } : { create }), name: `Player ${index}`, frames: 'patch' };
        return snakepitSeat(
          url,
          request,
          tally,
          steering(tally, index, (degrees) => `42["input",${degrees}]`),
        );
      }),
    async watch(url, options, show) {
      const client = await connect(url);
      (await client.create(options)).on('tick', ({ blobs, pellets }) => show(blobs[0], pellets));
      return () => client.close();
    },
  },
  Colyseus: {
    start: contenders.Colyseus.start,
    gather: ({ url }, work, tally, options) =>
      fillRooms(work, async (index, roomId) => {
        const onTick = steering(tally, index, (degrees) => colyseusMessage('input', degrees));
        return (await colyseusSeat(url, roomId, { ...options, name: `Player ${index}` }, tally, { onTick }))
          .roomId;
      }),
    async watch(url, options, show) {
      const room = await new Client(url).create(options.game, { ...options, name: 'Check' });
      const inUnits = ({ x, y }) => ({ x: x / STEPS_PER_UNIT, y: y / STEPS_PER_UNIT });
      room.onStateChange(({ blobs, pellets }) => {
        if (blobs?.size) show(inUnits(blobs.get(room.sessionId)), [...pellets.values()].map(inUnits));
      });
      return () => room.leave();
    },
  },
};

/** The crowd decodes nothing, so each SDK checks once that its blob moves, and sees what it should. */
async function checkPlays(name, options) {
  const server = await servers[name].start();
  const places = new Set();
  const { promise, resolve } = Promise.withResolvers();
  const stop = await servers[name].watch(server.url, options, (blob, pellets) => {
    if (places.add(`${blob.x} ${blob.y}`).size === CHECKED_TICKS) resolve({ blob, pellets });
  });
  const { blob, pellets } = await promise;
  const isNear = ({ x, y }) => Math.max(Math.abs(x - blob.x), Math.abs(y - blob.y)) < SIGHT + 1;
  const isRight =
    options.game === 'all' ? pellets.length === PELLETS : pellets.length > 0 && pellets.every(isNear);
  assert(isRight, `${name} shows the wrong pellets in "${options.game}".`);
  await stop();
  await server.stop();
}

async function compare(game, limits) {
  const options = { game, maxPlayers: BLOBS.roomSize, tickRate: BLOBS.tickRate };
  for (const name of Object.keys(servers)) await checkPlays(name, options);
  const caseOf = (contender) => async () => {
    const run = await measure(contender, BLOBS, { options });
    assert(run.refused === 0 && run.lostLinks === 0, 'Some players were refused or cut off.');
    const { cpu, kernelCpu, bytesDown, bytesUp, lateMs, heapKb, rssKb, tickShare } = run;
    return {
      cpuMicros: cpu,
      inKernel: kernelCpu,
      bytesDown,
      bytesUp,
      lateP99Ms: lateMs.p99,
      heapKb,
      rssKb,
      tickShare,
    };
  };
  const table = await interleave({ Snakepit: caseOf(servers.Snakepit), Colyseus: caseOf(servers.Colyseus) });
  const ratio = (figureOf) => figureOf(table.Snakepit) / figureOf(table.Colyseus);
  const targets = [
    target(
      'bytes, both ways, against Colyseus',
      ratio((row) => row.bytesDown + row.bytesUp),
      { atMost: 0.6 },
    ),
    target(
      'CPU against Colyseus',
      ratio((row) => row.cpuMicros),
      { atMost: limits.cpu },
    ),
  ];
  return {
    title: `${BLOBS.players} blobs in rooms of ${BLOBS.roomSize} ("${game}"), per player (and tick)`,
    table,
    targets,
  };
}

export const blobsAll = () => compare('all', { cpu: 1 });
export const blobsNear = () => compare('near', { cpu: 0.9 });
