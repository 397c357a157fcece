import { createHash } from 'node:crypto';
import type { CheckedOptions } from '../game/room-options.js';
import type { Room } from '../room/room.js';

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

/** This node's quick-play rooms, by pool. */
export class Matchmaker {
  private readonly pools = new Map<string, Set<Room>>();
  private readonly making = new Map<string, Promise<string>>();

  add(room: Room): void {
    if (room.pool !== undefined)
      this.pools.set(room.pool, (this.pools.get(room.pool) ?? new Set()).add(room));
  }

  delete(room: Room): void {
    const rooms = room.pool === undefined ? undefined : this.pools.get(room.pool);
    if (rooms?.delete(room) && rooms.size === 0) this.pools.delete(room.pool as string);
  }

  fullest(pool: string, tried: ReadonlySet<string>): Room | undefined {
    let best: Room | undefined;
    for (const room of this.pools.get(pool) ?? []) {
      const isBetter = !best || room.members.count.players > best.members.count.players;
      if (isBetter && room.isOpenToQuickPlay && !tried.has(room.access.joinKey)) best = room;
    }
    return best;
  }

  /** The key that `find` gives, or else `make`. One room is made at a time, so that those who ask at once meet in it. */
  async findOrMake(
    pool: string,
    find: () => string | undefined,
    make: () => Promise<string>,
  ): Promise<string> {
    for (let key = find(); ; key = find()) {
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
