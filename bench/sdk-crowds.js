// Players who use each server's own SDK, and so decode every frame.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { Client } from '@colyseus/sdk';
import { connect } from '../dist/client/sdk/index.js';
import { arenaFor, fillRooms } from '../dist/server/loadtest/crowd.js';
import { Habits } from '../dist/server/loadtest/habits.js';
import { contenders } from './contenders.js';

/** How each SDK takes a seat: in the room with this key, or else in a new one. */
const seats = {
  async Snakepit(url, key, options, name, tally) {
    const client = await connect(url);
    const room = await (key ? client.join(key, { name }) : client.create(options, { name }));
    room.on('refused', ({ code }) => tally.refused(code));
    return { room, key: room.key, close: () => client.close() };
  },
  async Colyseus(url, key, options, name) {
    const client = new Client(url);
    const room = await (key
      ? client.joinById(key, { name })
      : client.create(options.game, { ...options, name }));
    room.reconnection.enabled = false;
    return { room, key: room.roomId, close: () => room.connection.close() };
  },
};

/** Neither SDK shows its TCP socket, so the tally gets each one that connects to this port, until told to stop. */
function countBytes(port, tally) {
  const onSocket = ({ socket }) =>
    socket.once('connect', () => socket.remotePort === port && tally.sockets.add(socket));
  subscribe('net.client.socket', onSocket);
  return () => unsubscribe('net.client.socket', onSocket);
}

/** A contender whose players are the SDK's rooms. `play(room, tally, seed)` gives each its habits. */
export const withSdk = (name, start, play, optionsOf) => ({
  async start() {
    const server = await start();
    const clients = [];
    const finish = () => {
      for (const client of clients) client.close();
      return server.finish();
    };
    return { ...server, clients, urlOf: () => server.url, finish };
  },
  async gather({ clients, urlOf, port }, work, tally, options = optionsOf(work)) {
    const stopCounting = countBytes(port, tally);
    await fillRooms(work, async (index, key) => {
      const client = await seats[name](urlOf(index), key, options, `Player ${index}`, tally);
      clients.push(client);
      play(client.room, tally, index);
      return client.key;
    }).finally(stopCounting);
    return clients.map(({ room }) => room);
  },
});

function playSnakepit(room, tally, seed) {
  const habits = new Habits(tally, seed);
  room.on('die', () => room.ready());
  room.on('tick', () => {
    const turn = habits.onTick();
    if (turn) room.change(turn);
  });
  room.ready();
}

function playColyseus(room, tally, seed) {
  const habits = new Habits(tally, seed);
  room.onMessage('die', () => room.send('ready'));
  room.onStateChange(() => {
    const turn = habits.onTick();
    if (turn) room.send('change', turn);
  });
  room.send('ready');
}

export const sdkSnakes = {
  Snakepit: withSdk('Snakepit', contenders.Snakepit.start, playSnakepit, arenaFor),
  Colyseus: withSdk('Colyseus', contenders.Colyseus.start, playColyseus, (work) => ({
    ...arenaFor(work),
    game: 'snake',
  })),
};
