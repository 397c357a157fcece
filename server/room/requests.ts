import { SnakepitError } from '../../shared/errors.js';
import type { RoomSummary } from '../../shared/room-types.js';
import { noSuchRoom } from '../refusal.js';
import type { Room } from './room.js';

/** What the HTTP routes and the host's code ask of a room. Plain data, so that it can cross to the room's node. */
export type RoomRequest = {
  /** The key as it was typed, which may be an alias or a dead one. */
  key?: string | undefined;
} & (
  | { type: 'summary' }
  | { type: 'publish'; id: string; payload: unknown; to?: string | undefined }
  | { type: 'command'; value: unknown }
  | { type: 'close'; message?: string | undefined }
);

/** The answer to a `command` has the game's `reply` in it. */
export async function askRoom(room: Room, request: RoomRequest): Promise<RoomSummary> {
  const { key = room.key } = request;
  room.checkOpen(key);
  const role = room.access.roleOf(request.key);
  if (!role || (role === 'watcher' && request.type !== 'summary')) throw noSuchRoom(key);
  const summary = { ...room.summary, key };
  if (request.type === 'publish') await room.publish(request.id, request.payload, request.to);
  else if (request.type === 'close') await room.closeInTurn(request.message);
  else if (request.type === 'command') {
    if (!room.loop.game.command)
      throw new SnakepitError('bad-request', `A ${summary.game} room takes no command.`);
    const reply = room.loop.run({ type: 'command', value: request.value });
    if (!room.isOpen) throw new SnakepitError('game-error', 'The game failed, so its room was closed.');
    await room.changes.committed(true);
    return { ...summary, reply };
  }
  return summary;
}
