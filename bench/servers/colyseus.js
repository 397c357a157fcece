// Colyseus, with a room for each game that the benchmark plays.
import { randomInt } from 'node:crypto';
import { Room, Server } from '@colyseus/core';
import { Encoder } from '@colyseus/schema';
import { WebSocketTransport } from '@colyseus/ws-transport';
import { MirroredWorld } from '../blobs/colyseus.js';
import { steer } from '../blobs/rules.js';
import { SteppedRoom } from './colyseus-room.js';
import { ArenaRoom } from './colyseus-snake.js';

Encoder.BUFFER_SIZE = 64 * 1024;

class BlobsRoom extends SteppedRoom {
  messages = { input: (client, degrees) => steer(this.mirrored.world, client.sessionId, degrees) };

  onCreate({ game, maxPlayers, tickRate }) {
    // As on Snakepit. With the same few worlds in every run, a median would not even their luck out.
    this.mirrored = new MirroredWorld(game, randomInt(2 ** 31));
    this.state = this.mirrored.state;
    this.maxClients = maxPlayers;
    this.startSteps(tickRate);
  }

  onJoin(client, { name }) {
    client.view = this.mirrored.join(client.sessionId, name);
  }

  onLeave({ sessionId }) {
    this.mirrored.leave(sessionId);
  }

  step() {
    this.mirrored.step();
  }
}

class RelayRoom extends Room {
  messages = {
    fire: (client, payload) =>
      this.broadcast('fire', { from: client.sessionId, payload }, { except: client }),
  };
}

const transport = new WebSocketTransport();
const server = new Server({ transport, greet: false, gracefullyShutdown: false });
server.define('snake', ArenaRoom);
for (const kind of ['all', 'near', 'edges']) server.define(kind, BlobsRoom);
server.define('relay', RelayRoom);
await server.listen(0, '127.0.0.1');
console.log(`http://127.0.0.1:${transport.server.address().port}`);
