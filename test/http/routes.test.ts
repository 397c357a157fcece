import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { Ajv2020 } from 'ajv/dist/2020.js';
import express from 'express';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { createServer } from '../../server/index.js';
import { duel, numbered, open, players } from '../accounts/stores.js';
import { newSqlite } from '../support/database.js';
import { metric } from '../support/match.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

test('a room made over HTTP has a link that joins it', async () => {
  const { url } = await startServer();
  const { status, body } = await http(`${url}/api/rooms`, { method: 'POST', body: { width: 20, seed: 1 } });
  expect([status, body.url]).toEqual([201, `${url}/?room=${body.key}`]);
  const room = await (await sdkClient(url)).join(body.url);
  expect(room.info).toMatchObject({ id: body.id, width: 20, host: null });
  const { body: summary } = await http(`${url}/api/rooms/${body.key.toLowerCase()}`);
  expect(summary).toMatchObject({ id: body.id, players: 1 });
  expect(summary).not.toHaveProperty('seed');
});

test.each([
  [{ publicUrl: 'https://pit.example/play/' }, 'https://pit.example/play/'],
  [{ publicUrl: 'https://pit.example' }, 'https://pit.example/'],
  [{ trustProxy: true }, 'https://front.example/'],
  [{}, 'http://127.0.0.1:'],
])('with %o, links behind a proxy start with %s', async (options, start) => {
  const { url } = await startServer(options);
  const headers = { 'x-forwarded-host': 'front.example', 'x-forwarded-proto': 'https' };
  const { body } = await http(`${url}/api/rooms`, { method: 'POST', headers });
  expect(body.url.replace(/\d*\/?\?room=.*/, '')).toBe(start.replace(/\/$/, ''));
});

test.each([
  ['POST /api/rooms', '{"width":', 400, 'bad-request', /not JSON/],
  ['POST /api/rooms', '[]', 400, 'bad-request', /object/],
  ['POST /api/rooms', '{"height":"tall"}', 400, 'bad-request', /height/],
  ['POST /api/rooms', `{"a":"${'x'.repeat(20_000)}"}`, 413, 'too-large', /16384/],
  ['POST /api/rooms', `{"a":${'['.repeat(99)}${']'.repeat(99)}}`, 413, 'too-large', /nested/],
  ['GET /api/rooms/AAAA-AAAA', undefined, 404, 'no-such-room', /AAAA-AAAA/],
  ['GET /api/rooms/%E0%A4%A', undefined, 400, 'bad-request', /decode/],
  ['POST /api/sessions', undefined, 403, 'forbidden', /--master-key/],
  ['GET /..%2fpackage.json', undefined, 404, 'not-found', /GET/],
])('%s with bad input %# gets a JSON error', async (route, body, status, code, message) => {
  const { url } = await startServer();
  const [method, path] = route.split(' ');
  expect(await http(url + path, { method, body })).toMatchObject({
    status,
    body: { error: { code, message: expect.stringMatching(message) } },
  });
});

test('the OpenAPI document agrees with what the routes take and answer', async () => {
  const database = newSqlite();
  const { url, server } = await startServer({
    masterKey: 'master',
    adminKey: 'admin',
    database: database.setting,
    journal: true,
  });
  const store = await open(database);
  const [account, rival] = await players(store, 'Ada', 'Bob');
  await store.apply('room', 'snake', numbered([duel(account, rival)]));
  const { body: document } = await http(`${url}/openapi.json`);
  const fits = (content, value) =>
    new Ajv2020({ strict: false }).validate(content['application/json'].schema, value);
  const keys = { masterKey: 'master', adminKey: 'admin', sessionToken: server.createSession().token };
  const bodies = {
    '/api/sessions': { ttl: 5 },
    '/api/rooms': { public: true },
    '/api/rooms/{key}/publish': { id: 1 },
    '/api/admin/announce': { text: 'Hello' },
    '/api/admin/accounts/{account}/name': { name: 'Bea' },
  };
  const client = await sdkClient(url, { token: keys.sessionToken });
  const called = [];
  for (const [path, operations] of Object.entries(document.paths)) {
    for (const [method, { security, requestBody, responses }] of Object.entries(operations)) {
      const room = await client.create();
      const values = {
        key: room.key,
        id: room.id,
        member: room.playerId,
        account,
        game: 'snake',
        board: 'rating',
      };
      const address = url + path.replace(/\{(\w+)\}/g, (_, name) => values[name]);
      const request = { method: method.toUpperCase(), key: keys[Object.keys(security[0] ?? {})[0]] };
      const body = requestBody && bodies[path];
      const answer = await http(address, { ...request, body });
      expect(fits(responses[answer.status].content, answer.body), `${method} ${path}`).toBe(true);
      called.push(`${method} ${path}`);
      if (!body) continue;
      expect([fits(requestBody.content, body), fits(requestBody.content, { ...body, odd: 1 })]).toEqual([
        true,
        false,
      ]);
      expect((await http(address, { ...request, body: { ...body, odd: 1 } })).status).toBe(400);
    }
  }
  expect(called).toEqual(
    expect.arrayContaining(['post /api/rooms/{key}/publish', 'delete /api/rooms/{key}']),
  );
  expect(
    document.paths['/api/rooms'].post.requestBody.content['application/json'].schema.oneOf[0].properties
      .width,
  ).toMatchObject({
    minimum: 5,
    maximum: 512,
  });
});

