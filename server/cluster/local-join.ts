import { joinRoom } from '../room/admission.js';
import type { Room } from '../room/room.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';
import { storeOf } from '../store/redis/backend.js';

/** Joins a room of this node. Its pool may have counted a seat as taken, so it hears if none was. */
export async function joinHere(room: Room, request: SeatRequest, subscriber: Subscriber): Promise<void> {
  let tookSeat = false;
  try {
    await joinRoom(room, request, subscriber);
    tookSeat = !request.spectate && request.present === undefined;
  } finally {
    if (!tookSeat && room.isOpen) storeOf(room).references.offer(true);
  }
}
