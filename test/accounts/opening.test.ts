import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { PASSWORD, postgresProgram } from '../../scripts/postgres-setup.js';
import { diagnoseDatabase } from '../../server/accounts/sql/diagnose.js';
import { ConfigError } from '../../server/config/setting.js';
import { hasPostgres, newSqlite, onEveryDatabase, usePostgres } from '../support/database.js';
import { launch, runCli } from '../support/process.js';
import { scratchFolder } from '../support/server.js';
import { best, duel, numbered, open, play, save } from './stores.js';

const FIXTURE = 'test/fixtures/database-v1';
const expected = JSON.parse(readFileSync(`${FIXTURE}.json`, 'utf8'));

async function restoreFixture(database) {
  if (database.file) copyFileSync(`${FIXTURE}.sqlite`, database.file);
  else
    execFileSync(postgresProgram('psql'), [
      '-q',
      '-v',
      'ON_ERROR_STOP=1',
      '-f',
      `${FIXTURE}.sql`,
      database.setting,
    ]);
  return database;
}

/** All that version 1 stored is read back, and it takes new writes. */
async function expectFixture(store) {
  const { id } = expected.guest;
  expect(await store.signInByKey(expected.key)).toEqual(expected.guest);
  expect(await store.signInUser('ada')).toEqual(expected.user);
  await store.apply('first', 'pit', numbered([save(id, { add: { coins: 1000 } })]));
  expect(await store.load(id, 'pit')).toEqual(expected.load);
  expect(await best(store, { account: id })).toEqual(expected.best);
  expect(await best(store, { board: 'rating' })).toEqual(expected.rating);
  expect(await store.matches(id)).toEqual(expected.matches);
  expect(await store.seats(id)).toEqual(['K7QM-4XWD']);
  await play(store, duel(id, expected.user.id));
  expect((await store.matches(id)).matches).toHaveLength(expected.matches.matches.length + 1);
}

const refusalOf = (database) =>
  open(database).then(
    () => 'opened',
    (error) => (error instanceof ConfigError ? inspect(error) : `not a ConfigError: ${error}`),
  );
const verdicts = async ({ setting }) =>
  (await diagnoseDatabase(setting)).map(({ verdict, text }) => `${verdict} ${text}`).join('\n');

onEveryDatabase('opening', (newDatabase) => {
  it('reads version 1', async () => expectFixture(await open(await restoreFixture(await newDatabase()))));

  it('migrates once for processes that start together, each of which then ends by itself', {
    tags: 'long',
  }, async () => {
    const database = await newDatabase();
    expect(await verdicts(database)).toMatch(/^warn it has no tables yet/);
    const program = `
      const { openDatabase } = await import('./dist/server/accounts/index.js');
      console.log('ready');
      for await (const _ of process.stdin);
      await (await openDatabase(${JSON.stringify(database.setting)}, { log: console })).createGuest();`;
    const nodes = [1, 2, 3].map(() =>
      launch(process.execPath, ['--input-type=module', '-e', program], { stdio: 'pipe' }),
    );
    await Promise.all(nodes.map((node) => node.printed(/ready/)));
    for (const { child } of nodes) child.stdin.end();
    expect(await Promise.all(nodes.map(({ exited }) => exited))).toMatchObject(
      nodes.map(() => ({ code: 0, stderr: '' })),
    );
    expect(await database.sql('select name from snakepit_migrations')).toEqual([{ name: '0001' }]);
    expect(await database.sql('select id from accounts')).toHaveLength(3);
    expect(await verdicts(database)).toMatch(/^ok its schema has version 1\nok it takes writes/);
  });

  it('undoes a migration that fails halfway', async () => {
    const database = await newDatabase();
    if (!database.file) await database.sql('create schema snakepit');
    await database.sql(
      'create table snakepit_migrations (name text, timestamp text); create table room_marks (x text)',
    );
    await expect(open(database)).rejects.toThrow('already exists');
    await database.sql('drop table room_marks');
    expect(await (await open(database)).createGuest()).toHaveProperty('key');
  });

  it("names a newer release's database, and leaves it", async () => {
    const database = await restoreFixture(await newDatabase());
    await database.sql("insert into snakepit_migrations values ('0002', '2030-01-01T00:00:00.000Z')");
    const contents = () =>
      database.file && [readFileSync(database.file, 'hex'), readFileSync(`${database.file}-wal`, 'hex')];
    const before = contents();
    expect(await refusalOf(database)).toMatch(/newer Snakepit made it. Its schema has version 2/);
    expect(await verdicts(database)).toMatch(/^FAIL .*version 2/);
    expect(contents()).toEqual(before);
  });
});

