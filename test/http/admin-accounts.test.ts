import { expect, it } from 'vitest';
import { best, duel, open, play, players, score } from '../accounts/stores.js';
import { newSqlite, onEveryDatabase } from '../support/database.js';
import { startNode } from '../support/process.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';

const adminKey = 'admin';
const admin = (url, line, body?) => {
  const [method, path] = line.split(' ');
  return http(`${url}/api/admin/${path}`, { method, key: adminKey, body });
};
const refusal = ({ status, body }) => [status, body.error?.code];

onEveryDatabase("the operator's routes for accounts", (newDatabase) => {
  it('find an account, show its entries, rename it and remove an entry', async () => {
    const database = await newDatabase();
    const { url } = await startServer({ adminKey, database: database.setting, maxNameLength: 8 });
    const store = await open(database);
    const [zoe, bob] = await players(store, 'Zoë', 'Bob');
    const { id: user } = await store.signInUser('a/b c');
    const lap = score(zoe, 3.5, { board: 'lap/1 "ü"', keep: 'min' });
    await play(store, score(zoe, 5), score(bob, 9), lap, duel(zoe, bob));
    const found = async (search) =>
      (await admin(url, `GET accounts?search=${encodeURIComponent(search)}`)).body.accounts.map(
        ({ id }) => id,
      );
    expect(await Promise.all(['zoe', bob, 'a/b c', '', '%', '\0'].map(found))).toEqual([
      [zoe],
      [bob],
      [user],
      [],
      [],
      [],
    ]);

    expect((await admin(url, `GET accounts/${zoe}`)).body).toEqual({
      id: zoe,
      name: 'Zoë',
      isBarred: false,
      createdAt: expect.any(Number),
      playedAt: expect.any(Number),
      entries: [
        { game: 'pit', board: 'best', keep: 'max', value: 5, rank: 2, total: 2 },
        { game: 'pit', board: lap.board, keep: 'min', value: 3.5, rank: 1, total: 1 },
        { game: 'pit', board: 'rating', keep: 'last', value: expect.any(Number), rank: 1, total: 2 },
      ],
    });

    const renamed = await admin(url, `POST accounts/${zoe}/name`, { name: ' \u202EGuest\n12345' });
    expect(renamed.body).toEqual({ ok: true, name: 'Guest 12' });
    expect((await best(store)).entries.map(({ name }) => name)).toEqual(['Bob', 'Guest 12']);

    const removal = `DELETE accounts/${zoe}/entries/pit/${encodeURIComponent(lap.board)}`;
    expect((await admin(url, removal)).status).toBe(200);
    expect(refusal(await admin(url, removal))).toEqual([404, 'not-found']);
    const { entries } = (await admin(url, `GET accounts/${zoe}`)).body;
    expect(entries.map(({ board }) => board)).toEqual(['best', 'rating']);

    for (const name of ['', '\u200B', 'x'.repeat(257), 5])
      expect(refusal(await admin(url, `POST accounts/${zoe}/name`, { name }))).toEqual([400, 'bad-request']);
    expect(refusal(await admin(url, `GET accounts?search=${'x'.repeat(257)}`))).toEqual([400, 'bad-request']);
    // A name is not an id.
    for (const line of ['GET accounts/Bob', 'POST accounts/Bob/bar', 'DELETE accounts/Bob/bar'])
      expect(refusal(await admin(url, line)), line).toEqual([404, 'not-found']);
    expect(refusal(await admin(url, 'POST accounts/Bob/name', { name: 'x' }))).toEqual([404, 'not-found']);
    expect((await http(`${url}/api/admin/accounts/${zoe}/bar`, { method: 'POST' })).status).toBe(401);
  });

  it.skipIf(!hasRedis)(
    'bar an account, which loses its seats on every node, and lift the bar',
    { tags: 'long' },
    async () => {
      const options = { adminKey, database: (await newDatabase()).setting, redis: (await startRedis()).url };
      const [here, there] = [await startServer(options), await startServer(options)];
      const [troll, other] = await Promise.all(
        [here, there].map(({ url }) => sdkClient(url, { account: true })),
      );
      const { id, key } = troll.account;
      const stays = await other.create({ game: 'relay' });
      const seats = [
        await troll.create({ game: 'relay' }),
        await (await sdkClient(here.url, { account: key })).join(stays.key),
        await (await sdkClient(there.url, { account: key })).join(stays.key, { spectate: true }),
      ];
      expect((await admin(here.url, `GET rooms?search=${id}`)).body.total).toBe(2);
      const removals = Promise.all(seats.map((room) => nextEvent(room, 'removed')));
      expect((await admin(here.url, `POST accounts/${id}/bar`)).body).toEqual({ ok: true, seats: 3 });
      expect((await removals).map(({ code }) => code)).toEqual(['banned', 'banned', 'banned']);
      const { members } = (await admin(here.url, `GET rooms/${stays.id}`)).body;
      expect(members.map(({ account }) => account)).toEqual([other.account.id]);
      await expect(troll.join(stays.key)).rejects.toMatchObject({ code: 'banned' });
      await expect(sdkClient(there.url, { account: key })).rejects.toMatchObject({ code: 'banned' });
      expect((await admin(there.url, `POST accounts/${id}/bar`)).body).toEqual({ ok: true, seats: 0 });

      await admin(there.url, `DELETE accounts/${id}/bar`);
      await (await sdkClient(there.url, { account: key })).join(stays.key);
    },
  );
});

it('says so when the server keeps no accounts', async () => {
  const { url } = await startServer({ adminKey });
  for (const line of ['GET accounts', 'GET accounts/a', 'POST accounts/a/bar'])
    expect(refusal(await admin(url, line))).toEqual([404, 'unsupported']);
});

it('logs each act on an account at info, by id and with no name', { tags: 'long' }, async () => {
  const database = newSqlite();
  const store = await open(database);
  const [account] = await players(store, 'Before');
  await play(store, score(account, 1));
  const node = await startNode(['--admin-key', 'a-long-admin-key', '--database', database.setting]);
  const call = (method, path, body?) =>
    http(`${node.url}/api/admin/accounts/${account}/${path}`, { method, key: 'a-long-admin-key', body });
  await call('POST', 'name', { name: 'After' });
  await call('DELETE', 'entries/pit/best');
  await call('DELETE', 'entries/pit/best');
  await call('POST', 'bar');
  await call('DELETE', 'bar');
  node.child.kill();
  const { stderr } = await node.exited;
  expect(stderr.match(/.*An operator.*/g).map((line) => JSON.parse(line))).toMatchObject([
    { level: 'info', msg: 'An operator renamed an account', account },
    { level: 'info', msg: 'An operator removed an entry', account, game: 'pit', board: 'best' },
    { level: 'info', msg: 'An operator barred an account', account },
    { level: 'info', msg: 'An operator lifted a bar', account },
  ]);
  expect(stderr).not.toMatch(/Before|After/);
});
