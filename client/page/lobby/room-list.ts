import type { Client, RoomSummary } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import { onKeyHiding, shownKey } from '../hidden-key.js';
import { modeTitle } from '../modes.js';
import { button } from '../ui/buttons.js';
import { h, setText } from '../ui/dom.js';
import { every } from '../ui/every.js';
import type { Feedback } from '../ui/feedback.js';
import { arrangeSteadily } from '../ui/stray-clicks.js';

const CHECK_MS = 3000;
const MOST_ROOMS = 30;

interface Row {
  element: HTMLElement;
  showKey(): void;
  update(room: RoomSummary): void;
}

function roomRow(key: string, enter: (spectate: boolean) => unknown): Row {
  const title = h('b');
  const details = h('span', { class: 'muted' });
  const watch = button('tool', () => enter(true), 'Watch');
  const join = button('tool primary', () => enter(false), 'Join');
  const keyText = h('span', { class: 'key muted' });
  const heading = h('span', {}, title, ' ', keyText);
  const showKey = (): void => {
    setText(keyText, shownKey(key));
    watch.ariaLabel = `Watch ${shownKey(key)}`;
    join.ariaLabel = `Join ${shownKey(key)}`;
  };
  showKey();
  return {
    element: h('li', { class: 'row' }, h('div', { class: 'grow about' }, heading, details), watch, join),
    showKey,
    update({ mode, players, maxPlayers, width, height, bots }) {
      const botCount = bots ? ' + bots' : '';
      setText(title, modeTitle(mode));
      setText(details, `${players}/${maxPlayers} players${botCount} · ${width}×${height}`);
      join.disabled = players >= maxPlayers;
    },
  };
}

/** `listener` gets undefined while the server can't be reached. */
function watchRooms(
  { connection }: Actions,
  signal: AbortSignal,
  listener: (rooms?: RoomSummary[]) => void,
): void {
  let watched: Client | undefined;
  let latest: RoomSummary[] | undefined;
  let stop = (): void => {};
  const onRooms = (rooms: RoomSummary[]): void => {
    latest = rooms;
    listener(rooms);
  };
  const check = async (client: Client): Promise<void> => {
    // A watch says nothing of a lost link or of a token that has run out, but a ping does.
    await client.ping();
    if (signal.aborted) return;
    if (latest) listener(latest);
    if (client === watched) return;
    stop();
    watched = client;
    stop = client.watchRooms({ game: 'snake' }, onRooms, () => {
      watched = latest = undefined;
      listener();
    });
  };
  signal.addEventListener('abort', () => stop());
  every(CHECK_MS, signal, () => connection.use(check).catch(() => listener()));
}

/** The public snake rooms, the busiest first, live. */
export function roomList(actions: Actions, feedback: Feedback, signal: AbortSignal): HTMLElement {
  const list = h('ul', { class: 'rooms' });
  const note = h('p', { class: 'muted' }, 'Looking for rooms…');
  let rows = new Map<string, Row>();

  const show = (rooms: RoomSummary[], ifNone: string): void => {
    rows = new Map(
      rooms.slice(0, MOST_ROOMS).map((room) => {
        const enter = (spectate: boolean) => feedback.attempt(() => actions.join(room.key, { spectate }));
        const row = rows.get(room.key) ?? roomRow(room.key, enter);
        row.update(room);
        return [room.key, row];
      }),
    );
    arrangeSteadily(
      list,
      Array.from(rows.values(), ({ element }) => element),
    );
    note.hidden = rows.size > 0;
    setText(note, ifNone);
  };

  onKeyHiding(() => {
    for (const row of rows.values()) row.showKey();
  }, signal);
  watchRooms(actions, signal, (rooms) =>
    rooms
      ? show(rooms, 'None right now. Quick play opens one, with bots to chase until others come.')
      : show([], 'The server can’t be reached. Trying again…'),
  );
  const heading = h('h2', {}, 'Public rooms');
  return h('section', { class: 'panel stack room-list', 'aria-label': 'Public rooms' }, heading, note, list);
}
