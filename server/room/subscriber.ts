import type { Refusal } from '../../shared/errors.js';
import type { Frames, PeerOffer, QueueRequest, Seen, Welcome } from '../../shared/events.js';
import type { BotLevel } from '../../shared/room-types.js';
import type { Packet } from '../replication/packet.js';

export type HostCommand =
  | { type: 'members' }
  | { type: 'bans' }
  | { type: 'unban'; id: string }
  | { type: 'rekey' | 'watch key' | 'start' }
  | { type: 'kick' | 'make host' | 'remove bot'; playerId: string }
  | { type: 'add bot'; level?: BotLevel | undefined }
  | { type: 'ban'; playerId: string; byAddress: boolean }
  | { type: 'lock' | 'chat'; isOn: boolean }
  | { type: 'configure'; options: object };

/** What a member asks of its room, checked already. Plain data, so that it can cross to the room's node. */
export type Command =
  | HostCommand
  | { type: 'close room' }
  | { type: 'party queue'; request: QueueRequest }
  | { type: 'party ready' | 'party leave queue' }
  | { type: 'ready' | 'clock' | 'peer leave' }
  /** With `forNow`, a seat that waits for days stays. So does one whose party has gone `toMatch`, by its key. */
  | { type: 'leave'; forNow?: boolean | undefined; toMatch?: string | undefined }
  /** The connection is lost; or its node is stopping, so that the member will be right back. */
  | { type: 'drop' | 'step out' }
  | { type: 'input'; input: unknown; tick?: number | undefined; seenTick?: number | undefined }
  | { type: 'ask'; input: unknown; number: number | undefined }
  | { type: 'publish'; id: string; payload: unknown; number: number | undefined }
  | { type: 'push'; x: number; y: number }
  | { type: 'profile'; name?: string | undefined; color?: number | undefined }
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
  /** The seat was there before this join. */
  isReturn?: boolean;
}

/** How a room reaches one member, whether its socket is on this node or on another. */
export interface Subscriber {
  readonly frames: Frames;
  /** Its connection was lost while it waited for its seat. The player may be back on another by now. */
  readonly isLost?: boolean;
  /** Comes before any packet. */
  seated(seating: Seating, membership: Membership): void;
  deliver(packet: Packet): void;
  /** With a reason the seat is gone; with `moving` or `lost` it can be resumed. */
  end(how: Refusal | 'moving' | 'lost'): void;
}

/** Names a seat to the one whose it is. */
export interface SeatClaim {
  proof?: string | undefined;
  attempt?: string | undefined;
  forNow?: boolean | undefined;
  /** Its player has not asked for this, and may try again. A match then keeps the seat, since it takes no one anew. */
  mayReturn?: boolean | undefined;
}

export interface SeatRequest {
  /** The key as it was typed, which may be an alias or a dead one. */
  key?: string | undefined;
  /** A resume token's proof: take that seat, or none. */
  resume?: string | undefined;
  seen?: Seen | undefined;
  /** The proof of the seat that this socket has now, so that joining one's own room changes nothing. */
  present?: string | undefined;
  /** The same in every try of one join, so that they lead to one seat. */
  attempt?: string | undefined;
  isQuickPlay?: boolean | undefined;
  name?: string | undefined;
  spectate: boolean;
  x: number;
  y: number;
  address: string;
  user?: string | undefined;
  /** The id of the account that the socket has signed in to. */
  account?: string | undefined;
  device?: string | undefined;
  data?: unknown;
  /** Only the server gives one, as for a queue's match. */
  team?: number | undefined;
  /** For a rematch: the id and the colour that the player had in the game before. */
  previousId?: string | undefined;
  color?: number | undefined;
  /** The resume token of its seat in the party's room. */
  party?: string | undefined;
  hostKey?: string | undefined;
  /** It has just made the room, and gets its host key. */
  isCreator?: boolean | undefined;
}
