import type { Refusal } from '../../shared/errors.js';
import type { Frames } from '../../shared/events.js';
import type { RoomSummary } from '../../shared/room-types.js';
import type { NodeQuery } from '../node/queries.js';
import type { RoomRequest } from '../room/requests.js';
import type { Command, Seating, SeatRequest } from '../room/subscriber.js';

// What nodes say to each other. Old and new nodes meet in a rolling deploy, so a release may only add to these.
// A `link` is one member's connection through another node, and `from` is the sender's inbox.

/** A member's part, to its room's owner. */
export type ToOwner =
  | {
      type: 'join';
      from: string;
      key: string;
      link: string;
      frames: Exclude<Frames, 'patch'>;
      /** A node of release 0.1 ignores this, and sends what `delta` gives. */
      patch?: true | undefined;
      request: SeatRequest;
    }
  | { type: 'run'; link: string; command: Command; call?: number | undefined };

/** About a room, to its owner; or the operator's, to any node. */
export type Question =
  { type: 'ask'; key: string; request: RoomRequest } | { type: 'question'; question: NodeQuery };
export type SentQuestion = Question & { from: string; call: number };

export interface Answer {
  type: 'answer';
  call: number;
  /** To an `ask`. */
  summary?: RoomSummary;
  /** As in a `Delivery`. */
  isShelved?: boolean;
  /** To a `question`. */
  value?: unknown;
  refusal?: Refusal;
}

/** From a node's watchdog: a game is stuck in a request that has no room yet. Earlier releases ignore it. */
export interface Stuck {
  type: 'stuck';
  subject: number;
  isStopped: boolean;
}

/** All that comes on a node's inbox channels. */
export type InboxMessage = ToOwner | SentQuestion | Answer | Stuck;

/** From the owner to the links in `to`. A list of these goes on the room's channel as one message. */
export type Delivery = { to: string[] } & (
  | { type: 'packet'; text: string; mayWait?: true | undefined }
  | { type: 'seated'; seating: Seating }
  | { type: 'refused'; refusal: Refusal }
  | { type: 'reply'; call: number; refusal?: Refusal | undefined; fields?: object | undefined }
  /** With `isShelved`, a room that has closed stays in Redis: it is lasting, or holds a game's result. */
  | { type: 'end'; how: Refusal | 'moving' | 'lost'; isShelved?: true | undefined }
);
