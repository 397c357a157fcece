import { once } from 'node:events';
import type { Worker } from 'node:worker_threads';
import pg from 'pg';
import { describe, expect, it, vi } from 'vitest';
import { PASSWORD } from '../../scripts/postgres-setup.js';
import { cable } from '../support/cable.js';
import { hasPostgres, newSqlite, onEveryDatabase, usePostgres } from '../support/database.js';
import { launch } from '../support/process.js';
import { numbered, open, players, save, unavailable } from './stores.js';

const coins = (account, count) => numbered(Array(count).fill(save(account, { add: { coins: 1 } })));

/** Sends a batch until it is confirmed, as an outbox does. */
const deliver = (store, effects) =>
  expect.poll(() => store.apply('room', 'pit', effects)).toEqual({ dropped: [] });

/** Keeps every writer out, as another program's transaction may. Gives the function that ends it. */
async function lock(database, isPostgres) {
  if (!isPostgres) {
    await database.sql('begin immediate');
    return () => database.sql('rollback');
  }
  const client = new pg.Client(database.setting);
  await client.connect();
  await client.query('begin; lock snakepit.room_marks, snakepit.accounts in exclusive mode');
  return () => client.end();
}

onEveryDatabase('a failing database', (newDatabase, isPostgres) => {
  it('times writes out while it is locked, still reads, and then applies them once', {
    tags: 'long',
  }, async () => {
    const database = await newDatabase();
    const [a] = await players(await open(database), 'A');
    const store = await open(database, { callMs: 1000 });
    const unlock = await lock(database, isPostgres);
    await expect(store.apply('room', 'pit', coins(a, 3))).rejects.toMatchObject(unavailable);
    expect(await store.savedData(a, 'pit')).toEqual({});
    expect(await store.matches(a)).toEqual({ matches: [] });
    await unlock();
    await deliver(store, coins(a, 5));
    expect(await store.savedData(a, 'pit')).toEqual({ coins: 5 });
    expect(store.lines).toEqual([
      expect.stringContaining('no answer in 1000 ms'),
      expect.stringContaining('answers again'),
    ]);
  });

  it('refuses at once the calls past its bound', { tags: 'long' }, async () => {
    const store = await open(await newDatabase());
    const [a] = await players(store, 'A');
    const calls = Array.from({ length: 10_001 }, () => store.ratings([], 'pit'));
    await expect(Promise.race(calls)).rejects.toMatchObject(unavailable);
    await Promise.allSettled(calls);
    await expect(store.find('x'.repeat(2 ** 26))).rejects.toMatchObject(unavailable);
    expect(store.lines[0]).toContain('too many calls');
    await expect.poll(() => store.savedData(a, 'pit')).toEqual({});
  });

  it('starts its thread again, and the call that died with it counts once', async () => {
    const database = await newDatabase();
    const started = once(process, 'worker') as Promise<[Worker]>;
    const store = await open(database);
    const [a] = await players(store, 'A');
    const failed = expect(store.apply('room', 'pit', coins(a, 600))).rejects.toMatchObject(unavailable);
    await (await started)[0].terminate();
    await failed;
    await deliver(store, coins(a, 600));
    expect(await store.savedData(a, 'pit')).toEqual({ coins: 600 });
  });

  it('finishes its calls before it closes, and takes no more', { tags: 'long' }, async () => {
    const database = await newDatabase();
    const store = await open(database);
    const [a] = await players(store, 'A');
    await Promise.all([store.apply('room', 'pit', coins(a, 2)), store.close(), store.close()]);
    await expect(store.createGuest()).rejects.toMatchObject(unavailable);
    expect(await (await open(database)).savedData(a, 'pit')).toEqual({ coins: 2 });
  });

  it.each(['process.exit()', "process.kill(process.pid, 'SIGKILL')"])(
    'is whole after %s amid writes',
    { tags: ['long'] },
    async (end) => {
      const database = await newDatabase();
      const store = await open(database);
      const [a] = await players(store, 'A');
      const program = `
      import { openDatabase } from './dist/server/accounts/index.js';
      const store = await openDatabase(${JSON.stringify(database.setting)}, { log: console });
      const effects = ${JSON.stringify(coins(a, 200))};
      await store.apply('room', 'pit', effects.slice(0, 1));
      for (let end = 2; end <= 200; end++) {
        store.apply('room', 'pit', effects.slice(0, end)).then(() => end > 50 && ${end});
        store.createGuest();
      }`;
      const { stderr } = await launch(process.execPath, ['--input-type=module', '-e', program]).exited;
      expect(stderr).toBe('');
      await deliver(store, coins(a, 200));
      expect(await store.savedData(a, 'pit')).toEqual({ coins: 200 });
    },
  );
});

