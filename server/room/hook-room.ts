import { readCallbackId } from '../../shared/callback-id.js';
import type { RoomInfo } from '../../shared/room-types.js';
import { type Log, logFailure } from '../log.js';
import type { HookPlayer, HookRoom } from '../node/hooks.js';
import { hasClosed } from '../refusal.js';
import type { RoomScope } from './scope.js';
import type { Seat } from './seat.js';

interface Hookable extends RoomScope {
  publish(id: string, payload: unknown, to: string | undefined): Promise<void>;
  checkOpen(): void;
  close(reason: 'closed', message: string | undefined): Promise<void>;
}

export const hookPlayerOf = ({ id, name, spectator, user, isBot }: Seat): HookPlayer => ({
  id,
  name,
  spectator,
  user,
  ...(isBot && { isBot }),
});

export function hookRoomOf(room: Hookable): HookRoom {
  // These two return nothing, so the log alone can say that a move came first.
  const attempt = (what: string, act: () => Promise<void> | undefined): void => {
    if (!room.isOpen && !room.isMoving) return;
    const run = async (): Promise<void> => {
      room.checkOpen();
      await act();
    };
    logFailure(run(), room.context.log.child({ room: room.id }), `A hook could not ${what}`);
  };
  return {
    id: room.id,
    get key() {
      return room.access.joinKey;
    },
    get info() {
      return room.info;
    },
    get members() {
      return room.members.seats.map(hookPlayerOf);
    },
    publish(id, payload, options) {
      const send = async (): Promise<void> => room.publish(readCallbackId(id), payload, options?.to);
      return logFailure(send(), room.context.log.child({ room: room.id }), 'A hook could not publish');
    },
    kick(playerId, reason = 'The server removed you from the room.') {
      const member = room.members.byId.get(playerId);
      attempt(
        'kick',
        () => member && room.remove(member, 'removed', { code: 'kicked', message: String(reason) }),
      );
    },
    close(reason) {
      attempt('close its room', () =>
        room.close('closed', reason === undefined ? undefined : String(reason)),
      );
    },
  };
}

/** For a hook that runs again after its room has gone. */
export function closedHookRoom(info: RoomInfo, members: HookPlayer[], log: Log): HookRoom {
  const publish = (): Promise<void> =>
    logFailure(Promise.reject(hasClosed()), log.child({ room: info.id }), 'A hook could not publish');
  return { id: info.id, key: info.key, info, members, publish, kick() {}, close() {} };
}
