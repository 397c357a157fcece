// Play through a proxy that delays and jitters. docs/slow-links.md has the method.
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { connect } from '../../dist/client/sdk/index.js';
import { root } from '../../scripts/project.js';
import { slowLink } from '../../scripts/slow-link.js';
import { median, round, settings, target } from '../measure.js';
import { startSnakepit } from '../processes.js';

const TICK_RATE = 10;
const TICK_MS = 1000 / TICK_RATE;
const FRAME_MS = 1000 / 60;
const SETTLE_MS = 3000;
const PLAYERS_PER_LINK = 5;

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (values, test) => round((100 * values.filter(test).length) / values.length);

/** Calls `frame` 60 times a second, and says whether the time to settle is over. */
async function eachFrame(ms, frame) {
  const start = performance.now();
  for (let now = start; now < start + SETTLE_MS + ms; now = performance.now()) {
    frame(now, now > start + SETTLE_MS);
    await delay(FRAME_MS - ((performance.now() - start) % FRAME_MS) + 1);
  }
}

/** Runs `play` for several players, each in a room of its own behind the link, and joins their lists of samples. */
async function through(server, link, options, play) {
  const proxy = await slowLink(server.port, link);
  const playOne = async () => {
    const client = await connect(proxy.url);
    const samples = await play(await client.create({ tickRate: TICK_RATE, ...options }));
    await client.close();
    return samples;
  };
  const all = await Promise.all(Array.from({ length: PLAYERS_PER_LINK }, playOne));
  proxy.close();
  return Object.fromEntries(Object.keys(all[0]).map((name) => [name, all.flatMap((each) => each[name])]));
}

/** Turns at random moments between two frames, and compares the head of the last frame with where the server turned. */
async function turn(room, looksAhead, ms) {
  const [meant, made, leads] = [[], [], []];
  let [direction, head, isCounted, isOver] = [undefined, undefined, false, false];
  room.on('tick', ({ snakes: [snake] }) => {
    if (direction && snake.direction !== direction) made.push(snake.points[1]);
    direction = snake?.direction;
  });
  if (looksAhead) room.predict();
  room.ready();
  const press = async () => {
    while (!direction) await delay(TICK_MS);
    // A staircase never meets itself.
    const stairs = [direction === 'UP' || direction === 'DOWN' ? 'LEFT' : 'UP', direction];
    for (await delay(SETTLE_MS / 2); !isOver; await delay(3 * TICK_MS * (1 + Math.random()))) {
      room.change(stairs[meant.length % 2]);
      meant.push({ head, isCounted });
    }
  };
  const pressing = press();
  await eachFrame(ms, (_now, isSettled) => {
    const seen = room.ahead ?? room.state;
    head = seen.snakes[0]?.points[0];
    isCounted = isSettled;
    if (isSettled) leads.push((seen.tick - room.state.tick) * TICK_MS);
  });
  isOver = true;
  await pressing;
  await delay(1000);
  const landed = meant.flatMap(({ head, isCounted }, index) =>
    isCounted ? [head.x === made[index]?.x && head.y === made[index]?.y] : [],
  );
  return { landed, leads };
}

export async function lookAhead() {
  const server = await startSnakepit();
  const board = { width: 200, height: 200, wrap: true, food: 0, bots: 0, record: false };
  const [table, targets] = [{}, []];
  for (const rtt of [50, 100, 200]) {
    const jitter = rtt / 5;
    const run = (looksAhead) =>
      through(server, { rtt, jitter }, board, (room) => turn(room, looksAhead, 2000 * settings.seconds));
    const [off, on] = await Promise.all([run(false), run(true)]);
    const row = {
      turns: on.landed.length,
      'landed, %': percent(on.landed, Boolean),
      'without look-ahead, %': percent(off.landed, Boolean),
      'mean lead, ms': round(mean(on.leads)),
    };
    table[`${rtt} ms`] = row;
    targets.push(
      target(`turns on the cell seen at ${rtt} ms, %`, row['landed, %'], { atLeast: 95 }),
      target(`mean lead at ${rtt} ms`, row['mean lead, ms'], { atMost: rtt + 2 * jitter + TICK_MS / 2 }),
    );
  }
  await server.finish();
  return { title: 'Turns through a slow link, at 10 ticks a second (one run)', table, targets };
}

async function draw(room, ms) {
  const [speeds, behind] = [[], []];
  let last;
  await eachFrame(ms, (now, isSettled) => {
    const { x } = room.smooth().dot;
    if (isSettled) {
      speeds.push(((x - last.x) * TICK_MS) / (now - last.now));
      behind.push(room.state.dot.x - x);
    }
    last = { x, now };
  });
  return { speeds, behind };
}

