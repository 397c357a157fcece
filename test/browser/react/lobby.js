// A React lobby for the tests, in strict mode. `show(props)` renders it.
import { createElement as h, StrictMode, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { useLeaderboard, useQueue, useRoom, useRoomList } from '../../../client/react/index.js';
import { connect } from '../../../client/sdk/index.js';

const connecting = connect(location.origin, { name: 'Ada', account: true });
const root = createRoot(document.body.appendChild(document.createElement('main')));
const line = (id, ...words) => h('p', { id }, words.filter((word) => word !== undefined).join(' '));
const button = (name, onClick) => h('button', { type: 'button', onClick }, name);

function Lobby({ client, game, board: name, isSearching }) {
  const list = useRoomList(client, { game });
  const { board, error, refresh } = useLeaderboard(client, { game: 'race', board: name });
  const match = useQueue(isSearching ? (how) => client.queue({ game: 'race', queue: 'duel', ...how }) : null);
  const [ended, setEnded] = useState();
  const rematch = useRoom(ended && (() => ended.rematch()), [ended]);
  return h(
    'section',
    {},
    line('rooms', list.error?.code ?? list.rooms?.map(({ players }) => players).join('+') ?? 'loading'),
    line('board', error?.code, ...(board?.entries.map((entry) => `${entry.name} ${entry.value}`) ?? [])),
    line('match', match.status, match.search?.waiting),
    line('rematch', rematch.status, rematch.room?.info.heldSeats),
    button('Refresh', refresh),
    button('Rematch', () => setEnded(match.room)),
  );
}

window.show = async (props) =>
  root.render(h(StrictMode, {}, props && h(Lobby, { client: await connecting, ...props })));
