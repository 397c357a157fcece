// A React page for the tests. `show(props)` renders a Table for each of `props`, in strict mode.
import { createElement as h, StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { useRoom, useRoomState } from '../../../client/react/index.js';
import { connect } from '../../../client/sdk/index.js';

const connecting = connect(location.origin, { name: 'Ada' });
const root = createRoot(document.body.appendChild(document.createElement('main')));
window.scoreRenders = 0;

function Score({ room }) {
  const { score } = useRoomState(room, (state) => ({ score: state.scores.list[0] })) ?? {};
  window.scoreRenders += 1;
  return h('button', { type: 'button', onClick: () => room.input(1) }, `score ${score}`);
}

const Tick = ({ room }) => h('output', {}, useRoomState(room)?.tick);

function Table({ roomKey }) {
  const join = async () => {
    const client = await connecting;
    return roomKey === 'new' ? client.create({ game: 'score', tickRate: 60 }) : client.join(roomKey);
  };
  const { room, status, error } = useRoom(roomKey ? join : null, [roomKey]);
  const others = [...(room?.players.values() ?? [])].map(({ name }) => name);
  const line = [status, room?.key, error?.code, ...others].filter(Boolean).join(' ');
  return h('section', {}, h('p', {}, line), h(Score, { room }), h(Tick, { room }));
}

window.show = (tables) =>
  root.render(h(StrictMode, {}, ...tables.map((props, index) => h(Table, { key: index, ...props }))));
