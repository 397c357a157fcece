import { expect, onTestFinished, test, vi } from 'vitest';
import { bystander } from '../support/bystander.js';
import { cable } from '../support/cable.js';
import { startNode } from '../support/process.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const LOCKED = { masterKey: 'mäster 🔑', adminKey: 'admin' };
const getsIn = (url, options) =>
  plainClient(url, options).then(
    () => true,
    () => false,
  );

function skipAhead(seconds) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + seconds * 1000, shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
}

test.each(['websocket', 'polling', 'ws'])(
  'over %s, a foreign page connects only if it is allowed',
  async (transport) => {
    const { url } = await startServer({
      allowOrigin: ['HTTPS://Friend.example/'],
      publicUrl: 'https://pit.example/a',
    });
    const witness = await bystander(url);
    const as = (headers) => getsIn(url, { transports: [transport], extraHeaders: headers });
    for (const origin of [url, 'https://friend.example', 'https://pit.example'])
      expect(await as({ origin })).toBe(true);
    for (const origin of [
      'https://foe.example',
      'http://friend.example',
      'http://127.0.0.1',
      'null',
      'https://pit.ex',
    ]) {
      expect(await as({ origin }), origin).toBe(false);
    }
    expect(await as({ origin: 'https://behind.example:8443', 'x-forwarded-host': 'behind.example' })).toBe(
      true,
    );
    expect(await as({ 'sec-fetch-site': 'cross-site' })).toBe(false);
    await witness.expectUnharmed();
  },
);

test('a foreign page gets in neither by JSONP nor by a form', async () => {
  const { url } = await startServer({ allowOrigin: 'https://friend.example' });
  expect((await http(`${url}/socket.io/?EIO=4&transport=polling&j=0`)).status).toBe(403);
  const post = (origin) => http(`${url}/api/rooms`, { method: 'POST', headers: { origin } });
  expect((await post('https://foe.example')).status).toBe(403);
  expect((await post('https://friend.example')).headers.get('access-control-allow-origin')).toBe(
    'https://friend.example',
  );
});

test('a locked server takes only an unaltered token that has not expired', async () => {
  const { url, server } = await startServer({ ...LOCKED, masterKey: 'master' });
  const { body: session } = await http(`${url}/api/sessions`, {
    method: 'POST',
    key: 'master',
    body: { ttl: 60 },
  });
  const witness = await bystander(url, { auth: { token: server.createSession().token } });
  const opens = async (token) => [
    await getsIn(url, { auth: { token } }),
    (await http(`${url}/api/rooms`, { key: typeof token === 'string' ? token : undefined })).status,
  ];
  expect(await opens(session.token)).toEqual([true, 200]);

  const forever = Buffer.from(JSON.stringify({ expiresAt: 9e15 })).toString('base64url');
  const foreign = (await startServer({ masterKey: 'another' })).server.createSession().token;
  const altered = [
    `${forever}.${session.token.split('.')[1]}`,
    session.token.slice(0, -1),
    `${session.token}=`,
  ];
  for (const token of [undefined, {}, 'master', 'admin', foreign, ...altered])
    expect(await opens(token)).toEqual([false, 401]);
  await witness.expectUnharmed();
  skipAhead(61);
  expect(await opens(session.token)).toEqual([false, 401]);
});

test('admin routes open to the admin key alone, and without one to nobody', async () => {
  const locked = await startServer({ ...LOCKED, masterKey: 'master' });
  const open = await startServer();
  const { key } = await locked.server.createRoom();
  const routes = [
    'GET /metrics',
    'GET /?service=turn',
    'GET /turn?service=turn',
    'GET /ice?service=turn',
  ].concat([`POST /api/rooms/${key}/publish`, `DELETE /api/rooms/${key}`]);
  for (const [method, path] of routes.map((route) => route.split(' '))) {
    for (const given of [undefined, 'master', locked.server.createSession().token, 'admi', 'undefined']) {
      expect((await http(locked.url + path, { method, key: given })).status, path).toBe(401);
      expect((await http(open.url + path, { method, key: given })).status, path).toBe(403);
    }
  }
  expect((await http(`${locked.url}/metrics?key=admin`)).status).toBe(401);
  expect((await http(`${locked.url}/metrics`, { key: 'admin' })).status).toBe(200);
});

test('guessing at the master key is rate-limited', async () => {
  const { url } = await startServer({ masterKey: 'master', maxWrongKeysPerMinute: 1 });
  const statuses = [];
  for (const key of ['a', 'b', 'c', 'master'])
    statuses.push((await http(`${url}/api/sessions`, { method: 'POST', key })).status);
  expect(statuses).toEqual([401, 401, 429, 429]);
});

test('the SDK takes the master key, and says when it is wrong or missing', async () => {
  const { url } = await startServer(LOCKED);
  expect(await (await sdkClient(url, { masterKey: LOCKED.masterKey })).rooms()).toEqual([]);
  for (const options of [{}, { masterKey: 'wrong' }, { token: 'wrong' }, { token: () => 'wrong' }]) {
    await expect(sdkClient(url, options)).rejects.toMatchObject({ code: 'unauthorized' });
  }
});

test('the SDK renews an expired token through its function, and hooks see the user', async () => {
  const users = [];
  const { port, server } = await startServer(LOCKED, (server) =>
    server.on('join', ({ player }) => users.push(player.user)),
  );
  const line = await cable(port);
  const token = vi.fn(async () => server.createSession({ user: 'u1', ttl: 60 }));
  const client = await sdkClient(line.url, { token });
  const room = await client.create();
  skipAhead(61);
  line.cut();
  await nextEvent(room, 'status', (status) => status === 'connected');
  expect(token).toHaveBeenCalledTimes(2);
  vi.setSystemTime(Date.now() + 61_000);
  expect(await client.rooms()).toEqual([]);
  expect(users).toEqual(['u1']);
});

test('no key reaches the log, the metrics or the list', async () => {
  const node = await startNode([
    '--master-key',
    'm-secret',
    '--admin-key',
    'a-secret',
    '--log-level',
    'debug',
  ]);
  const client = await sdkClient(node.url, { masterKey: 'm-secret' });
  const room = await client.create({ record: true });
  await http(`${node.url}/api/rooms/${room.key}/publish`, { method: 'POST', key: 'a-secret', body: '{' });
  await http(`${node.url}/turn?service=turn&key=a-secret`);
  const shown = [
    (await http(`${node.url}/metrics`, { key: 'a-secret' })).body,
    JSON.stringify(await client.rooms()),
  ];
  node.child.kill('SIGTERM');
  const { stdout, stderr } = await node.exited;
  expect(stderr).toContain(room.id);
  for (const secret of [room.key, 'm-secret', 'a-secret'])
    expect([stdout, stderr, ...shown].join()).not.toContain(secret);
});
