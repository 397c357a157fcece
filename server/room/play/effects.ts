import { packetOf } from '../../replication/packet.js';
import type { Effect } from '../../simulation/commands.js';
import type { Callbacks } from '../messages/callbacks.js';
import type { RoomScope } from '../scope.js';
import type { RoomClock } from './clock.js';

/** Does in the room what its game asked for. */
export function applyEffect(effect: Effect, room: RoomScope, callbacks: Callbacks, clock: RoomClock): void {
  const { hooks, faults, metrics } = room.context;
  const { byId } = room.members;
  switch (effect.type) {
    case 'event':
      if (hooks.has('gameEvent'))
        hooks.tell('gameEvent', { room: room.handle, event: effect.event, data: effect.data });
      break;
    case 'die': {
      const member = byId.get(effect.playerId);
      if (!member) break;
      member.seat.death = effect.details;
      const packet = packetOf('die', effect.details, ++member.seat.deaths);
      member.subscriber?.deliver(packet);
      break;
    }
    case 'publish':
      if (effect.to === undefined || byId.has(effect.to))
        callbacks.fromServer(effect.id, effect.payload, effect.to);
      break;
    case 'lock':
      room.announce();
      break;
    case 'wake':
      if (room.isOpen) clock.wakeIn(effect.seconds);
      break;
    case 'end':
      // After the present work, so that the join or the ask that ended the game is answered first.
      queueMicrotask(() => room.end(effect.result));
      break;
    case 'refused': {
      const { code, message } = faults.refusalFor(effect.refused, room.common.game, room.id);
      metrics.refused(code);
      byId.get(effect.playerId)?.subscriber?.deliver(packetOf('refused', { code, message }));
      break;
    }
  }
}
