import { describe, expect, it } from 'vitest';
import { steadyPort } from '../../scripts/redis-setups.js';
import { cable } from '../support/cable.js';
import { hasPostgres, newSqlite, onEveryDatabase, usePostgres } from '../support/database.js';
import { metric } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { open } from './stores.js';

const refused = (code) => ({ ok: false, error: expect.objectContaining({ code }) });
const UNKNOWN = 'k'.repeat(32);

onEveryDatabase('signing in', (newDatabase) => {
  const start = async (options = {}) => startServer({ database: (await newDatabase()).setting, ...options });

  it('makes a guest, whose key opens the account until it is deleted', async () => {
    const { url } = await start();
    const first = await sdkClient(url, { account: true });
    const { key } = first.account;
    expect(first.account).toEqual({
      id: expect.any(String),
      name: '',
      key: expect.stringMatching(/^.{32}$/),
    });
    expect((await first.serverInfo()).accounts).toBe(true);
    expect((await sdkClient(url, { account: true })).account.id).not.toBe(first.account.id);
    expect((await sdkClient(url)).account).toBeUndefined();

    const second = await sdkClient(url, { account: key });
    expect(second.account).toEqual(first.account);
    const room = await second.quickPlay({ name: 'Ada' });
    expect(second.account.name).toBe('Ada');
    await room.setProfile({ name: 'Countess' });
    await expect.poll(() => second.account.name).toBe('Countess');

    await second.deleteAccount();
    expect(second.account).toBeUndefined();
    for (const read of [second.savedData(), first.savedData(), sdkClient(url, { account: key })].map((one) =>
      one.catch(({ code }) => code),
    ))
      expect(await read).toBe('unauthorized');
  });

  it.each(['websocket', 'ws'])('answers over %s, and what is sent behind it waits', async (transport) => {
    const { url } = await start();
    const client = await plainClient(url, { transports: [transport] });
    expect(await client.ask('saved data')).toEqual(refused('unauthorized'));
    const [{ account }, data, rating] = await Promise.all(
      ['sign in', 'saved data', 'rating'].map((event) => client.ask(event)),
    );
    expect([data, rating]).toEqual([
      { ok: true, data: {} },
      { ok: true, rating: { value: 1000, matches: 0 } },
    ]);
    expect(await client.ask('sign in', { key: account.key, create: true })).toEqual({ ok: true, account });
    expect((await client.ask('sign in', { key: UNKNOWN, create: true })).account.id).not.toBe(account.id);
    expect(await client.ask('sign in', { key: null, create: false })).toEqual({ ok: true, account: null });

    for (const wrong of [
      account.key,
      { [account.key]: 1 },
      { key: [account.key] },
      { key: `${account.key}!` },
    ]) {
      const answer = await client.ask('sign in', wrong);
      expect(answer.ok).toBe(false);
      expect(JSON.stringify(answer)).not.toContain(account.key);
    }
    await client.ask('sign in', { key: account.key });
    expect(await client.ask('sign in', { key: UNKNOWN })).toEqual(refused('unauthorized'));
    expect(await client.ask('delete account')).toEqual(refused('unauthorized'));
  });

  it("gives a token's user one account, which takes over the guest's", async () => {
    const { url, server } = await start({ masterKey: 'master', allowGuests: true });
    const as = (user, account?) => sdkClient(url, { token: server.createSession({ user }).token, account });
    const guest = await sdkClient(url, { account: true });
    const { id, key } = guest.account;
    expect((await guest.serverInfo()).locked).toBe(false);
    expect((await as('ada', key)).account).toEqual({ id, name: '' });
    expect((await as('ada')).account.id).toBe(id);
    expect((await as('ada', false)).account).toBeUndefined();
    expect((await as(undefined)).account).toBeUndefined();
    expect((await as('bo', key)).account.id).not.toBe(id);
    for (const options of [{ account: key }, { token: 'forged.token', account: true }])
      await expect(sdkClient(url, options)).rejects.toMatchObject({ code: 'unauthorized' });

    const socket = await plainClient(url, { auth: server.createSession({ user: 'ada' }) });
    await socket.ask('sign in');
    await socket.ask('auth', server.createSession({ user: 'bo' }));
    expect(await socket.ask('delete account')).toEqual(refused('unauthorized'));
  });

  it('refuses a spectator whose account was barred after it signed in', { tags: 'long' }, async () => {
    const database = await newDatabase();
    const { url, server } = await startServer({ database: database.setting });
    const client = await sdkClient(url, { account: true });
    await (await open(database)).setBarred(client.account.id, true);
    const { key } = await server.createRoom();
    await expect(client.join(key, { spectate: true })).rejects.toMatchObject({ code: 'banned' });
  });

  it('refuses a barred account', { tags: 'long' }, async () => {
    const database = await newDatabase();
    const { url } = await startServer({ database: database.setting });
    const { id, key } = (await sdkClient(url, { account: true })).account;
    await (await open(database)).setBarred(id, true);
    await expect(sdkClient(url, { account: key })).rejects.toMatchObject({ code: 'banned' });
  });

  it('is done again after a lost link, and after the server has sent an idle client away', {
    tags: 'long',
  }, async () => {
    const node = await start({ idleSeconds: 2, adminKey: 'admin' });
    const line = await cable(node.port);
    const client = await sdkClient(line.url, { account: true });
    const { id } = client.account;
    await node.server.accounts.update(id, 'snake', () => ({ coins: 3 }));
    const room = await client.create();
    const back = nextEvent(room, 'status', (status) => status === 'connected');
    line.cut();
    await back;
    expect(await client.savedData()).toEqual({ coins: 3 });
    await room.leave();
    await expect.poll(() => metric(node, 'connections')).toBe(0);
    expect(await client.savedData()).toEqual({ coins: 3 });
  });
});

