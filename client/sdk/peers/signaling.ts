import type { ClientEvents, Peer, SendLimits, ServerEvents } from '../../../shared/events.js';
import type { Player } from '../../../shared/room-types.js';
import type { Emitter } from '../emitter.js';

export interface SignalingEvents {
  peers: Parameters<ServerEvents['peers']>;
  signal: Parameters<ServerEvents['signal']>;
  channel: Parameters<ServerEvents['channel']>;
  /** The connection to the server is back. Signals that were sent meanwhile are lost; `peers` has just been emitted afresh. */
  resumed: [];
  closed: [];
}

/** What voice and data channels get of a room. */
export interface Signaling {
  readonly playerId: string;
  readonly players: ReadonlyMap<string, Player>;
  readonly limits: SendLimits;
  readonly events: Emitter<SignalingEvents>;
  /** The mesh, this member included if it is in it. */
  peers(): Peer[];
  /** Rejects with `disconnected` while the connection is down, and `not-in-room` once the member has left. */
  request<Fields = object>(event: keyof ClientEvents, ...args: unknown[]): Promise<Fields>;
}
