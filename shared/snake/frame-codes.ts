// Replays store frames, so these numbers never change: docs/frames.md has the format.

/** Clockwise, so that `direction ^ 2` is the opposite one. */
export const DIRECTIONS = ['LEFT', 'UP', 'RIGHT', 'DOWN'] as const;
export const CAUSES = ['wall', 'self', 'snake', 'head', 'starved'] as const;
export const PHASES = ['lobby', 'countdown', 'playing', 'over'] as const;

export const stepX = (direction: number): number => (direction & 1 ? 0 : direction - 1);
export const stepY = (direction: number): number => (direction & 1 ? direction - 2 : 0);

/** A number is any count of leading digits, then one last digit. */
export const LAST_DIGITS = 64;
export const LEADING_DIGITS = 27;
/** Digits are the characters from `#` to `~`, without the backslash. */
export const FIRST_CHARACTER = 35;
export const BACKSLASH = 92;

/** An operation is `argument * KINDS + kind`. Kinds 0 to 3 turn a snake. */
export const KINDS = 8;
export const ATE = 4;
export const DIED = 5;
export const REMOVED = 6;
export const OTHER = 7;

// The arguments of OTHER.
export const NOTHING = 0;
export const STILL = 1;
export const FOOD_ADDED = 2;
export const FOOD_GONE = 3;
export const SPAWNED = 4;
export const ENTERED = 5;
export const EXITED = 6;
export const STANDING = 7;
export const MATCH = 8;
export const CLEARED = 9;
export const RESET = 10;

/** In STANDING, a ready flag from here on is a team. Release 0.2 takes it for a flag, so a true STANDING follows. */
export const FIRST_TEAM = 2;
export const MOST_TEAMS = 4;

export const FULL_HEALTH = 100;
export const LONGEST_SIDE = 512;
export const LONGEST_START = 100;
/** Far above any real game; it bounds the memory that a forged frame can claim. */
export const MOST_LISTED = 300_000;
