import { createHash } from 'node:crypto';
import type { CheckedOptions } from '../game/room-options.js';
import { hasCode } from '../refusal.js';

/** One who has been turned away this often gets a new room, however many others are open. */
const MOST_PASSED = 20;
const MOST_TRIES = 100;

/** A room that has a seat for quick play. */
export interface Table {
  key: string;
  players: number;
}

/** The tables of all nodes. */
export interface SharedPools {
  /** The key of the pool's fullest table, or else of a new one from `make`. Undefined if the others can't be reached. */
  find(pool: string, tried: ReadonlySet<string>, make: () => Promise<string>): Promise<string | undefined>;
}

/** What quick play needs of a directory. */
export interface QuickPlayRooms {
  readonly pools?: SharedPools;
  tablesHere(pool: string): Iterable<Table>;
  create(options: CheckedOptions, kind: 'quickPlay', pool: string): Promise<{ key: string }>;
}

const sortKeys = (_key: string, value: unknown): unknown =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** The same for equal options, in whatever order they came and whether or not defaults were spelled out. */
export const poolOf = ({ common, own }: CheckedOptions): string =>
  createHash('sha256')
    .update(JSON.stringify([common, own], sortKeys))
    .digest('base64url')
    .slice(0, 22);

function fullest(tables: Iterable<Table>, tried: ReadonlySet<string>): string | undefined {
  let best: Table | undefined;
  for (const table of tables)
    if (!tried.has(table.key) && table.players > (best?.players ?? -1)) best = table;
  return best?.key;
}

/** Seats a player at the fullest table of a pool that takes it, or at a new one. */
export class QuickPlay {
  private readonly making = new Map<string, Promise<string>>();

  constructor(private readonly rooms: QuickPlayRooms) {}

  /** With `mayPass`, a table that turns the player away is passed by for another. */
  async seat(
    pool: string,
    makeOptions: () => Promise<CheckedOptions>,
    enter: (key: string) => Promise<void>,
    mayPass: boolean,
  ): Promise<void> {
    const make = async (): Promise<string> =>
      (await this.rooms.create(await makeOptions(), 'quickPlay', pool)).key;
    const tried = new Set<string>();
    for (;;) {
      const key =
        tried.size >= MOST_PASSED
          ? await make()
          : ((await this.rooms.pools?.find(pool, tried, make)) ?? (await this.findHere(pool, tried, make)));
      try {
        return await enter(key);
      } catch (error) {
        const isTablesOwn = hasCode(error, 'room-full', 'room-locked', 'room-closed', 'no-such-room');
        if (!isTablesOwn || !mayPass || tried.add(key).size > MOST_TRIES) throw error;
      }
    }
  }

  /** One room is made at a time, so that those who ask at once meet in it. */
  private async findHere(
    pool: string,
    tried: ReadonlySet<string>,
    make: () => Promise<string>,
  ): Promise<string> {
    for (;;) {
      const key = fullest(this.rooms.tablesHere(pool), tried);
      if (key) return key;
      const other = this.making.get(pool);
      if (!other) break;
      // Its refusal was for its own asker.
      await other.catch(() => {});
    }
    const made = make().finally(() => this.making.delete(pool));
    this.making.set(pool, made);
    return made;
  }
}
