import { describe, expect, test } from 'vitest';
import { open } from '../accounts/stores.js';
import { cable } from '../support/cable.js';
import { newSqlite } from '../support/database.js';
import { http, scratchFolder, startServer } from '../support/server.js';
import { gameMaker } from './gamemaker.js';
import { godot, godotClient } from './godot.js';

const race = { name: 'race', leaderboards: { best: { keep: 'max' } }, setup: () => ({}), step() {} };
const best = { game: 'race', board: 'best' };

/** A server behind a cable, and a second way into its database. */
async function serverWithAccounts(options = {}) {
  const { setting, sql } = newSqlite();
  const started = await startServer({ database: setting, adminKey: 'admin', ...options }, (server) =>
    server.register(race),
  );
  const store = await open({ setting });
  return {
    ...started,
    store,
    line: await cable(started.port),
    score: (account, value) =>
      store.apply(account, 'race', [
        { type: 'score', number: 0, at: Date.now(), account, board: 'best', keep: 'max', value },
      ]),
    breakDatabase: () => sql('alter table accounts rename to gone'),
    mendDatabase: () => sql('alter table gone rename to accounts'),
    countAccounts: async () => (await sql('select id from accounts')).length,
    /** The accounts of all seats. */
    async seated() {
      const get = async (path) => (await http(`${started.url}/api/admin/${path}`, { key: 'admin' })).body;
      const rooms = await Promise.all((await get('rooms')).rooms.map(({ id }) => get(`rooms/${id}`)));
      return rooms.flatMap(({ members }) => members.map(({ account }) => account));
    },
  };
}

describe.skipIf(!godot)('accounts in Godot 3', () => {
  test('a guest is kept for each server, is signed in again after a cut, and reads a board', async () => {
    const { line, store, score, seated, countAccounts } = await serverWithAccounts();
    const home = scratchFolder();
    const engine = await godotClient(line.url, home);
    engine.call('sign_in');
    engine.call('create', { game: 'relay' });
    const [account] = await engine.nth('signed_in');
    await engine.nth('joined');
    expect(await seated()).toEqual([account.id]);
    const rival = await store.createGuest();
    await Promise.all([score(account.id, 7), score(rival.id, 9)]);

    line.unplug();
    await engine.nth('disconnected');
    engine.call('read_leaderboard', { ...best, limit: 1 });
    engine.call('read_leaderboard', { ...best, board: 'none' });
    line.plugIn();
    expect(await engine.nth('leaderboard')).toEqual([
      {
        entries: [{ rank: 1, account: rival.id, name: '', value: 9 }],
        own: { rank: 2, account: account.id, name: expect.any(String), value: 7 },
        total: 2,
        offset: 0,
      },
      { ...best, limit: 1 },
    ]);
    expect((await engine.nth('refused'))[0]).toBe('not-found');
    expect(engine.all('resumed')).toHaveLength(1);

    const next = await godotClient((await serverWithAccounts()).url, home);
    next.call('sign_in');
    expect((await next.nth('signed_in'))[0].id).not.toBe(account.id);
    next.call('connect_to_server', line.url);
    next.call('sign_in');
    expect((await next.nth('signed_in', 2))[0]).toMatchObject({ id: account.id, key: account.key });
    expect(await countAccounts()).toBe(2);
  });

  test('a refused sign-in takes the join with it, and a resume needs none', { tags: 'long' }, async () => {
    const { server, line, store, seated, countAccounts } = await serverWithAccounts({ masterKey: 'master' });
    const engine = await godotClient(line.url);
    const guest = await store.createGuest();
    engine.call('set', 'token', server.createSession().token);
    engine.call('sign_in', 'wrong');
    engine.call('create', { game: 'relay' });
    expect((await engine.nth('refused'))[1]).toContain('No account has that key');
    engine.call('sign_in', guest.key);
    await engine.nth('signed_in');
    engine.call('set', 'token', server.createSession({ user: 'ada' }).token);
    engine.call('create', { game: 'relay' });
    expect((await engine.nth('signed_in', 2))[0]).toEqual({ id: guest.id, name: '' });
    await engine.nth('joined');
    expect(await seated()).toEqual([guest.id]);

    engine.call('set', 'token', 'expired');
    await engine.get('token');
    line.cut();
    await engine.nth('resumed');
    expect((await engine.nth('refused', 2))[0]).toBe('unauthorized');
    expect([engine.all('joined').length, await countAccounts()]).toEqual([1, 1]);
  });

  test('it plays with no account while the database is down, and signs in at the next join', {
    tags: 'long',
  }, async () => {
    const { url, seated, breakDatabase, mendDatabase } = await serverWithAccounts();
    await breakDatabase();
    const engine = await godotClient(url);
    engine.call('sign_in');
    engine.call('create', { game: 'relay' });
    await engine.nth('joined');
    expect([engine.all('refused')[0][0], await seated()]).toEqual(['unavailable', [undefined]]);
    await mendDatabase();
    engine.call('create', { game: 'relay' });
    await engine.nth('joined', 2);
    expect(await seated()).toContain(engine.all('signed_in')[0][0].id);
  });

  test('it plays with no account on a server that keeps none', async () => {
    const engine = await godotClient((await startServer()).url);
    engine.call('sign_in');
    engine.call('create', { game: 'relay' });
    await engine.nth('joined');
    expect(engine.all('signed_in')).toEqual([[{}]]);
  });
});

