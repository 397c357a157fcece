import { Scene } from '../../shared/sight/scene.js';
import { packetOf } from '../replication/packet.js';
import type { Room } from '../room/room.js';
import type { Seat } from '../room/seat.js';
import type { Simulation } from '../simulation/simulation.js';

export const viewOf = (simulation: Simulation, playerId: string | null): object =>
  new Scene(simulation).viewOf(playerId);

/** Sends each connected member a whole state as a `tick`, which any client takes in place of a frame. */
export function sendViews({ members }: Room, view: (seat: Seat) => object): void {
  for (const { seat, subscriber } of members.byId.values()) subscriber?.deliver(packetOf('tick', view(seat)));
}

/** Starts each member's frames over from the room's state, on the link that it has. Throws if a view does. */
export function restartFrames(room: Room): void {
  const { replication, recording, simulation } = room.loop;
  if (!replication) return;
  recording?.finish();
  replication.rest();
  const playerIdOf = ({ spectator, id }: Seat): string | null => (spectator ? null : id);
  for (const { seat, subscriber } of room.members.byId.values()) {
    // This gives the member's frames their new base. The `init setup` that it makes is not needed.
    const setup = { clientId: seat.id, room: room.info, players: [], peers: [] };
    if (subscriber) replication.subscribe(subscriber, playerIdOf(seat), setup);
  }
  sendViews(room, (seat) => viewOf(simulation, playerIdOf(seat)));
}
