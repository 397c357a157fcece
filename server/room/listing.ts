import type { Config } from '../config/settings.js';
import { aliasesOf, DAY_MS, lastingExpiry, type RoomRecord } from './record.js';
import type { Room } from './room.js';
import type { Listing } from './room-store.js';

/** How long Redis keeps a room whose seats have run out, for a node to tell its game so. */
const SPARE_DAYS = 7;

export function listingOfOpen(room: Room): Listing {
  const { config } = room.context;
  const { lasting, emptyUntil, pool, members, loop } = room;
  const { joinKey, watchKey, name } = room.access.record;
  const waitMs = emptyUntil === null ? config.resumeSeconds * 1000 : emptyUntil - Date.now();
  // The players of a game with a clock come back for it at once. Those of a turn-based one may all be away.
  const isWaiting = loop.game.turnBased && (members.people > 0 || loop.clock.wakeAt !== null);
  const keepDays = loop.game.room?.keepDays;
  const days = lasting ? config.lastingDays : keepDays && members.people > 0 && keepDays + SPARE_DAYS;
  let outUntil = 0;
  for (const { seat } of members.byId.values()) if (seat.out) outUntil = Math.max(outUntil, seat.out.until);
  return {
    keepMs: days ? days * DAY_MS : Math.max(waitMs, outUntil - Date.now()),
    aliases: joinKey || watchKey || name ? aliasesOf(room.access.record, members.seats) : [],
    isListed: room.isListed,
    offer: pool === undefined ? undefined : { pool, freeSeats: room.offeredSeats },
    creator: lasting?.creator,
    dueAt: room.hasEnded || room.bots.areDue ? 0 : isWaiting ? (loop.clock.wakeAt ?? Infinity) : undefined,
  };
}

/** When a room that could leave memory now must run again: at its wake, or as a seat runs out. */
export function sleepsUntil({ loop, members, bots, isOpen, hasEnded }: Room): number | undefined {
  const isWaiting = isOpen && !hasEnded && members.people > 0 && !members.hasReservations && !bots.areDue;
  if (!loop.game.room?.keepDays || !isWaiting) return undefined;
  const people = members.seats.filter(({ isBot }) => !isBot);
  return Math.min(loop.clock.wakeAt ?? Infinity, ...people.map(({ away }) => away?.until ?? 0));
}

export function listingOfClosed({ lasting, access = {} }: RoomRecord, config: Config): Listing {
  if (!lasting) return { keepMs: 0, aliases: [], isListed: false };
  const keepMs = lastingExpiry(lasting, config) - Date.now();
  return {
    keepMs,
    aliases: aliasesOf(access, []),
    isListed: false,
    creator: lasting.creator,
    isDormant: true,
  };
}
