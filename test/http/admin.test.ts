import { once } from 'node:events';
import express from 'express';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { History, mergeHistories } from '../../server/history.js';
import { createServer } from '../../server/index.js';
import { onEveryBackend } from '../support/backends.js';
import { startNode } from '../support/process.js';
import { http, nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

const adminKey = 'sésame';
const key = Buffer.from(adminKey).toString('latin1');
const admin = (url, line, body?) => {
  const [method, path] = line.split(' ');
  return http(`${url}/api/admin/${path}`, { method, key, body });
};

const vault = {
  name: 'vault',
  setup: () => ({ hidden: 'ace', padding: '' }),
  input(state, _id, length) {
    state.padding = 'x'.repeat(length);
  },
  step() {},
  view: () => ({}),
};

onEveryBackend("the operator's routes", (start) => {
  it('page through every room once, find rooms, and show no key', async () => {
    const { here, there } = await start({ adminKey });
    const made = [];
    for (let count = 0; count < 7; count++) {
      made.push((await http(`${count % 2 ? here : there}/api/rooms`, { method: 'POST' })).body);
    }
    const busy = await (await sdkClient(here, { name: 'Ada Lovelace' })).create({ game: 'relay' });
    await (await sdkClient(there)).join(busy.key);
    await (await sdkClient(there)).join(made[3].key);
    const keys = [...made.map((room) => room.key), busy.key, await busy.watchKey(), await busy.rekey()];
    const ids = [busy.id, ...made.map(({ id }) => id)];

    async function walk(order) {
      const pages = [];
      for (let after = ''; after !== null; ) {
        const { body } = await admin(there, `GET rooms?limit=3&order=${order}${after && `&after=${after}`}`);
        expect(body.total).toBe(8);
        pages.push(body.rooms.map(({ id }) => id));
        after = body.next;
      }
      expect(pages.map(({ length }) => length)).toEqual([3, 3, 2]);
      return pages.flat();
    }
    expect(await walk('id')).toEqual(ids.toSorted());
    const fullest = [busy.id, made[3].id];
    expect(await walk('players')).toEqual([...fullest, ...ids.filter((id) => !fullest.includes(id)).sort()]);

    for (const search of ['LOVE', 'relay', busy.id.slice(0, 6), busy.key.toLowerCase(), busy.playerId]) {
      const { body } = await admin(there, `GET rooms?search=${search}`);
      expect(body, search).toMatchObject({ total: 1, rooms: [{ id: busy.id, players: 2, public: false }] });
    }
    const answers = await Promise.all(
      ['rooms', 'stats', `rooms/${busy.id}`].map((path) => admin(here, `GET ${path}`)),
    );
    const text = JSON.stringify(answers.map(({ body }) => body));
    expect(
      [...keys, busy.hostKey, busy.resumeToken.split('.')[2]].filter((secret) => text.includes(secret)),
    ).toEqual([]);
    expect(answers[1].body.nodes).toHaveLength(here === there ? 1 : 2);
    expect(answers[1].body.nodes.reduce((sum, { players }) => sum + players, 0)).toBe(3);
  });

  it("show a room's members and hidden state, remove, announce and close", async () => {
    const { here, there } = await start({ adminKey }, (server) => server.register(vault));
    const ada = await (await sdkClient(here, { name: 'Ada' })).create({ game: 'vault' });
    const bo = await (await sdkClient(there, { name: 'Bo' })).join(ada.key, { spectate: true });
    const cy = await (await sdkClient(there)).create({ game: 'relay' });
    expect((await admin(there, `GET rooms/${ada.id}`)).body).toMatchObject({
      members: [
        { id: ada.playerId, name: 'Ada', host: true, spectator: false, away: false },
        { id: bo.playerId, name: 'Bo', host: false, spectator: true },
      ],
      state: { hidden: 'ace' },
    });
    await ada.ask(2 ** 20);
    expect((await admin(there, `GET rooms/${ada.id}`)).body).toMatchObject({
      state: null,
      stateBytes: 2 ** 20 + 29,
    });

    const heard = [ada, bo, cy].map((room) => nextEvent(room, 'announcement'));
    expect((await admin(there, 'POST announce', { text: ' Back soon ' })).body).toEqual({
      ok: true,
      members: 3,
    });
    expect(await Promise.all(heard)).toEqual(Array(3).fill({ text: 'Back soon' }));

    const [boRemoved, adaRemoved] = [bo, ada].map((room) => nextEvent(room, 'removed'));
    const remove = `DELETE rooms/${ada.id}/members/${bo.playerId}`;
    expect((await admin(there, remove)).status).toBe(200);
    expect(await boRemoved).toMatchObject({ code: 'kicked', message: expect.stringContaining('operator') });
    expect(await admin(there, remove)).toMatchObject({
      status: 404,
      body: { error: { code: 'not-in-room' } },
    });
    expect((await admin(there, `DELETE rooms/${ada.id}`)).status).toBe(200);
    expect((await adaRemoved).code).toBe('room-closed');
    expect((await admin(there, `GET rooms/${ada.id}`)).status).toBe(404);
    expect(cy.status).toBe('connected');
  });
});

it('opens no route without the admin key', async () => {
  const [locked, keyless] = await Promise.all([
    startServer({ adminKey, masterKey: 'master' }),
    startServer(),
  ]);
  const { paths } = (await http(`${locked.url}/openapi.json`)).body;
  const calls = Object.keys(paths)
    .filter((path) => path.startsWith('/api/admin'))
    .flatMap((path) => Object.keys(paths[path]).map((method) => [method.toUpperCase(), path]));
  expect(calls).toHaveLength(13);
  for (const [method, path] of calls) {
    expect((await http(locked.url + path, { method, key: 'master' })).status).toBe(401);
    expect((await http(keyless.url + path, { method, key })).status).toBe(403);
  }
});

it.each([
  ['GET rooms?limit=501', undefined, /limit: .*500/],
  ['GET rooms?limit=many', undefined, /limit/],
  ['GET rooms?after=7', undefined, /after/],
  ['GET rooms?search=a&search=b', undefined, /search/],
  ['POST announce', { text: ' ' }, /text: must not be empty/],
  ['POST announce', { text: 'x'.repeat(501) }, /text: .*500/],
])('refuses %s with bad input %#', async (line, body, message) => {
  const { url } = await startServer({ adminKey });
  expect(await admin(url, line, body)).toMatchObject({
    status: 400,
    body: { error: { message: expect.stringMatching(message) } },
  });
});

it('logs each act at info, by id and never by key', async () => {
  const node = await startNode(['--admin-key', adminKey]);
  const [room, other] = await Promise.all([1, 2].map(async () => (await sdkClient(node.url)).create()));
  await admin(node.url, 'POST announce', { text: `Join ${room.key}` });
  await admin(node.url, `DELETE rooms/${room.id}/members/${room.playerId}`);
  await admin(node.url, `DELETE rooms/${room.key}`);
  await admin(node.url, `DELETE rooms/${room.id}`);
  await http(`${node.url}/api/rooms/${other.key}/publish`, { method: 'POST', key, body: { id: 1 } });
  await http(`${node.url}/api/rooms/${other.key}`, { method: 'DELETE', key });
  node.child.kill();
  const { stderr } = await node.exited;
  expect(stderr.match(/.*An operator.*/g).map((line) => JSON.parse(line))).toMatchObject([
    { level: 'info', msg: 'An operator made an announcement', members: 2 },
    { level: 'info', msg: 'An operator removed a member', room: room.id, member: room.playerId },
    { level: 'info', msg: 'An operator closed a room', room: room.id },
    { level: 'info', msg: 'An operator published to a room', room: other.id },
    { level: 'info', msg: 'An operator closed a room', room: other.id },
  ]);
  expect([room.key, other.key, adminKey].filter((secret) => stderr.includes(secret))).toEqual([]);
});

describe("on a host's app", () => {
  it.each([
    [{ adminKey }, {}, '/admin', 'theirs'],
    [{ adminKey }, {}, '/other', 'Snakepit operator'],
    [{ adminKey }, { admin: true }, '/admin', 'Snakepit operator'],
    [{ adminKey }, { admin: false }, '/other', 'Cannot GET'],
    [{}, {}, '/other', 'Cannot GET'],
    [{ adminKey }, { path: '/game', page: false }, '/*any', 'Snakepit operator'],
  ])('with %j, %j and a later route at %s, /admin has "%s"', async (options, where, route, text) => {
    const app = express();
    const httpServer = app.listen(0, '127.0.0.1');
    const server = createServer({ ...options, dataDir: scratchFolder() });
    onTestFinished(() => server.close().then(() => httpServer.close().closeAllConnections()));
    await Promise.all([once(httpServer, 'listening'), server.attach(app, httpServer, where)]);
    app.get(route, (_request, response) => response.send('theirs'));
    const url = `http://127.0.0.1:${httpServer.address().port}${where.path ?? ''}`;
    expect((await http(`${url}/admin`)).body).toContain(text);
    expect((await admin(url, 'GET rooms')).status).toBe(text === 'Cannot GET' ? 404 : 200);
  });
});

it('keeps five minutes of figures, and weighs nodes by their ticks', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [old, young] = [new History(), new History()];
  old.start(() => 5);
  old.ticked(50, 50);
  vi.advanceTimersByTime(600_000);
  young.start(() => 2);
  for (const took of [1, 1, 4]) old.ticked(took, 1);
  young.ticked(10, 5);
  vi.advanceTimersByTime(2000);
  const samples = mergeHistories([old.samples, young.samples]);
  expect(samples).toHaveLength(150);
  expect(samples.slice(-3).map(({ players }) => players)).toEqual([5, 7, 7]);
  expect(samples.at(-1)).toMatchObject({
    ticks: 4,
    tickTime: { mean: 4, worst: 10 },
    lateness: { mean: 2, worst: 5 },
  });
});
