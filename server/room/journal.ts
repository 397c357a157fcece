import { messageOf, SnakepitError } from '../../shared/errors.js';
import type { Access } from './access.js';
import type { GameLoop } from './play/game-loop.js';
import type { RoomScope } from './scope.js';

/** The room's journal as a file. No game is told a key, but a player may have typed one into it. */
export function journalTextOf(room: RoomScope & { loop: GameLoop; access: Access }): string {
  const { id, key, loop, access, members, context } = room;
  if (!loop.journal)
    throw new SnakepitError('not-found', 'This room has no journal. Start its server with --journal.');
  const { joinKey, watchKey, hostKey } = access.record;
  const { masterKey, adminKey } = context.config;
  const keys = [
    key,
    joinKey,
    watchKey,
    hostKey,
    masterKey,
    adminKey,
    ...members.seats.map(({ secret }) => secret),
  ];
  loop.simulation.wakeIn = loop.clock.wakeIn;
  try {
    return loop.journal.text(
      { room: id, takenAt: new Date().toISOString() },
      keys.filter((secret) => secret !== undefined),
    );
  } catch (error) {
    throw new SnakepitError(
      'game-error',
      `The game's state can't be written to a journal: ${messageOf(error)}`,
    );
  }
}
