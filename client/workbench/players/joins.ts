import type { JoinRequest, Welcome } from '../../../shared/events.js';
import type { Tap } from './link.js';

/** A Socket.IO event that asks for a seat, with the number of its answer. */
const ASKS = /^42(\d*)\["(join game|queue)"/;
const WELCOME = /^43\d+\[\{"ok":true,.*"roomKey":/;

export type Seated = Pick<Welcome, 'playerId' | 'roomId'>;

export interface Guide {
  /** For a player whose page gives none. */
  name: string;
  isSpectator: boolean;
  /** The key of the room in which the page is to end up, however it asks for one. Undefined lets it have its way. */
  destination(): Promise<string> | undefined;
  seated(seat: Seated): void;
}

/** Learns which seat a page has taken. It can also lead the page to a room that it didn't ask for. */
export function guideJoins(guide: Guide): Tap {
  let isSeated = false;
  return {
    outgoing(text, send, answer) {
      const [, ack, event] = ASKS.exec(text) ?? [];
      const asked = event && JSON.parse(text.slice(text.indexOf('[')))[1];
      if (!event || typeof asked !== 'object' || (isSeated && asked?.resume)) return send(text);
      const join = (request: JoinRequest): void => send(`42${ack}${JSON.stringify(['join game', request])}`);
      const destination = guide.destination();
      const { name = guide.name, data, frames, device } = asked ?? {};
      if (event === 'queue' && destination) {
        answer(`43${ack}[{"ok":true}]`);
        destination.then((room) =>
          answer(`42${JSON.stringify(['match found', { room, attempt: asked.ticket }])}`),
        );
      } else if (destination)
        destination.then((room) => join({ room, name, data, frames, device, spectate: guide.isSpectator }));
      else if (event === 'queue' || asked?.resume) send(text);
      else join({ ...asked, name });
    },
    incoming(text) {
      if (!WELCOME.test(text)) return;
      isSeated = true;
      guide.seated(JSON.parse(text.slice(text.indexOf('[')))[0]);
    },
  };
}