describe('accounts in the MultiPlayer object', () => {
  function signedIn(settings, files = {}, key = undefined) {
    const game = gameMaker(settings, { files });
    game.MultiPlayerSignIn(key);
    return game;
  }
  const read = (game, request) => new Promise((resolve) => game.MultiPlayerLeaderboard(request, resolve));

  /** Makes the game's own waits pass quickly, until it has a seat. */
  const inRoom = (game) =>
    expect
      .poll(() => {
        if (!game.instance.Connected) game.skip(100);
        return game.instance.Connected;
      })
      .toBe(true);

  test('a guest is kept for each server, is signed in again after a cut, and reads a board', async () => {
    const { line, store, score, seated, countAccounts } = await serverWithAccounts({ masterKey: 'master' });
    const [settings, files] = [{ ServerUrl: line.url, MasterKey: 'master' }, {}];
    const game = signedIn(settings, files);
    await expect.poll(() => game.instance.Connected).toBe(true);
    const { AccountID, PlayerID } = game.instance;
    expect(await seated()).toEqual([AccountID]);
    const rival = await store.createGuest();
    await Promise.all([score(AccountID, 7), score(rival.id, 9)]);

    line.cut();
    const reading = read(game, { ...best, limit: 1 });
    await expect
      .poll(() => {
        if (game.instance.Connected) game.skip(500);
        return game.instance.Connected;
      })
      .toBe(false);
    const sentBefore = game.sent.length;
    const { entries, own, total } = await reading;
    expect([entries.length, entries[0].account, own.account, own.rank, total]).toEqual([
      1,
      rival.id,
      AccountID,
      2,
      2,
    ]);
    expect(game.sent[sentBefore]).toContain('"resume"');
    expect(game.instance.PlayerID).toBe(PlayerID);
    expect(await read(game, { ...best, board: 'none' })).toBeUndefined();
    expect(game.instance.LastError).toContain('no such leaderboard');

    const elsewhere = signedIn({ ServerUrl: (await serverWithAccounts()).url }, files);
    await expect.poll(() => elsewhere.instance.AccountID).not.toBe('');
    const again = signedIn(settings, files);
    await expect.poll(() => again.instance.AccountID).toBe(AccountID);
    expect(await countAccounts()).toBe(2);
  });

  test('a given key is kept, a wrong one is refused, and a barred account gets no seat', {
    tags: 'long',
  }, async () => {
    const { url: ServerUrl, store, seated } = await serverWithAccounts();
    const [guest, files] = [await store.createGuest(), {}];
    const game = signedIn({ ServerUrl }, files, 'wrong');
    await expect.poll(() => game.instance.LastError).toContain('No account has that key');
    game.MultiPlayerSignIn(guest.key);
    await expect.poll(() => game.instance.AccountID).toBe(guest.id);
    await inRoom(game);
    await store.setBarred(guest.id, true);
    const barred = signedIn({ ServerUrl }, files);
    await expect.poll(() => barred.instance.LastError).toContain('barred');
    expect((await read(barred, best)).own).toBeUndefined();
    expect(await seated()).toEqual([guest.id]);
  });

  test('it plays with no account while the database is down, and signs in at the next read', {
    tags: 'long',
  }, async () => {
    const { url: ServerUrl, seated, breakDatabase, mendDatabase } = await serverWithAccounts();
    await breakDatabase();
    const game = signedIn({ ServerUrl });
    await expect.poll(() => game.instance.Connected).toBe(true);
    expect(await seated()).toEqual([undefined]);
    await mendDatabase();
    await read(game, best);
    expect(game.instance.AccountID).not.toBe('');
  });

  test('it plays with no account on a server that keeps none', async () => {
    const files = {};
    const { instance } = signedIn({ ServerUrl: (await startServer()).url }, files);
    await expect.poll(() => instance.Connected).toBe(true);
    expect([instance.AccountID, instance.LastError, files]).toEqual(['', '', {}]);
  });
});
