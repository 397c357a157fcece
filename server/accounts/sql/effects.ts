import { DAY_MS } from '../limits.js';
import type { AccountEffect, Dropped } from '../types.js';
import { EntryDrafts } from './boards.js';
import type { ReadEffect } from './read-effect.js';
import { ReportDrafts } from './reports.js';
import { chunksOf, selectIn, upsertRows } from './rows.js';
import { SaveDrafts } from './saves.js';
import { writeSeat } from './seats.js';
import type { Db } from './tables.js';
import { storedText } from './text.js';

/** One call's effects. `room` and `game` are as they are stored. */
export interface Batch {
  room: string;
  game: string;
  effects: ReadEffect[];
}

/** Moves each room's mark, and leaves of each batch the effects above the mark. */
async function takeNew(db: Db, batches: Batch[]): Promise<Batch[]> {
  const stored = await selectIn(
    batches.map(({ room }) => room),
    (some) => db.selectFrom('room_marks').selectAll().where('room', 'in', some),
  );
  const marks = new Map(stored.map(({ room, number }) => [room, number]));
  const fresh = batches.map((batch) => {
    const mark = marks.get(batch.room) ?? -1;
    const effects = batch.effects.filter(({ number }) => number > mark);
    marks.set(batch.room, effects.at(-1)?.number ?? mark);
    return { ...batch, effects };
  });
  // By the day, so that a busy room does not rewrite its row in the index too.
  const used_at = Math.ceil(Date.now() / DAY_MS) * DAY_MS;
  await upsertRows(
    db,
    'room_marks',
    [...marks].map(([room, number]) => ({ room, number, used_at })),
  );
  return fresh;
}

function accountsIn(effects: ReadEffect[]): Set<string> {
  const named = effects.flatMap((effect) => {
    if (effect.type === 'refused') return [];
    return effect.type === 'report'
      ? effect.ranking.flat().flatMap(({ account }) => account ?? [])
      : effect.account;
  });
  return new Set(named);
}

/** Gives those that exist. They are marked as having played, so that none is pruned with rows that refer to it. */
async function keepAccounts(db: Db, ids: Set<string>): Promise<Set<string>> {
  const rows = await selectIn(ids, (some) =>
    db.selectFrom('accounts').select(['id', 'played_at']).where('id', 'in', some),
  );
  for (const some of chunksOf(rows.filter((row) => row.played_at === null).map(({ id }) => id)))
    await db.updateTable('accounts').set({ played_at: Date.now() }).where('id', 'in', some).execute();
  return new Set(rows.map(({ id }) => id));
}

/** Reads all that the batches touch, applies them in memory, and writes each table once. It needs the write lock. */
export async function applyBatches(db: Db, batches: Batch[]): Promise<Dropped[][]> {
  const fresh = await takeNew(db, batches);
  const all = fresh.flatMap(({ effects }) => effects);
  const ofType = (type: AccountEffect['type']): ReadEffect[] => all.filter((effect) => effect.type === type);
  const rated = all.filter((effect) => effect.type === 'report' && effect.rated);

  const accounts = await keepAccounts(db, accountsIn(all));
  const saves = new SaveDrafts();
  const entries = new EntryDrafts();
  const reports = new ReportDrafts(accounts, entries);
  await saves.read(db, accountsIn(ofType('save')), new Set(fresh.map(({ game }) => game)));
  await entries.read(db, accountsIn([...ofType('score'), ...rated]));
  if (ofType('report').length > 0) await reports.read(db, accountsIn(rated));

  function applyOne(game: string, effect: ReadEffect): string | undefined {
    if (effect.type === 'refused') return effect.reason;
    if (effect.type === 'report') {
      const reason = reports.report(game, effect);
      return reason && `A report was cut: ${reason}.`;
    }
    if (effect.type === 'seat' || !accounts.has(effect.account)) return undefined;
    const reason =
      effect.type === 'save'
        ? saves.save(game, effect)
        : entries.enter(
            { game, name: storedText(effect.board), keep: effect.keep },
            effect.account,
            effect.value,
            effect.at,
          );
    return reason && `A ${effect.type} for the account ${effect.account} was dropped: ${reason}.`;
  }
  const dropped = fresh.map(({ game, effects }) =>
    effects.flatMap((effect) => {
      const reason = applyOne(game, effect);
      return reason ? { number: effect.number, reason } : [];
    }),
  );

  for (const effect of all)
    if (effect.type === 'seat' && accounts.has(effect.account)) await writeSeat(db, effect);
  await saves.write(db);
  await reports.write(db);
  await entries.write(db);
  return dropped;
}
