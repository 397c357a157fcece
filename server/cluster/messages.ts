import type { Refusal } from '../../shared/errors.js';
import type { Frames } from '../../shared/events.js';
import type { RoomSummary } from '../../shared/room-types.js';
import type { RoomRequest } from '../rooms/requests.js';
import type { Command, Seating, SeatRequest } from '../rooms/subscriber.js';

// What nodes say to each other. Old and new nodes meet in a rolling deploy, so a release may only add to these.

/** To a room's owner, on its inbox channel. `from` is the sender's inbox. */
export type ToOwner =
  | {
      type: 'join';
      from: string;
      key: string;
      link: string;
      frames: Exclude<Frames, 'patch'> /** An older node, which ignores this, sends what `delta` gives. */;
      patch?: true | undefined;
      request: SeatRequest;
    }
  | { type: 'run'; link: string; command: Command; call?: number | undefined }
  | { type: 'ask'; from: string; key: string; call: number; request: RoomRequest };

/** The answer to an `ask`, on the asker's inbox channel. */
export interface Answer {
  type: 'answer';
  call: number;
  summary?: RoomSummary;
  refusal?: Refusal;
}

/** From the owner to the links in `to`. A list of these goes on the room's channel as one message. */
export type Delivery = { to: string[] } & (
  | { type: 'packet'; text: string; mayWait?: true | undefined }
  | { type: 'seated'; seating: Seating }
  | { type: 'refused'; refusal: Refusal }
  | { type: 'reply'; call: number; refusal?: Refusal | undefined; fields?: object | undefined }
  | { type: 'end'; how: Refusal | 'moving' | 'lost' }
);
