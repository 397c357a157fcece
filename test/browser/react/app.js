// A React page for the tests. `show(props)` renders a Table for each of `props`, in strict mode. A new `place` mounts it anew.
import { createElement as h, StrictMode, useEffect } from 'react';
import { createRoot } from 'react-dom/client';
import { useRoom, useRoomState } from '../../../client/react/index.js';
import { connect } from '../../../client/sdk/index.js';

const connecting = connect(location.origin, { name: 'Ada' });
const root = createRoot(document.body.appendChild(document.createElement('main')));
Object.assign(window, { scoreRenders: 0, heard: [] });

function Score({ room }) {
  const { score } = useRoomState(room, (state) => ({ score: state.scores.list[0] })) ?? {};
  window.scoreRenders += 1;
  useEffect(() => room?.subscribe('dealt', (card) => heard.push(card)), [room]);
  return h('button', { type: 'button', onClick: () => room.input(1) }, `score ${score}`);
}

const Tick = ({ room }) => h('output', {}, useRoomState(room)?.tick);

function Table({ roomKey, id, title }) {
  const join = async () => {
    const client = await connecting;
    if (window.joinDelay) await new Promise((resolve) => setTimeout(resolve, joinDelay));
    return roomKey === 'new' ? client.create({ game: 'score', tickRate: 60 }) : client.join(roomKey);
  };
  const { room, status, error } = useRoom(roomKey ? join : null, [roomKey], { id });
  const others = [...(room?.players.values() ?? [])].map(({ name }) => name);
  const line = [status, room?.key, error?.code, ...others].filter(Boolean).join(' ');
  return h('section', { title }, h('p', {}, line), h(Score, { room }), h(Tick, { room }));
}

window.show = (tables) =>
  root.render(
    h(
      StrictMode,
      {},
      ...tables.map(({ place, ...props }, index) =>
        h(Table, { key: place ?? index, title: place, ...props }),
      ),
    ),
  );