describe('signing in', () => {
  const start = (options) => startServer({ database: newSqlite().setting, ...options });
  const codesOf = async (client, count, ...event) =>
    (await Promise.all(Array.from({ length: count }, () => client.ask(...event)))).map(
      ({ error }) => error?.code ?? 'ok',
    );

  it('is no idle time, however long the database takes', { tags: 'long' }, async () => {
    const database = newSqlite();
    const { url } = await start({ database: database.setting, idleSeconds: 2 });
    await sdkClient(url, { account: true });
    await database.sql('begin immediate');
    const client = await plainClient(url);
    const answer = client.ask('sign in', { create: true }).catch(() => 'none');
    await (await plainClient(url)).first('disconnect');
    await database.sql('rollback');
    expect(await answer).toHaveProperty('ok');
    expect(await client.first('disconnect')).toBe('io server disconnect');
  });

  it('gives no account on a server that keeps none', async () => {
    const { url } = await startServer();
    const client = await sdkClient(url, { account: true });
    expect([client.account, (await client.serverInfo()).accounts]).toEqual([undefined, false]);
    await client.quickPlay();
    await expect(client.savedData()).rejects.toMatchObject({ code: 'unsupported' });
    await expect(sdkClient(url, { account: UNKNOWN })).rejects.toMatchObject({ code: 'unsupported' });
    expect(await http(`${url}/api/leaderboards/snake/rating`)).toMatchObject({
      status: 404,
      body: { error: { code: 'unsupported' } },
    });
  });

  it('counts wrong keys with those of rooms', async () => {
    const client = await plainClient((await start({ maxWrongKeysPerMinute: 1 })).url);
    expect(await codesOf(client, 3, 'sign in', { key: UNKNOWN })).toEqual([
      'unauthorized',
      'unauthorized',
      'rate-limited',
    ]);
    expect(await client.ask('join game', { room: 'AAAA-AAAA' })).toEqual(refused('rate-limited'));
  });

  it('limits the new accounts of an address, but not its old ones', async () => {
    const { url } = await start({ maxAccountsPerHour: 1 });
    await sdkClient(url, { account: true });
    const { account } = await sdkClient(url, { account: true });
    await expect(sdkClient(url, { account: true })).rejects.toMatchObject({ code: 'rate-limited' });
    expect((await sdkClient(url, { account: account.key })).account).toEqual(account);
  });

  it("limits a socket's reads", async () => {
    const client = await plainClient((await start({})).url);
    const codes = await codesOf(client, 300, 'leaderboard', { board: 'rating' });
    expect(codes.slice(0, 100)).toEqual(Array(100).fill('ok'));
    expect(codes).toContain('rate-limited');
  });

  it('needs a good token on a locked server, even in a resumed seat', { tags: 'long' }, async () => {
    const { url, server } = await start({ masterKey: 'master' });
    const { resume } = await (await plainClient(url, { auth: server.createSession() })).join({ create: {} });
    const client = await plainClient(url, { auth: { resume: true } });
    await client.join({ resume });
    expect(await client.ask('sign in')).toEqual(refused('unauthorized'));
  });

  it("makes no guest of a user whose token comes too late for a resume's connection", {
    tags: 'long',
  }, async () => {
    const { url, server } = await start({ masterKey: 'master', allowGuests: true });
    const session = server.createSession({ user: 'ada' });
    const { account } = await sdkClient(url, session);
    let giveToken: (token) => void;
    const token = new Promise((resolve) => {
      giveToken = resolve;
    });
    const client = await sdkClient(url, { token: () => token, account: true, resuming: true });
    giveToken(session);
    expect(await client.signedIn()).toEqual(account);
  });

  it.skipIf(!hasRedis)("follows the client to its room's own node", { tags: 'long' }, async () => {
    const shared = { redis: (await startRedis()).url, database: newSqlite().setting, adminKey: 'admin' };
    const port = await steadyPort();
    const owner = await startServer({ ...shared, port, nodeUrl: `http://127.0.0.1:${port}` });
    const other = await startServer(shared);
    const { key } = await (await sdkClient(owner.url)).create();
    const client = await sdkClient(other.url, { account: true });
    await owner.server.accounts.update(client.account.id, 'snake', () => ({ coins: 1 }));
    await client.join(key);
    await expect.poll(() => metric(other, 'connections')).toBe(0);
    expect(await client.savedData()).toEqual({ coins: 1 });
  });
});

