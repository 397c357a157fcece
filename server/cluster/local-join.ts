import type { Slot } from '../directory/slot.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';
import type { RedisBackend } from '../store/redis/backend.js';

/** Joins a room of this node. Its pool may have counted a seat as taken, so it hears if none was. */
export async function joinHere(slot: Slot, request: SeatRequest, subscriber: Subscriber): Promise<void> {
  let tookSeat = false;
  try {
    await slot.join(request, subscriber);
    tookSeat = !request.spectate && request.present === undefined;
  } finally {
    const { references } = slot.store.backend as RedisBackend;
    if (!tookSeat && slot.room?.isOpen) references.offer(slot.listing.offer, true);
  }
}
