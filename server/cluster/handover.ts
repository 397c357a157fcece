import { setTimeout as delay } from 'node:timers/promises';
import type { Room } from '../rooms/room.js';
import { storeOf } from './redis-store.js';

/** Members that all reconnect at once queue up behind each other, so rooms go one by one and play on until their turn. */
const MS_PER_MEMBER = 4;
const LONGEST_MS = 3000;

async function handOver(room: Room): Promise<void> {
  if (!room.isOpen) return;
  const { log, metrics } = room.context;
  await room.freeze();
  if (await storeOf(room).release()) metrics.handover('released');
  else
    log.warn(
      { room: room.id },
      'A room could not be handed over; it goes on from its last checkpoint, if any',
    );
  room.moveOut('moving');
}

/** Gives the rooms up, for the other nodes to take. */
export async function handOverAll(rooms: Room[]): Promise<void> {
  const sizes = rooms.map((room) => room.members.subscribers.length);
  const msPerMember = Math.min(MS_PER_MEMBER, LONGEST_MS / sizes.reduce((sum, size) => sum + size, 0));
  let ahead = 0;
  const handovers = rooms.map(async (room, index) => {
    const waitMs = ahead * msPerMember;
    ahead += sizes[index] as number;
    if (waitMs > 0) await delay(waitMs);
    await handOver(room);
  });
  await Promise.all(handovers);
}