export async function smooth() {
  const server = await startSnakepit(['--plugin', join(root, 'bench/dot-game.js')]);
  const { speeds, behind } = await through(server, { rtt: 100, jitter: 40 }, { game: 'dot' }, (room) =>
    draw(room, 2000 * settings.seconds),
  );
  await server.finish();
  const row = {
    frames: speeds.length,
    backwards: speeds.filter((speed) => speed < 0).length,
    'steady, %': percent(speeds, (speed) => Math.abs(speed - 1) <= 0.25),
    'mean ticks behind': round(mean(behind)),
    'most ticks behind': round(Math.max(...behind)),
  };
  return {
    title: 'A steady dot drawn with smooth(), at 10 ticks a second (one run)',
    table: { '100 ms, 40 of jitter': row },
    targets: [
      target('frames that go backwards', row.backwards, { atMost: 0 }),
      target('frames within a quarter of the true speed, %', row['steady, %'], { atLeast: 95 }),
      target('ticks behind the newest state', row['most ticks behind'], { atMost: 2.5 }),
    ],
  };
}

/** A player on a bare WebSocket that turns on one tick in four, and does what `crowd.habit` says. */
async function barePlayer(url, request, crowd) {
  const socket = new WebSocket(`${url}/socket.io/?EIO=4&transport=websocket`, { perMessageDeflate: false });
  let [tick, turns] = [0, 0];
  const phase = Math.floor(Math.random() * 100);
  socket.on('message', (data) => {
    const text = String(data);
    if (text.startsWith('42["tick"')) {
      crowd.ticks++;
      tick++;
      const { isStamped, asksClock } = crowd.habit;
      const stamp = isStamped ? `,${tick + 2}` : '';
      if ((tick + phase) % 4 === 0) socket.send(`42["change","${turns++ % 2 ? 'UP' : 'LEFT'}"${stamp}]`);
      if (asksClock && (tick + phase) % (5 * TICK_RATE) === 0) socket.send('421["clock"]');
    } else if (text === '2') socket.send('3');
    else if (text.startsWith('0')) socket.send('40');
    else if (text.startsWith('40')) socket.send(`420${JSON.stringify(['join game', request])}`);
    else if (text.startsWith('430')) socket.emit('joined', JSON.parse(text.slice(3))[0]);
    else if (/^42\["(refused|late)"/.test(text)) crowd.mishaps++;
    else if (text.startsWith('42["init setup"')) tick = JSON.parse(text.slice(2))[1].tick;
    if (/^42\["(die|init setup)"/.test(text)) socket.send('42["ready"]');
  });
  crowd.sockets.push(socket.on('error', () => {}));
  const [answer] = await once(socket, 'joined');
  if (!answer.ok) throw new Error(answer.error.message);
  return answer.roomKey;
}

export async function stamps() {
  const habits = {
    unstamped: {},
    stamped: { isStamped: true },
    'stamped, asking the clock as the SDK does': { isStamped: true, asksClock: true },
  };
  const server = await startSnakepit();
  const crowd = { habit: habits.stamped, sockets: [], ticks: 0, mishaps: 0 };
  for (let rooms = 0; rooms < 100; rooms++) {
    const create = { tickRate: TICK_RATE, maxPlayers: 8, bots: 0, record: false };
    const room = await barePlayer(server.url, { create, frames: 'delta' }, crowd);
    await Promise.all(
      Array.from({ length: 7 }, () => barePlayer(server.url, { room, frames: 'delta' }, crowd)),
    );
  }
  await delay(settings.warmUpSeconds * 1000);
  // The difference is smaller than that between two processes, so one crowd changes its habit each second.
  const samples = Object.fromEntries(Object.keys(habits).map((name) => [name, { cpu: [], mishaps: 0 }]));
  for (let pass = 0; pass < 1.2 * settings.seconds; pass++) {
    for (const [name, habit] of Object.entries(habits)) {
      crowd.habit = habit;
      await delay(2 * TICK_MS);
      const start = await server.probe();
      crowd.ticks = crowd.mishaps = 0;
      await delay(1000);
      const end = await server.probe();
      samples[name].cpu.push((end.cpuMicros - start.cpuMicros) / crowd.ticks);
      samples[name].mishaps += crowd.mishaps;
    }
  }
  for (const socket of crowd.sockets) socket.terminate();
  await server.finish();
  const rows = Object.entries(samples).map(([name, { cpu, mishaps }]) => {
    const ratio = median(cpu.map((micros, pass) => micros / samples.unstamped.cpu[pass]));
    return [name, { 'CPU, µs': round(median(cpu)), ratio: round(ratio), 'late or refused': mishaps }];
  });
  return {
    title: 'Server CPU per player and tick: 800 players in rooms of 8, each turning on one tick in four',
    table: Object.fromEntries(rows),
    targets: rows
      .slice(1)
      .map(([name, { ratio }]) => target(`${name}, against unstamped`, ratio, { atMost: 1.05 })),
  };
}
