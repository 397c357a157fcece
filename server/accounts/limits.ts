export const DAY_MS = 86_400_000;

/** docs/database.md states each of these. */
export const LIMITS = {
  /** After this a call fails with `unavailable`. */
  callMs: 5000,
  /** The calls that may wait for the database, and the characters of their arguments. */
  waitingCalls: 10_000,
  waitingChars: 64 * 2 ** 20,
  /** An account's data for one game, and a match's details, as JSON. */
  dataBytes: 64 * 1024,
  detailsBytes: 16 * 1024,
  playersInMatch: 1000,
  /** The name of a game or a board, and the id of a room or a replay. With `userChars`, they fit PostgreSQL's indexes. */
  labelChars: 128,
  userChars: 256,
  /** A longer name is cut. */
  nameChars: 100,
  pageRows: 100,
  /** How long a guest is kept who never played. */
  idleGuestDays: 30,
  /** How long a room's highest applied number is kept after the room's last batch. */
  markDays: 90,
  /** How long the board of a day or a week is kept after its end. */
  pastPeriodDays: 1,
} as const;
