import { z } from 'zod';
import { packetOf } from '../../replication/packet.js';
import type { Effect } from '../../simulation/commands.js';
import type { Callbacks } from '../messages/callbacks.js';
import type { RoomScope } from '../scope.js';
import { passToAccounts } from './account-effects.js';

/** The effects that members hear of. They wait for the frame that shows their cause, in the checkpoint too. */
export const noticeSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('die'), playerId: z.string(), details: z.custom<object>() }),
  z.object({ type: z.literal('publish'), id: z.string(), payload: z.string(), to: z.string().optional() }),
]);
export type Notice = z.infer<typeof noticeSchema>;

/** Does in the room what its game asked for. A wake is the clock's business. */
export function applyEffect(effect: Effect | Notice, room: RoomScope, callbacks: Callbacks): void {
  const { hooks, faults, metrics } = room.context;
  const { byId } = room.members;
  switch (effect.type) {
    case 'event':
      if (hooks.has('gameEvent'))
        hooks.tell('gameEvent', { room: room.handle, event: effect.event, data: effect.data });
      break;
    case 'die': {
      const member = byId.get(effect.playerId);
      member?.died(effect.details);
      member?.subscriber?.deliver(packetOf('die', effect.details, member.seat.deaths));
      break;
    }
    case 'publish':
      if (effect.to === undefined || byId.has(effect.to))
        callbacks.fromServer(effect.id, effect.payload, effect.to);
      break;
    case 'save':
    case 'score':
    case 'report':
      passToAccounts(effect, room);
      break;
    case 'lock':
      room.announce();
      break;
    case 'end':
      // After the present work, so that the join or the ask that ended the game is answered first.
      queueMicrotask(() => room.end());
      break;
    case 'refused': {
      const { code, message } = faults.refusalFor(effect.refused, room.common.game, room.id);
      metrics.refused(code);
      byId.get(effect.playerId)?.subscriber?.deliver(packetOf('refused', { code, message }));
      break;
    }
  }
}