describe('a SQLite file', () => {
  it('is made in the data folder, for its owner alone', async () => {
    const dataDir = join(scratchFolder(), 'new #1?', '50% é');
    await (await open({ setting: 'sqlite' }, { dataDir })).createGuest();
    expect(statSync(join(dataDir, 'accounts.sqlite')).mode & 0o777).toBe(0o600);
  });

  it.each([
    ['text', () => Buffer.from('These are my notes.\n'.repeat(50))],
    ['cut short', (bytes) => bytes.subarray(0, bytes.length / 2)],
    ['overwritten in the middle', (bytes) => bytes.fill(7, 12 * 4096, 14 * 4096)],
  ])('that is %s is named and left', async (_, damage) => {
    const database = newSqlite();
    const bytes = damage(readFileSync(`${FIXTURE}.sqlite`));
    writeFileSync(database.file, bytes);
    expect(await refusalOf(database)).toContain(`Cannot use ${database.file}: it is damaged`);
    expect(readFileSync(database.file).equals(bytes)).toBe(true);
  });

  it("is not another program's, a folder, or under a file", { tags: 'long' }, async () => {
    const database = newSqlite();
    await database.sql('create table recipes (name text)');
    expect(await refusalOf(database)).toContain("another program's tables");
    expect(await refusalOf({ setting: `sqlite:${scratchFolder()}` })).toContain('it is not a file');
    expect(await refusalOf({ setting: `sqlite:${database.file}/in/it` })).toContain('ENOTDIR');
  });

  it('is backed up while it runs, as the docs say', { tags: 'long' }, async () => {
    const [database, backup] = [await restoreFixture(newSqlite()), newSqlite()];
    await (await open(database)).createGuest();
    await database.sql(`vacuum into '${backup.file}'`);
    await expectFixture(await open(backup));
    expect(await backup.sql('select id from accounts')).toEqual(
      await database.sql('select id from accounts'),
    );
  });
});

it.each([
  'postgres://me:12/secret@127.0.0.1/db',
  'postgres://me:1#secret@127.0.0.1',
  'postgres://me:secret',
  'mysql://me:secret@127.0.0.1',
])('refuses %s without quoting it', async (setting) => {
  const refusal = await refusalOf({ setting });
  expect(refusal).toContain('The database must');
  expect(refusal).not.toContain('secret');
});

it('brings no driver into a bundle, which says so if it is asked for a database', async () => {
  const outfile = join(scratchFolder(), 'bundle.mjs');
  const contents = `
    import { openDatabase } from './dist/server/accounts/index.js';
    await openDatabase('sqlite', {}).catch(({ message }) => console.log(message));`;
  const options = { bundle: true, platform: 'node', format: 'esm', metafile: true, outfile } as const;
  const { metafile } = await build({ ...options, stdin: { contents, resolveDir: '.' } });
  expect(Object.keys(metafile.inputs).filter((path) => /\/(kysely|libsql|pg|sql)\//.test(path))).toEqual([]);
  expect((await launch(process.execPath, [outfile]).exited).stdout).toContain('needs the installed snakepit');
});

describe('PostgreSQL', { skip: !hasPostgres }, () => {
  const newDatabase = usePostgres();

  it('names a wrong password, a missing database and a narrow encoding, but never the password', {
    tags: 'long',
  }, async () => {
    const { setting } = await newDatabase("encoding 'LATIN1' template template0");
    const settings = [setting.replace(PASSWORD, `${PASSWORD}2`), `${setting}0`, setting];
    const refusals = await Promise.all(settings.map((setting) => refusalOf({ setting })));
    expect(refusals).toEqual(
      [/authentication failed/, /does not exist/, /LATIN1/].map((text) => expect.stringMatching(text)),
    );
    expect(refusals.join() + inspect(await diagnoseDatabase(settings[0]))).not.toContain(PASSWORD);
  });

  it("is filled from SQLite by copy-database, once, beside the host's own tables", {
    tags: 'long',
  }, async () => {
    const [from, to] = [await restoreFixture(newSqlite()), await newDatabase()];
    await to.sql('create table public.accounts (mine text)');
    await from.sql(
      `insert into saves values ${Array.from({ length: 2500 }, (_, n) => `('id${n % 7}', 'game${n}', '{}')`)}`,
    );
    const copy = (file) => runCli(['copy-database', file], { SNAKEPIT_DATABASE: to.setting });

    expect(await copy(`${from.file}.none`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('There is no database'),
    });
    expect(await copy(from.file)).toMatchObject({ code: 0, stdout: expect.stringMatching(/saves +2501/) });
    expect(await to.sql('select game from saves')).toHaveLength(2501);
    expect(await copy(from.file)).toMatchObject({ code: 1, stderr: expect.stringContaining('is not empty') });
    await expectFixture(await open(to));
  });

  it('is left empty by a copy that fails halfway', { tags: 'long' }, async () => {
    const [from, to] = [await restoreFixture(newSqlite()), await newDatabase()];
    await from.sql("insert into room_marks values ('odd', 'not a number', 0)");
    const { code, stderr } = await runCli(['copy-database', from.file, '--database', to.setting]);
    expect({ code, stderr }).toEqual({
      code: 1,
      stderr: expect.stringMatching(/^snakepit: The copy to .* failed: .*\n$/),
    });
    expect(await to.sql('select id from accounts')).toEqual([]);
  });
});
