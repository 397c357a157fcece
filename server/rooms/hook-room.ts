import { readCallbackId } from './callback-id.js';
import type { HookPlayer, HookRoom } from './hooks.js';
import type { RoomScope } from './room-scope.js';
import type { Seat } from './seat.js';

export const hookPlayerOf = ({ id, name, spectator, user }: Seat): HookPlayer => ({
  id,
  name,
  spectator,
  user,
});

export function hookRoomOf(room: RoomScope): HookRoom {
  return {
    id: room.id,
    key: room.key,
    get info() {
      return room.info;
    },
    get members() {
      return room.members.seats.map(hookPlayerOf);
    },
    publish(id, payload, { to } = {}) {
      const sent = (async () => {
        await room.ask({ type: 'publish', id: readCallbackId(id), payload, to });
      })();
      // Hooks often leave this unawaited, and a member that has just gone must not end the process.
      sent.catch((err) => room.context.log.warn({ err, room: room.id }, 'A hook could not publish'));
      return sent;
    },
    kick(playerId, reason = 'The server removed you from the room.') {
      const member = room.members.byId.get(playerId);
      if (member) room.remove(member, 'removed', { code: 'kicked', message: String(reason) });
    },
    close(reason) {
      // It fails only if the room is gone already.
      room.ask({ type: 'close', message: reason === undefined ? undefined : String(reason) }).catch(() => {});
    },
  };
}
