// A short suite of play, which needs only Node and the installed package. versions.test.ts runs it on each Node.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { createServer as createHttpServer, request } from 'node:http';
import { describe, test } from 'node:test';
import express from 'express';
import { connect } from 'snakepit/client';
import { createServer } from 'snakepit/server';
import { io } from 'socket.io-client';
import { WebSocket, WebSocketServer } from 'ws';

const ENDLESS = { wrap: true, food: 0, width: 200, height: 200, tickRate: 20 };
const dataDir = () => mkdtempSync('data-');

const next = (room, event, isWanted = () => true) =>
  new Promise((resolve) => room.on(event, (value) => isWanted(value) && resolve(value)));

async function client(t, url) {
  const made = await connect(url);
  t.after(() => made.close());
  return made;
}

async function startCli(t, ...args) {
  const main = 'node_modules/snakepit/dist/server/cli/main.js';
  const child = spawn(process.execPath, [main, '--host', '127.0.0.1', ...args]);
  t.after(() => child.kill('SIGKILL'));
  let output = '';
  const url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        output += text;
        const [, found] = /Local: +(\S+)\n/.exec(output) ?? [];
        if (found) resolve(found);
      });
    }
    child.on('close', () => reject(new Error(output)));
  });
  return { child, url, output: () => output };
}

async function startInExpress(t) {
  const app = express().post('/mine', express.text({ type: () => true }), ({ body }, response) =>
    response.send(body),
  );
  const httpServer = createHttpServer(app).listen(0, '127.0.0.1');
  new WebSocketServer({ server: httpServer, path: '/chat' }).on('connection', (socket) => socket.close(4000));
  const server = createServer({ logLevel: 'silent', dataDir: dataDir() });
  t.after(() => server.close().then(() => httpServer.close().closeAllConnections()));
  await Promise.all([once(httpServer, 'listening'), server.attach(app, httpServer, { path: '/game' })]);
  return `http://127.0.0.1:${httpServer.address().port}`;
}

/** Posts as Java and curl do. With two pieces, the body is chunked, and its end comes later. */
async function postOfferingH2c(url, first, last) {
  const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
  const post = request(url, { method: 'POST', headers, agent: false });
  if (last) post.write(first, () => setTimeout(() => post.end(last), 50));
  else post.end(first);
  const [response] = await once(post, 'response');
  return { status: response.statusCode, body: (await response.setEncoding('utf8').toArray()).join('') };
}

describe('play', { concurrency: true, timeout: 60_000 }, () => {
  test('eight players on every transport outlast two pings', async (t) => {
    const node = await startCli(t, '--port', '0', '--data-dir', dataDir());
    const host = await (await client(t, node.url)).create(ENDLESS);
    host.ready();

    async function overSocketIo(transports) {
      const socket = io(node.url, { transports, forceNew: true, reconnection: false });
      t.after(() => socket.close());
      const lost = once(socket, 'disconnect').then(([why]) => `${why}\n${node.output()}`);
      // A pong then shares its read with an input, as it does in a busy game.
      socket.io.engine.on('packet', ({ type }) => type === 'ping' && socket.emit('change', 'UP'));
      assert.equal((await socket.emitWithAck('join game', { room: host.key })).ok, true);
      socket.emit('ready');
      // Unasked, so that it is sure to come in one read with the packet behind it.
      if (transports[0] === 'websocket') {
        const { ws } = socket.io.engine.transport;
        ws._socket.cork();
        for (const text of ['3', '42["echo"]']) ws.send(text);
        ws._socket.uncork();
      }
      for (const _ of [1, 2]) assert.equal(await Promise.race([next(socket.io, 'ping'), lost]), undefined);
      assert.deepEqual(await socket.emitWithAck('echo'), { ok: true });
    }

    async function overWs() {
      const socket = new WebSocket(`${node.url.replace('http', 'ws')}/ws`);
      t.after(() => socket.terminate());
      await once(socket, 'open');
      socket.send(JSON.stringify({ event: 'join game', args: [{ room: host.key }] }));
      for (const _ of [1, 2]) await once(socket, 'ping');
      await next(socket, 'message', (data) => JSON.parse(data).event === 'tick');
    }

    const kinds = [['websocket'], ['polling', 'websocket'], ['polling']];
    await Promise.all([overWs(), ...[...kinds, ...kinds].map(overSocketIo)]);
    await next(host, 'tick');
    // A busy machine makes any game slow.
    assert.doesNotMatch(node.output(), /"level":"(warn|error)"(?!.*"msg":"The game \S+ is slow)/);
  });

  test('a match outlives a restart', async (t) => {
    const kept = ['--keep-rooms', '--data-dir', dataDir()];
    const node = await startCli(t, '--port', '0', ...kept);
    const room = await (await client(t, node.url)).create(ENDLESS);
    room.ready();
    await next(room, 'tick', ({ snakes }) => snakes.length === 1);
    node.child.kill('SIGTERM');
    assert.deepEqual(await once(node.child, 'close'), [0, null]);
    await startCli(t, '--port', new URL(node.url).port, ...kept);
    assert.equal((await next(room, 'tick')).snakes[0].id, room.playerId);
  });

  test("two play in an Express app, beside the app's own WebSocket", async (t) => {
    const url = await startInExpress(t);
    const ada = await (await client(t, `${url}/game`)).create(ENDLESS);
    const bo = await (await client(t, `${url}/game`)).join(ada.key);
    const heard = new Promise((resolve) => bo.subscribe('hello', resolve));
    await ada.publish('hello', 'Zoë');
    assert.equal(await heard, 'Zoë');
    await next(bo, 'tick');
    assert.equal((await once(new WebSocket(`${url}/chat`), 'close'))[0], 4000);
  });

  test('a POST that offers h2c is answered by a server that runs alone', async (t) => {
    const server = createServer({ port: 0, host: '127.0.0.1', logLevel: 'silent', dataDir: dataDir() });
    t.after(() => server.close());
    const { url } = await server.listen();
    for (const pieces of [['{"game":"relay"}'], ['{"game":', '"relay"}']]) {
      const { status, body } = await postOfferingH2c(`${url}/api/rooms`, ...pieces);
      assert.equal(status, 201);
      assert.equal((await (await client(t, url)).join(JSON.parse(body).key)).info.game, 'relay');
    }
  });

  test("a POST that offers h2c is answered by an app's own route", async (t) => {
    const url = await startInExpress(t);
    for (const pieces of [['héllo'], ['hé', 'llo']])
      assert.deepEqual(await postOfferingH2c(`${url}/mine`, ...pieces), { status: 200, body: 'héllo' });
  });
});
