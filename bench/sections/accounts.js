import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { sql } from 'kysely';
import { openDatabase } from '../../dist/server/accounts/index.js';
import { withConnection } from '../../dist/server/accounts/sql/connect.js';
import { Ranges } from '../../dist/server/accounts/sql/ranges.js';
import { databaseAddress } from '../../dist/server/config/database-url.js';
import { createLog } from '../../dist/server/log.js';
import { startPostgres } from '../../scripts/postgres-setup.js';
import { interleave, settings, target } from '../measure.js';
import { targetsInPlay } from './accounts-in-play.js';

const SIZES = [100_000, 1_000_000];
const READS = 500;
const ROOMS = 400;
const MATCHES_A_SECOND = 500;

/** Scattered, as real ids are. The same in SQL and here. */
const ID = 'cast(1000000000000 + n * 2654435761 % 4294967296 as text)';
const idOf = (n) => String(1e12 + ((n * 2654435761) % 4294967296));
/** Most scores are low and tie with thousands of others. */
const SCORE = '1000000 / (1 + n * 7919 % 100003)';
const RATING = '(400 + n * 7919 % 601 + n * 104729 % 599)';

/** Every account has data, a rating, and an entry on two boards. */
async function fill(connection, size) {
  const { db, schema } = connection;
  const insert = (table, columns) =>
    sql
      .raw(`with recursive numbers (n) as (select cast(0 as bigint) union all select n + 1 from numbers where n < ${size - 1})
        insert into ${schema ?? 'main'}.${table} select ${columns} from numbers order by 1`)
      .execute(db);
  await insert('accounts', `${ID}, 'hash' || n, null, 'Player ' || n, 'player ' || n, null, 0, 0, null`);
  await insert('saves', `${ID}, 'pit', '{"coins":1}'`);
  await insert('ratings', `${ID}, 'pit', ${RATING} / 40.0, 3, 30`);
  for (const [id, name, keep, value] of [
    [1, 'best', 'max', SCORE],
    [2, 'rating', 'last', RATING],
  ]) {
    await insert('entries', `${ID}, ${id}, 0 - ${value}, n`);
    if (schema) await sql`analyze`.execute(db);
    await connection.write(async (db) => {
      await db
        .insertInto('boards')
        .values({ id, game: 'pit', name, keep, period: 'all', ends_at: 0 })
        .execute();
      // All go into the one range that there is, which is then split.
      const ranges = await Ranges.of(db, id);
      ranges.count({ sort_key: 0, reached_at: 0, account: '' }, size);
      await ranges.save();
    });
  }
  if (schema) for (const statement of [sql`vacuum analyze`, sql`checkpoint`]) await statement.execute(db);
}

async function p99(call, isDone = (times) => times.length >= READS) {
  const times = [];
  while (!isDone(times)) {
    const start = performance.now();
    await call();
    times.push(performance.now() - start);
    await delay(2);
  }
  return times.sort((a, b) => a - b)[Math.floor(times.length * 0.99)];
}

let lastNumber = 0;

async function measureOn(store, size) {
  const anyone = () => idOf(Math.floor(Math.random() * size));
  const report = (room) => {
    const ranking = [0, 1].map(() => [{ account: anyone(), name: 'Player' }]);
    const effect = { type: 'report', number: ++lastNumber, at: Date.now(), ranking, rated: true };
    return store.apply(`room ${room}`, 'pit', [effect]);
  };
  const board = () => ({ game: 'pit', board: Math.random() < 0.5 ? 'best' : 'rating', keep: 'max' });
  const top = () => store.leaderboard({ ...board(), limit: 100 });
  const own = () => store.leaderboard({ ...board(), account: anyone(), aroundMe: true });

  /** Each room reports a match at most every `everyMs`. Gives the matches a second. */
  async function play(everyMs) {
    const start = performance.now();
    const before = lastNumber;
    const rooms = Array.from({ length: ROOMS }, async (_, room) => {
      for (let due = start + (room * everyMs) / ROOMS; ; due += everyMs) {
        if (everyMs > 0) await delay(Math.max(0, due - performance.now()));
        if (performance.now() > start + settings.seconds * 1000) return;
        await report(room);
      }
    });
    await Promise.all(rooms);
    return ((lastNumber - before) / (performance.now() - start)) * 1000;
  }

  await p99(own);
  const idle = {
    top100Ms: await p99(top),
    ownRankMs: await p99(own),
    loadMs: await p99(() => store.load(anyone(), 'pit')),
  };
  const matchesASecond = await play(0);
  const end = performance.now() + settings.seconds * 1000;
  const isOver = () => performance.now() > end;
  const [, busyTop100Ms, busyOwnRankMs] = await Promise.all([
    play((ROOMS / MATCHES_A_SECOND) * 1000),
    p99(top, isOver),
    p99(own, isOver),
  ]);
  return { ...idle, matchesASecond, busyTop100Ms, busyOwnRankMs };
}

async function accountsOn(newDatabase) {
  const stores = [];
  try {
    const cases = {};
    let setting;
    for (const size of SIZES) {
      console.error(`  making ${size} accounts`);
      setting = await newDatabase(size);
      const store = await openDatabase(setting, { log: createLog('warn') });
      stores.push(store);
      await withConnection(databaseAddress(setting), { patient: true }, (connection) =>
        fill(connection, size),
      );
      cases[`${size} accounts`] = () => measureOn(store, size);
    }
    const table = await interleave(cases);
    const [small, large] = Object.values(table);
    const targets = [
      target('the top 100, ms', large.top100Ms, { atMost: 10 }),
      target("one's own rank with its neighbours, ms", large.ownRankMs, { atMost: 50 }),
      target('reported matches a second', large.matchesASecond, { atLeast: MATCHES_A_SECOND }),
      target('own rank, with ten times the accounts', large.ownRankMs / small.ownRankMs, { atMost: 3 }),
      ...(await targetsInPlay(setting)),
    ];
    return {
      title: `99th percentiles; "busy" is during ${MATCHES_A_SECOND} rated matches a second`,
      table,
      targets,
    };
  } finally {
    await Promise.all(stores.map((store) => store.close()));
  }
}

export async function onSqlite() {
  const folder = mkdtempSync(join(tmpdir(), 'snakepit-bench-'));
  try {
    return await accountsOn((size) => `sqlite:${join(folder, `${size}.sqlite`)}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function onPostgres() {
  const postgres = await startPostgres({ fsync: 'on' });
  try {
    return await accountsOn(() => postgres.createDatabase());
  } finally {
    await postgres.close();
  }
}
