import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import express from 'express';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { findProgram } from '../../scripts/programs.js';
import { createServer } from '../../server/index.js';
import { makeCertificate } from '../support/certificate.js';
import { scratchFolder, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const HANDSHAKE = 'Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n';
const offering = (protocol, line, rest = '\r\n') =>
  `${line} HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade, close\r\nUpgrade: ${protocol}\r\n${rest}`;

async function hostApp() {
  const app = express().post('/mine', express.text({ type: () => true }), ({ body }, response) =>
    response.send(body),
  );
  const httpServer = createHttpServer(app).listen(0, '127.0.0.1');
  onTestFinished(() => void httpServer.close().closeAllConnections());
  await once(httpServer, 'listening');
  const { port } = httpServer.address();
  async function attach(path) {
    const server = createServer({ logLevel: 'silent', dataDir: scratchFolder() });
    onTestFinished(() => server.close());
    await server.attach(app, httpServer, { path, page: false });
  }
  return { httpServer, port, url: `http://127.0.0.1:${port}`, attach };
}

/** All that the server answers, up to its closing the connection. */
async function exchange(socket, ...pieces) {
  let answer = '';
  socket.setEncoding('utf8').on('data', (text) => (answer += text));
  for (const piece of pieces)
    await new Promise((resolve) => socket.write(piece, () => setImmediate(resolve)));
  await once(socket, 'close');
  return answer;
}
const ask = (port, ...pieces) => exchange(connect(port, '127.0.0.1'), ...pieces);

const greet = (webSocket) => webSocket.close(4000);
const closeCodeAt = async (url) => (await once(new WebSocket(url), 'close'))[0];

async function expectServed(url, transports = [['websocket'], ['polling', 'websocket'], ['ws']]) {
  const { origin, pathname } = new URL(url);
  const path = `${pathname.replace(/\/$/, '')}/socket.io/`;
  for (const list of transports) {
    const client = await plainClient(list[0] === 'ws' ? url : origin, { transports: list, path });
    await client.join({ create: { tickRate: 60 } });
    await client.next('tick');
    if (list.length > 1) await expect.poll(() => client.socket.io.engine.transport.name).toBe('websocket');
    expect(await client.ask('echo')).toEqual({ ok: true });
  }
}

describe.each(['', '/game'])("attached at '%s'", (path) => {
  test.each(['before', 'after'])("a host's WebSocketServer made %s it works beside it", async (order) => {
    const { httpServer, url, attach } = await hostApp();
    if (order === 'after') await attach(path);
    new WebSocketServer({ server: httpServer, path: '/chat' }).on('connection', greet);
    if (order === 'before') await attach(path);
    await expectServed(url + path);
    expect(await closeCodeAt(`${url}/chat`)).toBe(4000);
    await expect(closeCodeAt(`${url}/other`)).rejects.toThrow('400');
  });

  test('a WebSocket request that is ignored and then reset raises no error', async () => {
    const { httpServer, port, url, attach } = await hostApp();
    await attach(path);
    const ignored = once(httpServer, 'upgrade');
    const socket = connect(port, '127.0.0.1');
    socket.write(offering('websocket', 'GET /other', `${HANDSHAKE}\r\n`));
    const [, serversEnd] = await ignored;
    socket.resetAndDestroy();
    expect(await new Promise((resolve) => serversEnd.on('close', resolve))).toBe(true);
    await expectServed(url + path, [['websocket']]);
  });

  test.each([false, true])("offers are answered in HTTP/1.1; with a host's listener: %s", async (listens) => {
    const { httpServer, port, attach } = await hostApp();
    if (listens) httpServer.on('upgrade', () => {});
    await attach(path);
    for (const protocol of ['h2c', 'TLS/1.2', 'other/1']) {
      expect(await ask(port, offering(protocol, `GET ${path}/healthz`))).toMatch(/^HTTP\/1.1 200/);
      const polling = `GET ${path}/socket.io/?EIO=4&transport=polling`;
      expect(await ask(port, offering(protocol, polling))).toContain('"sid"');
    }
    const post = offering('h2c', 'POST /mine', 'Content-Length: 7\r\n\r\nhé');
    expect(await ask(port, post, 'llo!')).toMatch(/\r\n\r\nhéllo!$/);
    if (!listens)
      expect(await ask(port, offering('websocket', 'GET /other', `${HANDSHAKE}\r\n`))).toMatch(
        /^HTTP\/1.1 404/,
      );
  });
});

test("a host's own protocol still reaches its listener", async () => {
  const { httpServer, port, attach } = await hostApp();
  await attach('');
  httpServer.on('upgrade', (_request, socket) => socket.end('tunnel'));
  expect(await ask(port, offering('tcp', 'GET /tunnel'))).toBe('tunnel');
});

test('two Snakepits share one HTTP server', async () => {
  const { url, attach } = await hostApp();
  await attach('/a');
  await attach('/b');
  await expectServed(`${url}/a`);
  await expectServed(`${url}/b`);
  await expect(closeCodeAt(`${url}/c`)).rejects.toThrow('404');
});

describe("at the root of a host's app, /ws", () => {
  const own = () => new WebSocketServer({ noServer: true });
  test.each([
    ['a WebSocketServer', (server) => new WebSocketServer({ server, path: '/ws' }).on('connection', greet)],
    [
      'a listener that takes its time',
      (server) =>
        server.on('upgrade', (...args) => setTimeout(() => own().handleUpgrade(...args, greet), 50)),
    ],
  ])('stays with %s that serves it', async (_, listen) => {
    const { httpServer, url, attach } = await hostApp();
    listen(httpServer);
    await attach('');
    expect(await closeCodeAt(`${url}/ws`)).toBe(4000);
    await expectServed(url, [['websocket']]);
  });

  test('stays with a listener that wants a login', async () => {
    const { httpServer, url, attach } = await hostApp();
    httpServer.on('upgrade', (_request, socket) => socket.end('HTTP/1.1 401 Unauthorized\r\n\r\n'));
    await attach('');
    await expect(closeCodeAt(`${url}/ws`)).rejects.toThrow('401');
  });

  test.each([
    ['ignores', () => {}],
    ['destroys', (_request, socket) => socket.destroy()],
  ])("is Snakepit's when a listener %s the socket", async (_, listener) => {
    const { httpServer, url, attach } = await hostApp();
    httpServer.on('upgrade', listener);
    await attach('');
    await expectServed(url, [['ws']]);
  });
});

describe('running alone', () => {
  test('any offer gets the answer that the request would get without it', async () => {
    const { port } = await startServer();
    const chunked = 'Transfer-Encoding: chunked\r\n\r\n10\r\n{"game":"relay"}\r\n';
    expect(await ask(port, offering('h2c', 'POST /api/rooms', chunked), '0\r\n\r\n')).toMatch(
      /^HTTP\/1.1 201/,
    );
    expect(await ask(port, offering('websocket', 'GET /other', `${HANDSHAKE}\r\n`))).toContain('not-found');
    expect(await ask(port, offering('h2c', 'GET /ws'))).toContain('must pass on the Upgrade header');
    expect(await ask(port, offering('websocket', 'GET /ws'))).toContain('Sec-WebSocket-Key');
  });

  test('an offer behind a pipelined request is answered in its turn', async () => {
    const { port } = await startServer();
    const first = 'GET /api/rooms HTTP/1.1\r\nHost: localhost\r\n\r\n';
    const answers = await ask(port, first + offering('h2c', 'GET /nothing'));
    expect(answers.match(/HTTP\/1.1 \d+/g)).toEqual(['HTTP/1.1 200', 'HTTP/1.1 404']);
  });

  test.skipIf(!findProgram('openssl'))('and under TLS', async () => {
    const { port } = await startServer(makeCertificate());
    const socket = connectTls({ port, host: '127.0.0.1', rejectUnauthorized: false });
    expect(await exchange(socket, offering('h2c', 'GET /healthz'))).toMatch(/^HTTP\/1.1 200/);
  });
});
