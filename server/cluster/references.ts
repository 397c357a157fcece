import type { Room } from '../rooms/room.js';
import type { Presence } from './presence.js';
import { LEASE_MS } from './timing.js';

const LONGEST_REFRESH_MS = 10_000;

/**
 * What leads to a room from elsewhere in Redis: the public list and its quick-play pool. Each entry expires, and is
 * written when it changes and every few seconds, which costs far less than with every checkpoint.
 */
export class References {
  private refreshAt = -Infinity;
  private keepMs = 0;
  private offered: number | undefined;

  constructor(
    private readonly room: Room,
    private readonly presence: Presence,
  ) {}

  /** How long the entries are to last, if they are due to be written again; or else 0. */
  takeDue(now: number, keepMs: number, isForced: boolean): number {
    // It changes when the room fills or empties, and otherwise only counts down.
    const isChanged = keepMs > this.keepMs || keepMs < this.keepMs - LEASE_MS;
    this.keepMs = keepMs;
    if (!isForced && !isChanged && now < this.refreshAt) return 0;
    this.refreshAt = now + Math.min(LONGEST_REFRESH_MS, keepMs / 3);
    return LEASE_MS + keepMs;
  }

  /** Tells the pool the room's free seats, if they have changed. */
  offer(isForced: boolean): void {
    const { room, presence } = this;
    const { pool } = room;
    if (pool === undefined) return;
    const { count, reserved } = room.members;
    const isOpen = (room.isOpen || room.isMoving) && room.isOpenToQuickPlay;
    const free = isOpen ? room.common.maxPlayers - count.players - reserved.players : 0;
    if (free === this.offered && (!isForced || free === 0)) return;
    this.offered = free;
    const [open, seats] = presence.keys.pool(pool);
    presence.call('offer_seats', open, seats, room.key, free, LEASE_MS + this.keepMs).catch(() => {
      this.offered = undefined;
    });
  }
}
