import { expect, test } from 'vitest';
import { startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

async function lockedServer() {
  const users = [];
  const { url, server } = await startServer({ masterKey: 'master' }, (server) =>
    server.on('join', ({ player }) => void users.push(player.user)),
  );
  const tokenOf = (user, ttl = 60) => server.createSession({ user, ttl }).token;
  return { url, users, tokenOf };
}

const codeOf = async (client, ...event) => (await client.ask(...event)).error?.code ?? 'ok';

test('a good resume token is enough to resume, and opens nothing else', async () => {
  const { url, tokenOf } = await lockedServer();
  const first = await plainClient(url, { auth: { token: tokenOf('ada') } });
  const { resume, playerId, roomKey } = await first.join({ create: { game: 'relay' } });
  first.drop();

  await expect(plainClient(url, { auth: { token: 'stale' } })).rejects.toMatchObject({
    data: { code: 'unauthorized' },
  });
  const back = await plainClient(url, { auth: { token: 'stale', resume: true } });
  const joins = [{}, { room: roomKey }, { create: {} }];
  for (const request of joins) expect(await codeOf(back, 'join game', request)).toBe('unauthorized');
  for (const event of ['echo', 'ice', 'ready']) expect(await codeOf(back, event)).toBe('unauthorized');
  expect(await codeOf(back, 'join game', { resume: `${resume}x` })).toBe('bad-resume');

  const [welcome, ...behind] = await Promise.all([
    back.join({ resume }),
    codeOf(back, 'echo'),
    codeOf(back, 'publish', 'n', 1),
  ]);
  expect([welcome.playerId, ...behind]).toEqual([playerId, 'ok', 'ok']);
  for (const request of joins) expect(await codeOf(back, 'join game', request)).toBe('unauthorized');
  expect(await codeOf(back, 'push', 1, 2)).toBe('ok');
});

test('auth replaces the token, and a bad one changes nothing', async () => {
  const { url, users, tokenOf } = await lockedServer();
  const client = await plainClient(url, { auth: { resume: true } });
  expect(await codeOf(client, 'auth', { token: 'wrong' })).toBe('unauthorized');
  expect(await codeOf(client, 'auth', 'bare')).toBe('bad-request');
  expect(await codeOf(client, 'join game')).toBe('unauthorized');
  // Sent without waiting, so that all but the first two queue behind a join.
  const codes = await Promise.all([
    codeOf(client, 'auth', { token: tokenOf('ada') }),
    codeOf(client, 'join game', { create: {} }),
    codeOf(client, 'auth', { token: 'wrong' }),
    codeOf(client, 'join game', { create: {} }),
    codeOf(client, 'auth', { token: tokenOf('bob') }),
    codeOf(client, 'join game', { create: {} }),
  ]);
  expect(codes).toEqual(['ok', 'ok', 'unauthorized', 'ok', 'ok', 'ok']);
  expect(users).toEqual(['ada', 'ada', 'bob']);
});

test('an open server takes any token', async () => {
  const { url } = await startServer();
  expect(await codeOf(await plainClient(url), 'auth', { token: 'any' })).toBe('ok');
});

test('a join is refused with the reason that the last token was', async () => {
  const { url } = await lockedServer();
  const client = await plainClient(url, { auth: { resume: true } });
  const { error } = await client.ask('auth', { token: 'wrong' });
  expect(error.message).toContain('not a session token');
  expect((await client.ask('join game')).error).toEqual(error);
});
