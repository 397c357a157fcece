import { arenaFor, fillRooms } from '../../dist/server/loadtest/crowd.js';
import { Habits } from '../../dist/server/loadtest/habits.js';
import { contenders, openSocket } from '../contenders.js';
import { interleave, measure, target, WORK } from '../measure.js';
import { startSnakepit } from '../processes.js';

/** The loadtest's player, on /ws. Resolves to the room's key. */
function plainSeat(url, request, tally, seed) {
  const habits = new Habits(tally, seed);
  return new Promise((resolve, reject) => {
    const onMessage = (data, socket) => {
      const text = data.toString('latin1', 0, 14);
      if (text === '{"event":"tick') {
        const turn = habits.onTick();
        if (turn) socket.send(`{"event":"change","args":["${turn}"]}`);
      } else if (text === '{"event":"die"' || text === '{"event":"init') socket.send('{"event":"ready"}');
      else if (text === '{"event":"refu' || text === '{"event":"remo') tally.refused(text);
      else if (text.startsWith('{"id"')) {
        const answer = JSON.parse(data);
        if (answer.ok) resolve(answer.roomKey);
        else reject(new Error(answer.error.message));
      }
    };
    openSocket(`${url}/ws`, tally, onMessage).then(
      (socket) => socket.send(JSON.stringify({ event: 'join game', args: [request], id: 1 })),
      reject,
    );
  });
}

const overWs = (frames) => ({
  start: () => startSnakepit(),
  gather: ({ url }, work, tally) =>
    fillRooms(work, (index, room) => {
      const request = { ...(room ? { room } : { create: arenaFor(work) }), name: `Player ${index}`, frames };
      return plainSeat(url, request, tally, index);
    }),
});

export async function transports() {
  const work = { ...WORK, players: Math.ceil(WORK.players / 2) };
  // Both servers run at once, so that whatever else the machine does weighs on both.
  const sideBySide = (socketIo, frames) => async () => {
    const [io, ws] = await Promise.all([measure(socketIo, work), measure(overWs(frames), work)]);
    return {
      ioMicros: io.cpu,
      wsMicros: ws.cpu,
      ratio: ws.cpu / io.cpu,
      ioBytes: io.bytesDown,
      wsBytes: ws.bytesDown,
      ioHeapKb: io.heapKb,
      wsHeapKb: ws.heapKb,
      refused: io.refused + ws.refused,
    };
  };
  const table = await interleave({
    json: sideBySide(contenders['Snakepit, json'], 'json'),
    delta: sideBySide(contenders.Snakepit, 'delta'),
  });
  const targets = Object.entries(table).map(([frames, { ratio }]) =>
    target(`CPU of /ws against Socket.IO, ${frames} frames`, ratio, { atMost: 1 }),
  );
  return {
    title: `${work.players} players on each transport, in rooms of 8, per player (and tick)`,
    table,
    targets,
  };
}
