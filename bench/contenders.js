// Each server under test, with its crowd. All crowds have the loadtest's habits, and none decodes a frame.
import assert from 'node:assert';
import { once } from 'node:events';
import { Client } from '@colyseus/sdk';
import { pack } from 'msgpackr';
import { WebSocket } from 'ws';
import { arenaFor, Crowd, fillRooms } from '../dist/server/loadtest/crowd.js';
import { Habits } from '../dist/server/loadtest/habits.js';
import { startProcess, startSnakepit } from './processes.js';

// From Colyseus's protocol.
const JOIN_ROOM = 10;
const ROOM_DATA = 13;
const ROOM_STATE_PATCH = 15;

export async function openSocket(url, tally, onMessage) {
  const socket = new WebSocket(url, { perMessageDeflate: false, skipUTF8Validation: true });
  socket.on('upgrade', (response) => tally.sockets.add(response.socket));
  socket.on('message', (data) => onMessage(data, socket));
  socket.on('close', () => tally.lostLinks++);
  await once(socket, 'open');
  return socket.on('error', () => {});
}

export const colyseusMessage = (type, ...payload) =>
  Buffer.concat([Buffer.of(ROOM_DATA), pack(type), ...payload.map((item) => pack(item))]);
const READY = colyseusMessage('ready');
const TURNS = Object.fromEntries(
  ['LEFT', 'UP', 'RIGHT', 'DOWN'].map((turn) => [turn, colyseusMessage('change', turn)]),
);

/** Takes a seat in a Colyseus room. `onTick` gets the socket with each patch, and `onData` with each message. */
export async function colyseusSeat(url, roomId, options, tally, { onJoin, onTick, onData }) {
  const path = roomId ? `joinById/${roomId}` : `create/${options.game ?? 'snake'}`;
  const response = await fetch(`${url}/matchmake/${path}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(options),
  });
  const seat = await response.json();
  const address = `${url}/${seat.processId}/${seat.roomId}?sessionId=${seat.sessionId}`;
  const socket = await openSocket(address, tally, (data, socket) => {
    if (data[0] === ROOM_STATE_PATCH) onTick(socket);
    else if (data[0] === ROOM_DATA) onData?.(socket);
    else if (data[0] === JOIN_ROOM) {
      socket.send(Buffer.of(JOIN_ROOM));
      onJoin?.(socket);
    }
  });
  return { roomId: seat.roomId, publish: (id, payload) => socket.send(colyseusMessage(id, payload)) };
}

/** Takes a seat in a Snakepit room of any game, over a bare WebSocket. Resolves to the room's key. */
export function snakepitSeat(url, request, tally, onTick) {
  return new Promise((resolve, reject) => {
    const onMessage = (data, socket) => {
      const text = data.toString('latin1', 0, 10);
      if (text === '42["tick",') onTick?.(socket);
      else if (text === '2') socket.send('3');
      else if (text.startsWith('0')) socket.send('40');
      else if (text.startsWith('40')) socket.send(`420${JSON.stringify(['join game', request])}`);
      else if (text.startsWith('430')) {
        const [answer] = JSON.parse(data.toString('utf8', 3));
        if (answer.ok) resolve(answer.roomKey);
        else reject(new Error(answer.error.message));
      } else if (text === '42["refuse' || text === '42["remove') tally.refused(text);
    };
    openSocket(`${url}/socket.io/?EIO=4&transport=websocket`, tally, onMessage).catch(reject);
  });
}

function colyseusHabits(options, tally, seed) {
  if (options.game === 'relay') return { onTick() {}, onData: () => tally.callbacks++ };
  const habits = new Habits(tally, seed);
  return {
    onJoin: (socket) => socket.send(READY),
    onTick(socket) {
      const turn = habits.onTick();
      if (turn) socket.send(TURNS[turn]);
    },
    onData(socket) {
      tally.deaths += 1;
      socket.send(READY);
    },
  };
}

const snakepit = (frames) => ({
  start: () => startSnakepit(),
  async gather({ url }, work, tally, options) {
    const crowd = new Crowd(tally, () => ({ url }));
    await crowd.gather({ ...work, frames }, options);
    return crowd.players;
  },
});

export const contenders = {
  Snakepit: snakepit('delta'),
  'Snakepit, json': snakepit('json'),
  Colyseus: {
    start: () => startProcess('bench/servers/colyseus.js'),
    async gather({ url }, work, tally, options = arenaFor(work)) {
      const players = [];
      await fillRooms(work, async (index, roomId) => {
        const habits = colyseusHabits(options, tally, index);
        const player = await colyseusSeat(
          url,
          roomId,
          { ...options, name: `Player ${index}` },
          tally,
          habits,
        );
        players.push(player);
        return player.roomId;
      });
      return players;
    },
  },
  floor: {
    start: (work) => startProcess('bench/servers/floor.js', [work.tickRate]),
    gather: ({ url }, work, tally) =>
      fillRooms(work, async (index) => {
        const habits = new Habits(tally, index);
        await openSocket(url, tally, (_data, socket) => {
          const turn = habits.onTick();
          if (turn) socket.send(turn);
        });
        return 'any';
      }),
  },
};

/** The crowd decodes nothing, so Colyseus's own SDK checks once that its room really plays snake. */
export async function checkColyseusPlays(work) {
  const server = await contenders.Colyseus.start();
  const room = await new Client(server.url).create('snake', { ...arenaFor(work), name: 'Check' });
  const heads = new Set();
  room.onStateChange(({ snakes }) => {
    const body = snakes?.get(room.sessionId)?.body;
    if (body?.length >= 20) heads.add(body.at(-1));
  });
  room.send('ready');
  const { cause } = await new Promise((resolve) => room.onMessage('die', resolve));
  assert(cause === 'wall' && heads.size >= 8, 'The snake in Colyseus did not travel to a wall.');
  await room.leave();
  await server.stop();
}
