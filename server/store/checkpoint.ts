import { z } from 'zod';
import { messageOf, SnakepitError } from '../../shared/errors.js';
import { check, quote } from '../game/check.js';
import type { Game } from '../game/game.js';
import { unstorable } from '../refusal.js';
import type { RoomContext } from '../room/context.js';
import { endingSchema } from '../room/ending.js';
import { type Entry, entrySchema } from '../room/messages/backlog.js';
import { type RoomRecord, roomRecordSchema } from '../room/record.js';
import { upgradeState } from '../simulation/stored-state.js';
import { CallWatch, GameStopped } from '../watchdog/calls.js';
import { type OutboxRecord, outboxSchema } from './outbox.js';
import type { Storable } from './storable.js';

/**
 * Covers all of a checkpoint, and the callback entries. A change to either needs a new number and a migration here.
 * Versions 2 and 3 only add fields, so the earlier ones read as they are. The number keeps an older node from dropping
 * bans, keys or a game's result unread.
 */
const VERSION = 3;

const headSchema = z.looseObject({ version: z.int().positive() });
const bodySchema = z.object({
  room: roomRecordSchema,
  outbox: outboxSchema.optional(),
  endings: z.array(endingSchema).optional(),
});

export type StoredRoom = z.infer<typeof bodySchema> & { room: RoomRecord; entries: Entry[] };

/** Whether the watchdog has stopped the game of the room with this key. None of its code may then run. */
export type WasStopped = (key: string) => boolean;

export class CheckpointError extends Error {}

/** Throws an error that players may read, if the game's state is not JSON or is too large. */
export function writeCheckpoint(
  source: Storable,
  outbox: OutboxRecord,
  { config, faults }: Pick<RoomContext, 'config' | 'faults'>,
): string {
  const { record: room, endings } = source;
  const { game } = room.common;
  let text: string;
  try {
    text = JSON.stringify({ version: VERSION, room, outbox, endings });
  } catch (error) {
    throw unstorable(game, room.state, error);
  }
  // A character takes at most three bytes, so a small room needs no counting.
  if (room.isDormant || text.length * 3 <= config.maxRoomBytes / 8) return text;
  const bytes = Buffer.byteLength(text);
  faults.checkSize(game, room.id, bytes, config.maxRoomBytes);
  if (bytes <= config.maxRoomBytes) return text;
  throw new SnakepitError(
    'too-large',
    `A room of the game "${game}" has grown to ${bytes} bytes, and can't be stored: --max-room-bytes is ${config.maxRoomBytes}.`,
  );
}

function migrate(
  room: RoomRecord,
  games: ReadonlyMap<string, Game>,
  wasStopped: WasStopped | undefined,
): RoomRecord {
  const { key, common, gameVersion, state, isDormant } = room;
  const game = games.get(common.game);
  // Even with no state: the plugin that has the game is likely to have the hook for its result.
  if (!game) throw new Error(`this node has no game ${quote(common.game)}`);
  if (isDormant) return { ...room, state: undefined };
  if (wasStopped?.(key)) return { ...room, state: undefined, wasStopped: true };
  return { ...room, state: upgradeState(game, state, gameVersion, CallWatch.forRoom(common.game, key)) };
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
  wasStopped?: WasStopped,
): StoredRoom {
  try {
    const head = check(headSchema, JSON.parse(text));
    if (head.version > VERSION) throw new Error(`it is of format ${head.version}, from a newer Snakepit`);
    const { room, outbox, endings } = check(bodySchema, head);
    const entries = entryTexts.map((entry) => check(entrySchema, JSON.parse(entry)));
    checkSequence(entries, room.lastCallback);
    return { room: migrate(room, games, wasStopped), outbox, endings, entries };
  } catch (error) {
    if (error instanceof GameStopped) throw error;
    throw new CheckpointError(`The room's checkpoint can't be opened: ${messageOf(error)}`);
  }
}
