// Version 1 is released: never change this file. A change to the schema is a new migration.
import { type ColumnDefinitionBuilder, type CreateTableBuilder, type Kysely, sql } from 'kysely';

export async function createAccounts(db: Kysely<unknown>, isSqlite: boolean): Promise<void> {
  // Both databases then order text by its bytes, whatever PostgreSQL's locale.
  const text = isSqlite ? sql`text` : sql`text collate "C"`;
  const whole = 'bigint';
  const real = 'double precision';
  const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();
  const table = (name: string): CreateTableBuilder<string, string> => db.schema.createTable(name);
  /** For short rows, which SQLite then keeps in the primary key itself. */
  const compactTable = (name: string): CreateTableBuilder<string, string> =>
    isSqlite ? table(name).modifyEnd(sql`without rowid`) : table(name);
  const index = (name: string, on: string, columns: string[]) =>
    db.schema.createIndex(name).on(on).columns(columns);

  const steps = [
    compactTable('accounts')
      .addColumn('id', text, required)
      .addColumn('key_hash', text)
      .addColumn('user_id', text)
      .addColumn('name', text, required)
      .addColumn('search_name', text, required)
      .addColumn('replaced_name', text)
      .addColumn('created_at', whole, required)
      .addColumn('played_at', whole)
      .addColumn('barred_at', whole)
      .addPrimaryKeyConstraint('accounts_key', ['id']),
    index('accounts_by_key', 'accounts', ['key_hash']).unique().where('key_hash', 'is not', null),
    index('accounts_by_user', 'accounts', ['user_id']).unique().where('user_id', 'is not', null),
    index('accounts_by_name', 'accounts', ['search_name', 'id']),
    index('idle_guests', 'accounts', ['created_at'])
      .where(sql.ref('played_at'), 'is', null)
      .where(sql.ref('user_id'), 'is', null),

    table('saves')
      .addColumn('account', text, required)
      .addColumn('game', text, required)
      .addColumn('data', text, required)
      .addPrimaryKeyConstraint('saves_key', ['account', 'game']),

    compactTable('seats')
      .addColumn('account', text, required)
      .addColumn('room_key', text, required)
      .addColumn('taken_at', whole, required)
      .addPrimaryKeyConstraint('seats_key', ['account', 'room_key']),

    compactTable('ratings')
      .addColumn('account', text, required)
      .addColumn('game', text, required)
      .addColumn('mu', real, required)
      .addColumn('sigma', real, required)
      .addColumn('matches', whole, required)
      .addPrimaryKeyConstraint('ratings_key', ['account', 'game']),

    compactTable('boards')
      .addColumn('id', whole, required)
      .addColumn('game', text, required)
      .addColumn('name', text, required)
      .addColumn('keep', text, required)
      .addColumn('period', text, required)
      .addColumn('ends_at', whole, required)
      .addPrimaryKeyConstraint('boards_key', ['id']),
    index('boards_by_name', 'boards', ['game', 'name', 'keep', 'period', 'ends_at']).unique(),

    compactTable('entries')
      .addColumn('account', text, required)
      .addColumn('board', whole, required)
      .addColumn('sort_key', real, required)
      .addColumn('reached_at', whole, required)
      .addPrimaryKeyConstraint('entries_key', ['account', 'board']),
    index('entries_in_order', 'entries', ['board', 'sort_key', 'reached_at', 'account']),

    compactTable('entry_ranges')
      .addColumn('board', whole, required)
      .addColumn('sort_key', real, required)
      .addColumn('reached_at', whole, required)
      .addColumn('account', text, required)
      .addColumn('size', whole, required)
      .addPrimaryKeyConstraint('entry_ranges_key', ['board', 'sort_key', 'reached_at', 'account']),

    table('matches')
      .addColumn('id', isSqlite ? 'integer' : whole, required)
      .addColumn('game', text, required)
      .addColumn('ended_at', whole, required)
      .addColumn('details', text)
      .addColumn('replay', text)
      .addPrimaryKeyConstraint('matches_key', ['id']),

    compactTable('match_players')
      .addColumn('match_id', whole, required)
      .addColumn('seat', 'integer', required)
      .addColumn('ended_at', whole, required)
      .addColumn('account', text)
      .addColumn('name', text)
      .addColumn('place', 'integer', required)
      .addColumn('team', 'integer')
      .addColumn('rating', 'integer')
      .addColumn('rating_change', 'integer')
      .addPrimaryKeyConstraint('match_players_key', ['match_id', 'seat']),
    index('match_history', 'match_players', ['account', 'ended_at', 'match_id']),

    compactTable('room_marks')
      .addColumn('room', text, required)
      .addColumn('number', whole, required)
      .addColumn('used_at', whole, required)
      .addPrimaryKeyConstraint('room_marks_key', ['room']),
    index('room_marks_by_use', 'room_marks', ['used_at']),
  ];
  for (const step of steps) await step.execute();
}
