import type { Refusal } from '../../shared/errors.js';
import type { Frames, PeerOffer, Seen, Welcome } from '../../shared/events.js';
import type { Packet } from '../replication/packet.js';

export { type Packet, packetOf, packetOfText } from '../replication/packet.js';

/** What a member asks of its room, checked already. Plain data, so that it can cross to the room's node. */
export type Command =
  | { type: 'ready' | 'leave' | 'peer leave' }
  /** The connection is lost; or its node is stopping, so that the member will be right back. */
  | { type: 'drop' | 'step out' }
  | { type: 'input'; input: unknown }
  | { type: 'publish'; id: string; payload: unknown; number: number | undefined }
  | { type: 'push'; x: number; y: number }
  | { type: 'kick'; playerId: string }
  | { type: 'configure'; options: object }
  | { type: 'peer join'; offer: PeerOffer }
  | { type: 'signal'; to: string; data: unknown }
  | { type: 'channel'; name: string; data: string; except: string[] };

/** Called once for a command: with the refusal, or with the fields of its answer if it has any. */
export type Reply = (refusal?: Refusal, fields?: object) => void;

/** A subscriber's way into its room. */
export interface Membership {
  /** With no `reply`, a refusal goes to the subscriber as the event `refused`. */
  run(command: Command, reply?: Reply): void;
}

export interface Seating {
  welcome: Welcome;
  isPublic: boolean;
}

/** How a room reaches one member, whether its socket is on this node or on another. */
export interface Subscriber {
  readonly frames: Frames;
  /** Comes before any packet. */
  seated(seating: Seating, membership: Membership): void;
  deliver(packet: Packet): void;
  /** With a reason the seat is gone; with `moving` or `lost` it can be resumed. */
  end(how: Refusal | 'moving' | 'lost'): void;
}

export interface SeatRequest {
  /** A resume token's proof: take that seat, or none. */
  resume?: string | undefined;
  seen?: Seen | undefined;
  /** The proof of the seat that this socket has now, so that joining one's own room changes nothing. */
  present?: string | undefined;
  name?: string | undefined;
  spectate: boolean;
  x: number;
  y: number;
  address: string;
  user?: string | undefined;
}
