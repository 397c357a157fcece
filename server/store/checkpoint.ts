import { z } from 'zod';
import { messageOf } from '../../shared/errors.js';
import { check, quote } from '../game/check.js';
import type { Game } from '../game/game.js';
import { type Entry, entrySchema } from '../room/messages/backlog.js';
import { type RoomRecord, roomRecordSchema } from '../room/record.js';
import { upgradeState } from '../simulation/stored-state.js';

/**
 * Covers the room's record and its callback entries. A change to either needs a new number and a migration here.
 * Version 2 only adds fields, so 1 reads as it is; its number keeps an older node from dropping bans and keys unread.
 */
const VERSION = 2;

export class CheckpointError extends Error {}

export const writeCheckpoint = (room: RoomRecord): string => JSON.stringify({ version: VERSION, room });

function migrateState(
  { common, gameVersion, state, isDormant }: RoomRecord,
  games: ReadonlyMap<string, Game>,
): unknown {
  const game = games.get(common.game);
  if (!game) throw new Error(`this node has no game ${quote(common.game)}`);
  return isDormant ? undefined : upgradeState(game, state, gameVersion);
}

function checkSequence(entries: Entry[], lastCallback: number): void {
  const first = entries[0]?.number ?? lastCallback + 1;
  const isWhole = first <= lastCallback + 1 && first + entries.length > lastCallback;
  if (!isWhole || entries.some(({ number }, index) => number !== first + index)) {
    throw new Error('its callbacks have a gap');
  }
}

/** The room as this node's games want it, or a `CheckpointError` that says why not. */
export function readCheckpoint(
  text: string,
  entryTexts: string[],
  games: ReadonlyMap<string, Game>,
): { record: RoomRecord; entries: Entry[] } {
  try {
    const { version, room } = check(
      z.object({ version: z.int().positive(), room: z.unknown() }),
      JSON.parse(text),
    );
    if (version > VERSION) throw new Error(`it is of format ${version}, from a newer Snakepit`);
    const record = check(roomRecordSchema, room);
    const entries = entryTexts.map((entry) => check(entrySchema, JSON.parse(entry)));
    checkSequence(entries, record.lastCallback);
    return { record: { ...record, state: migrateState(record, games) }, entries };
  } catch (error) {
    throw new CheckpointError(`The room's checkpoint can't be opened: ${messageOf(error)}`);
  }
}
