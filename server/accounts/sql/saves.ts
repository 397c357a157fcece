import { LIMITS } from '../limits.js';
import type { SaveEffect } from '../types.js';
import { selectIn, upsertRows } from './rows.js';
import type { Db } from './tables.js';

const NO_DATA = '{}';

export async function readData(db: Db, id: string, game: string): Promise<string | undefined> {
  const row = await db
    .selectFrom('accounts')
    .leftJoin('saves', (join) => join.onRef('saves.account', '=', 'id').on('saves.game', '=', game))
    .select('data')
    .where('id', '=', id)
    .executeTakeFirst();
  return row && (row.data ?? NO_DATA);
}

/** A field's share of its object's JSON, with a comma or the closing brace. */
const bytesOf = (name: string, value: unknown): number =>
  value === undefined ? 0 : Buffer.byteLength(JSON.stringify(name) + JSON.stringify(value)) + 2;

/** A Map, so that `__proto__` and `toString` are fields like any other. */
interface Draft {
  account: string;
  game: string;
  fields: Map<string, unknown>;
  /** Kept up to date, so that a save costs what it changes and not what the data holds. */
  bytes: number;
}

/** The data of some accounts, changed in memory and then written at once. */
export class SaveDrafts {
  readonly #stored = new Map<string, string>();
  readonly #drafts = new Map<string, Draft>();

  async read(db: Db, accounts: Set<string>, games: Set<string>): Promise<void> {
    const rows = await selectIn(accounts, (some) =>
      db
        .selectFrom('saves')
        .selectAll()
        .where('account', 'in', some)
        .where('game', 'in', [...games]),
    );
    for (const { account, game, data } of rows) this.#stored.set(`${account} ${game}`, data);
  }

  /** Applies all of a save, or gives the reason for applying none of it. */
  save(game: string, { account, set = {}, add = {}, max = {} }: SaveEffect): string | undefined {
    const draft = this.#draftOf(account, game);
    const changes = new Map(Object.entries(set));
    for (const [name, amount] of Object.entries(add)) {
      const old = changes.has(name) ? changes.get(name) : draft.fields.get(name);
      const field = JSON.stringify(name.slice(0, 50));
      if (typeof amount !== 'number') return `what it adds to ${field} is not a number`;
      if (old !== undefined && typeof old !== 'number') return `it adds to ${field}, which is not a number`;
      const sum = (old ?? 0) + amount;
      if (!Number.isFinite(sum)) return `${field} would be too large for a number`;
      changes.set(name, sum);
    }
    for (const [name, least] of Object.entries(max)) {
      const old = changes.has(name) ? changes.get(name) : draft.fields.get(name);
      if (typeof old !== 'number' || old < least) changes.set(name, least);
    }

    let { bytes } = draft;
    for (const [name, value] of changes)
      bytes += bytesOf(name, value) - bytesOf(name, draft.fields.get(name));
    if (bytes > LIMITS.dataBytes) return `the data would be ${bytes} bytes, and may be ${LIMITS.dataBytes}`;
    for (const [name, value] of changes) draft.fields.set(name, value);
    draft.bytes = bytes;
    return undefined;
  }

  write(db: Db): Promise<void> {
    const rows = [...this.#drafts].flatMap(([key, { account, game, fields }]) => {
      const data = JSON.stringify(Object.fromEntries(fields));
      return data === (this.#stored.get(key) ?? NO_DATA) ? [] : { account, game, data };
    });
    return upsertRows(db, 'saves', rows);
  }

  #draftOf(account: string, game: string): Draft {
    const key = `${account} ${game}`;
    let draft = this.#drafts.get(key);
    if (!draft) {
      const json = this.#stored.get(key) ?? NO_DATA;
      const fields = new Map(Object.entries(JSON.parse(json)));
      draft = { account, game, fields, bytes: fields.size === 0 ? 1 : Buffer.byteLength(json) };
      this.#drafts.set(key, draft);
    }
    return draft;
  }
}