test('a long room list is shared between callers, and catches up', async () => {
  const { url, server } = await startServer();
  const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  onTestFinished(() => clock.mockRestore());
  const listedAfterAdding = async (rooms) => {
    for (let count = 0; count < rooms; count++) await server.createRoom({ public: true });
    return (await http(`${url}/api/rooms`)).body.rooms.length;
  };
  expect([await listedAfterAdding(20), await listedAfterAdding(1), await listedAfterAdding(200)]).toEqual([
    20, 21, 21,
  ]);
  clock.mockReturnValue(performance.now() + 1001);
  expect(await listedAfterAdding(0)).toBe(200);
});

test('the page comes compressed, with security headers, and is not sent twice', async () => {
  const { url } = await startServer();
  const { headers, body } = await http(`${url}/?room=AAAA-AAAA`);
  expect(body).toMatch(/^<!doctype html>/i);
  expect(Object.fromEntries(headers)).toMatchObject({
    'content-encoding': 'gzip',
    'content-security-policy': expect.stringContaining("default-src 'self'"),
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
  });
  const again = await http(url, {
    headers: { 'if-none-match': headers.get('etag'), 'cache-control': 'max-age=0' },
  });
  expect(again.status).toBe(304);
});

test('other sites may load the SDK for a script tag', async () => {
  const { url } = await startServer({ masterKey: 'locked' });
  const { headers, body } = await http(`${url}/snakepit.js`);
  expect(headers.get('cross-origin-resource-policy')).toBe('cross-origin');
  expect(new Function(`${body}; return Snakepit;`)().connect).toBeTypeOf('function');
});

test('the metrics count rooms, players, ticks, bytes and refusals', async () => {
  const node = await startServer({ adminKey: 'admin' });
  const client = await plainClient(node.url);
  await client.ask('ready');
  await client.join({ create: { tickRate: 60 } });
  await client.next('tick');
  for (const series of ['rooms', 'players', 'connections', 'refusals_total{code="not-in-room"}']) {
    expect(await metric(node, series), series).toBe(1);
  }
  for (const series of [
    'tick_duration_seconds_count',
    'tick_lateness_seconds_count',
    'socket_bytes_total{direction="sent"}',
  ]) {
    expect(await metric(node, series), series).toBeGreaterThan(0);
  }
});

test.each(['', '/game'])(
  "attached at '%s', it leaves the host's own routes and sockets alone",
  async (path) => {
    const app = express();
    const httpServer = createHttpServer(app).listen(0, '127.0.0.1');
    onTestFinished(() => void httpServer.close().closeAllConnections());
    await once(httpServer, 'listening');
    const url = `http://127.0.0.1:${httpServer.address().port}`;
    const server = createServer({ logLevel: 'silent' });
    await server.attach(app, httpServer, { path });
    app.post(`${path}/api/mine`, express.text(), (request, response) => response.send(request.body));
    const own = new WebSocketServer({ noServer: true });
    httpServer.on('upgrade', (request, socket, head) => {
      if (request.url === '/own')
        own.handleUpgrade(request, socket, head, (webSocket) => webSocket.close(4000));
    });

    const { body } = await http(`${url}${path}/api/rooms`, { method: 'POST' });
    expect(body.url).toBe(`${url}${path}/?room=${body.key}`);
    const page = await fetch(`${url}${path}?room=${body.key}`);
    expect([page.status, page.url]).toEqual([200, body.url]);
    const room = await (await sdkClient(url + path)).join(body.key);
    await nextEvent(room, 'tick');
    expect((await once(new WebSocket(`${url}/own`), 'close'))[0]).toBe(4000);

    const removed = nextEvent(room, 'removed');
    await server.close();
    expect((await removed).code).toBe('room-closed');
    const mine = await http(`${url}${path}/api/mine`, { method: 'POST', body: 'not JSON' });
    expect([mine.body, mine.headers.get('content-security-policy')]).toEqual(['not JSON', null]);
  },
);
