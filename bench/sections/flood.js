import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { interleave, settings, target } from '../measure.js';
import { startSnakepit } from '../processes.js';

const SHOOTER = { members: 16, perSecond: 60, event: 'publish' };
const CROWD = { members: 200, perSecond: 5, event: 'publish' };
const LOADS = {
  'a shooter': [SHOOTER],
  '200 who publish, and a shooter': [CROWD, SHOOTER],
  'five such crowds': Array(5).fill(CROWD),
  '1,000 who push positions': [{ members: 1000, perSecond: 5, event: 'push' }],
};

async function join(url, request, onText) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/ws`, { skipUTF8Validation: true });
  await once(socket, 'open');
  const send = (event, args, id) => socket.send(JSON.stringify({ event, args, id }));
  send('join game', [request], 1);
  const [answer] = await once(socket, 'message');
  socket.on('message', onText);
  return { socket, send, key: JSON.parse(answer).roomKey };
}

async function fillRoom(url, load) {
  const room = { ...load, players: [], sent: 0, refused: 0 };
  const count = (text) => text.length < 200 && text.includes('"refused"') && room.refused++;
  while (room.players.length < load.members) {
    const key = room.players[0]?.key;
    room.players.push(
      await join(url, key ? { room: key } : { create: { game: 'relay', maxPlayers: load.members } }, count),
    );
  }
  return room;
}

function sendWhatIsDue(room, seconds) {
  for (; room.sent < seconds * room.perSecond * room.members; room.sent++) {
    const args =
      room.event === 'push' ? [room.sent, 0] : ['fire', { x: room.sent % 800, y: 120.5, angle: 90 }];
    room.players[room.sent % room.members].send(room.event, args);
  }
}

async function run(loads) {
  const server = await startSnakepit();
  const rooms = [];
  for (const load of loads) rooms.push(await fillRoom(server.url, load));
  // In a process of its own, so that reading the flood here doesn't count as the server's delay.
  const bystander = await startBystander(server.url);
  const start = performance.now();
  const timer = setInterval(() => {
    for (const room of rooms) sendWhatIsDue(room, (performance.now() - start) / 1000);
  }, 5);
  await delay(settings.seconds * 1000);
  clearInterval(timer);
  const longestWaitMs = await bystander.longestWait();
  for (const { socket } of rooms.flatMap(({ players }) => players)) socket.terminate();
  await server.stop();
  const shareRefused = (room) => room.refused / room.sent;
  return {
    longestWaitMs,
    refusedInFirstRoom: shareRefused(rooms[0]),
    refusedInLastRoom: shareRefused(rooms.at(-1)),
  };
}

async function startBystander(url) {
  const child = fork(new URL('../bystander.js', import.meta.url), [url]);
  await once(child, 'message');
  return {
    async longestWait() {
      child.send('stop');
      return (await once(child, 'message'))[0];
    },
  };
}

export async function flood() {
  const cases = Object.entries(LOADS).map(([name, loads]) => [name, () => run(loads)]);
  const table = await interleave(Object.fromEntries(cases));
  const targets = Object.entries(table).map(([name, { longestWaitMs }]) =>
    target(`beside ${name}, the longest wait for a tick in ms`, longestWaitMs, { atMost: 500 }),
  );
  targets.push(
    target(
      'refusals of the shooter beside a crowd',
      table['200 who publish, and a shooter'].refusedInLastRoom,
      { atMost: 0 },
    ),
  );
  return { title: 'A snake room at 10 ticks a second, beside rooms that flood', table, targets };
}