it('reads from SQLite move to a second thread once a game writes', async () => {
  const first = once(process, 'worker') as Promise<[Worker]>;
  const store = await open(newSqlite());
  const [a] = await players(store, 'A');
  await store.apply('room', 'pit', coins(a, 1));
  const posts = vi.spyOn((await first)[0], 'postMessage');
  const read = async () => {
    posts.mockClear();
    return { data: await store.savedData(a, 'pit'), onFirstThread: posts.mock.calls.length };
  };
  await expect.poll(read).toEqual({ data: { coins: 1 }, onFirstThread: 0 });
  await store.apply('room', 'pit', coins(a, 2));
  expect(await read()).toEqual({ data: { coins: 2 }, onFirstThread: 0 });
});

it.skipIf(process.platform !== 'linux')(
  'a full SQLite file fails writes, still reads, and loses nothing',
  { tags: 'long' },
  async () => {
    const database = newSqlite();
    // A limit on the size of files is a full disk that needs no rights, and that the process can lift.
    const program = `
    import { execFileSync } from 'node:child_process';
    import { openDatabase } from './dist/server/accounts/index.js';
    process.on('SIGXFSZ', () => {});
    const limit = (bytes) => execFileSync('prlimit', ['--pid', String(process.pid), '--fsize=' + bytes + ':']);
    const store = await openDatabase(${JSON.stringify(database.setting)}, { log: { warn() {}, info() {} } });
    const { id } = await store.createGuest();
    const pay = () => store.apply('room', 'pit', [{ type: 'save', number: 1, at: 0, account: id, add: { coins: 1 } }]);
    limit(1000);
    const during = [await pay().catch(({ code }) => code), await store.savedData(id, 'pit')];
    limit('unlimited');
    await pay();
    console.log(JSON.stringify([...during, await store.savedData(id, 'pit')]));`;
    const { stdout, stderr } = await launch(process.execPath, ['--input-type=module', '-e', program]).exited;
    expect(stdout + stderr).toBe('["unavailable",{},{"coins":1}]\n');
  },
);

it('process.exit() amid calls to SQLite does not abort the process', {
  tags: ['long'],
  timeout: 90_000,
}, async () => {
  const database = newSqlite();
  const program = `
    import { openDatabase } from './dist/server/accounts/index.js';
    const store = await openDatabase(${JSON.stringify(database.setting)}, { log: console });
    // Each length of list is a new statement, and it is while preparing one that libsql aborts.
    for (let length = 100; length < 500; length++)
      store.ratings(Array.from({ length }, (_, id) => 'id' + id), 'pit').then(() => length > 200 && process.exit());`;
  for (let run = 0; run < 15; run++) {
    const exit = await launch(process.execPath, ['--input-type=module', '-e', program]).exited;
    expect(exit).toMatchObject({ code: 0, stderr: '' });
  }
});

describe('PostgreSQL', { tags: 'long', skip: !hasPostgres }, () => {
  const newDatabase = usePostgres();

  it('may crash amid writes: calls fail until it is back, and each effect counts once', async () => {
    const database = await newDatabase();
    const store = await open(database);
    const [a] = await players(store, 'A');
    const effects = coins(a, 5000);
    const failed = expect(store.apply('room', 'pit', effects)).rejects.toMatchObject(unavailable);
    await expect
      .poll(async () => (await store.savedData(a, 'pit')).coins, { interval: 1 })
      .toBeGreaterThan(0);
    await database.server.stop();
    await failed;
    await expect(store.load(a, 'pit')).rejects.toMatchObject(unavailable);

    await database.server.start();
    await deliver(store, effects);
    expect(await store.savedData(a, 'pit')).toEqual({ coins: 5000 });
    expect(store.lines.join()).toMatch(/unavailable: PostgreSQL at 127.0.0.1/);
    expect(store.lines.join()).not.toContain(PASSWORD);
  });

  it('is reached anew when its links go silent, and their lock is let go', {
    tags: ['long'],
    timeout: 60_000,
  }, async () => {
    const database = await newDatabase();
    const link = await cable(database.server.port);
    const store = await open({
      setting: database.setting.replace(`:${database.server.port}/`, `:${link.port}/`),
    });
    const [a] = await players(store, 'A');
    const unlock = await lock(database, true);
    const failed = expect(store.apply('room', 'pit', coins(a, 2))).rejects.toMatchObject(unavailable);
    await expect.poll(() => database.sql('select 1 from pg_locks where not granted')).toHaveLength(1);
    await store.load(a, 'pit');
    link.goSilent();
    await unlock();
    await expect(store.load(a, 'pit')).rejects.toMatchObject(unavailable);
    await failed;

    await deliver(store, coins(a, 3));
    await expect.poll(() => store.savedData(a, 'pit')).toEqual({ coins: 3 });
  });

  it('may be down at the start only if that is allowed', async () => {
    const database = await newDatabase();
    await database.server.stop();
    await expect(open(database)).rejects.toMatchObject({
      ...unavailable,
      message: expect.stringContaining('ECONNREFUSED'),
    });
    const store = await open(database, { mayBeDown: true });
    await expect(store.createGuest()).rejects.toMatchObject(unavailable);
    await database.server.start();
    expect(await store.createGuest()).toHaveProperty('key');
  });
});