describe.skipIf(!hasPostgres)('with PostgreSQL in trouble', () => {
  const newDatabase = usePostgres();

  it('a server starts and plays, and a client gets its account when it is back', {
    tags: 'long',
  }, async () => {
    const { setting, server: postgres } = await newDatabase();
    await postgres.stop();
    const { url } = await startServer({ database: setting });
    const [reader, player] = [
      await sdkClient(url, { account: true }),
      await sdkClient(url, { account: true }),
    ];
    expect(player.account).toBeUndefined();
    await nextEvent(await player.create(), 'tick');
    await expect(reader.savedData()).rejects.toMatchObject({ code: 'unavailable' });
    await postgres.start();
    expect(await reader.savedData()).toEqual({});
    await player.create({}, { name: 'Ada' });
    expect(player.account.name).toBe('Ada');
  });

  it('a resume and what follows it overtake a sign-in that hangs', { tags: 'long' }, async () => {
    const { setting, server: postgres } = await newDatabase();
    const line = await cable(postgres.port);
    const { url } = await startServer({ database: setting.replace(`:${postgres.port}/`, `:${line.port}/`) });
    const first = await plainClient(url);
    const { key } = (await first.ask('sign in')).account;
    const { resume } = await first.join({ create: {} });
    line.blackHole();

    const second = await plainClient(url);
    const signedIn = second.ask('sign in', { key });
    const played = second.join({ resume }).then(() => second.ask('ready'));
    expect(await Promise.race([signedIn, played])).toEqual({ ok: true });

    const client = await sdkClient(url, { account: key, resuming: true });
    const room = client.resume(resume);
    expect(await Promise.race([client.signedIn().catch((error) => error), room])).toBe(await room);
    line.unplug();
    expect(await signedIn).toEqual(refused('unavailable'));
  });
});
