// The blobs' players on both servers: over bare sockets, which decode nothing, and through each server's SDK.
import assert from 'node:assert';
import { join } from 'node:path';
import { seedRandom } from '../../dist/server/game/random.js';
import { fillRooms } from '../../dist/server/loadtest/crowd.js';
import { root } from '../../scripts/project.js';
import { colyseusMessage, colyseusSeat, contenders, snakepitSeat } from '../contenders.js';
import { WORK } from '../measure.js';
import { startSnakepit } from '../processes.js';
import { withSdk } from '../sdk-crowds.js';
import { nextTurn, PELLETS, SIGHT, STEPS_PER_UNIT } from './rules.js';

export const BLOBS = { ...WORK, roomSize: 50, tickRate: 20 };
export const PLUGIN = ['--plugin', join(root, 'bench/blobs/snakepit.js')];
export const optionsFor = (game, { roomSize, tickRate }) => ({ game, maxPlayers: roomSize, tickRate });

const startOurs = () => startSnakepit(PLUGIN);
const startTheirs = contenders.Colyseus.start;

/** What a player does with each tick: it counts it, and may steer. */
function steering(tally, seed, send) {
  const random = seedRandom(seed);
  let lastAt;
  return (socket) => {
    const now = performance.now();
    if (lastAt !== undefined) tally.ticked(now - lastAt);
    lastAt = now;
    const degrees = nextTurn(random);
    if (degrees !== undefined) send(degrees, socket);
  };
}

export const bareCrowds = {
  Snakepit: {
    start: startOurs,
    gather: ({ url }, work, tally, create) =>
      fillRooms(work, (index, room) => {
        const request = { ...(room ? { room } : { create }), name: `Player ${index}`, frames: 'patch' };
        const onTick = steering(tally, index, (degrees, socket) => socket.send(`42["input",${degrees}]`));
        return snakepitSeat(url, request, tally, onTick);
      }),
  },
  Colyseus: {
    start: startTheirs,
    gather: ({ url }, work, tally, options) =>
      fillRooms(work, async (index, roomId) => {
        const onTick = steering(tally, index, (degrees, socket) =>
          socket.send(colyseusMessage('input', degrees)),
        );
        const seat = await colyseusSeat(url, roomId, { ...options, name: `Player ${index}` }, tally, {
          onTick,
        });
        return seat.roomId;
      }),
  },
};

export const sdkCrowds = {
  Snakepit: withSdk('Snakepit', startOurs, (room, tally, seed) =>
    room.on(
      'tick',
      steering(tally, seed, (degrees) => room.input(degrees)),
    ),
  ),
  Colyseus: withSdk('Colyseus', startTheirs, (room, tally, seed) =>
    room.onStateChange(steering(tally, seed, (degrees) => room.send('input', degrees))),
  ),
};

const inUnits = ({ x, y }) => ({ x: x / STEPS_PER_UNIT, y: y / STEPS_PER_UNIT });
const shownBy = {
  Snakepit: ({ state: { blobs, pellets }, playerId }) => ({
    own: blobs.find(({ id }) => id === playerId),
    items: [...blobs, ...pellets],
  }),
  Colyseus: ({ state: { blobs, pellets }, sessionId }) => ({
    own: inUnits(blobs.get(sessionId)),
    items: [...blobs.values(), ...pellets.values()].map(inUnits),
  }),
};

/** How many items an SDK's room holds, on average. It throws if one of them holds what it should not. */
export function itemsSeen(name, game, rooms) {
  let total = 0;
  for (const { own, items } of rooms.map(shownBy[name])) {
    // Positions are rounded on their way.
    const isNear = ({ x, y }) => Math.max(Math.abs(x - own.x), Math.abs(y - own.y)) < SIGHT + 1;
    const isRight = game === 'all' ? items.length > PELLETS : items.length > 1 && items.every(isNear);
    assert(isRight, `${name} shows the wrong items in "${game}".`);
    total += items.length;
  }
  return total / rooms.length;
}
