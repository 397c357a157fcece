import { setTimeout as delay } from 'node:timers/promises';
import type { Slot } from '../directory/slot.js';
import type { Room } from '../room/room.js';

const MS_PER_MEMBER = 15;
const LONGEST_MS = 3000;
/** A room that ticks at least this often moves just after a tick. */
const TICK_WAIT_MS = 120;

/** The members of one room leaving this node, with the room or without it. */
export interface Departure {
  members: number;
  run(): Promise<void>;
}

/** The move then takes time that the members would have spent waiting for the next tick anyway. */
async function nextTick({ loop }: Room): Promise<void> {
  const { tick } = loop.simulation;
  const end = performance.now() + TICK_WAIT_MS;
  while (loop.clock.isRunning && loop.simulation.tick === tick && performance.now() < end) await delay(4);
}

/** Gives a room up, for another node to take. */
export const departureOf = (slot: Slot): Departure => ({
  members: slot.room?.members.subscribers.length ?? 0,
  async run() {
    if (slot.room) await nextTick(slot.room);
    await slot.stop();
  },
});

/** Members that all reconnect at once queue up behind each other. So rooms go one by one, and play on until their turn. */
export async function departInTurn(departures: Departure[]): Promise<void> {
  const all = departures.reduce((sum, { members }) => sum + members, 0);
  const msPerMember = Math.min(MS_PER_MEMBER, LONGEST_MS / all);
  let ahead = 0;
  const done = departures.map(async ({ members, run }) => {
    const waitMs = ahead * msPerMember;
    ahead += members;
    if (waitMs > 0) await delay(waitMs);
    await run();
  });
  await Promise.all(done);
}
