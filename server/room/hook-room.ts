import { readCallbackId } from '../../shared/callback-id.js';
import { logFailure } from '../log.js';
import type { HookPlayer, HookRoom } from '../node/hooks.js';
import type { RoomScope } from './scope.js';
import type { Seat } from './seat.js';

interface Hookable extends RoomScope {
  publish(id: string, payload: unknown, to: string | undefined): Promise<void>;
  closeInTurn(message: string | undefined): Promise<void>;
}

export const hookPlayerOf = ({ id, name, spectator, user }: Seat): HookPlayer => ({
  id,
  name,
  spectator,
  user,
});

export function hookRoomOf(room: Hookable): HookRoom {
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
      if (member) room.remove(member, 'removed', { code: 'kicked', message: String(reason) });
    },
    close(reason) {
      // It fails only if the room is gone already.
      room.closeInTurn(reason === undefined ? undefined : String(reason)).catch(() => {});
    },
  };
}
