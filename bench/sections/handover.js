import { once } from 'node:events';
import { connect as connectTcp, createServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../dist/client/sdk/index.js';
import { arenaFor, fillRooms } from '../../dist/server/loadtest/crowd.js';
import { interleave, target } from '../measure.js';
import { startRedis, startSnakepit } from '../processes.js';

/** Sends connections to the first of the ports that takes them. */
async function failover(ports) {
  const join = (near, [port, ...rest]) => {
    const far = connectTcp({ port, host: '127.0.0.1', noDelay: true });
    far.once('error', () => (rest.length > 0 && !far.bytesRead ? join(near, rest) : near.destroy()));
    far.once('connect', () => {
      near.pipe(far).pipe(near);
      far.on('close', () => near.destroy());
    });
  };
  const proxy = createServer({ noDelay: true }, (near) =>
    join(
      near.on('error', () => {}),
      ports,
    ),
  );
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return proxy;
}

async function pauseOn(signal) {
  const work = { players: 200, roomSize: 8, tickRate: 10 };
  const redis = await startRedis();
  const nodes = await Promise.all([0, 1].map(() => startSnakepit(['--redis', redis.url])));
  const proxy = await failover(nodes.map(({ port }) => port));
  const worst = { longestGapMs: 0, mostTicksBack: 0, mostTicksSkipped: 0 };
  const players = [];
  await fillRooms(work, async (_index, key) => {
    const client = await connect(`http://127.0.0.1:${proxy.address().port}`);
    const room = await (key ? client.join(key) : client.create(arenaFor(work)));
    const player = { client, tick: room.state.tick, at: performance.now() };
    room.on('die', () => room.ready());
    room.on('tick', ({ tick }) => {
      worst.longestGapMs = Math.max(worst.longestGapMs, performance.now() - player.at);
      worst.mostTicksBack = Math.max(worst.mostTicksBack, player.tick + 1 - tick);
      worst.mostTicksSkipped = Math.max(worst.mostTicksSkipped, tick - player.tick - 1);
      Object.assign(player, { tick, at: performance.now() });
    });
    room.ready();
    players.push(player);
    return room.key;
  });
  await delay(2000);
  worst.longestGapMs = 0;
  await nodes[0].stop(signal);
  await delay(5000);
  const playing = players.filter(({ at }) => performance.now() - at < 500).length;
  for (const { client } of players) client.close();
  proxy.close();
  await nodes[1].stop();
  await redis.stop();
  return { ...worst, longestGapMs: playing === work.players ? worst.longestGapMs : Infinity, playing };
}

export async function handover() {
  const table = await interleave({ SIGTERM: () => pauseOn('SIGTERM'), SIGKILL: () => pauseOn('SIGKILL') });
  const targets = [
    target('gap after SIGTERM, ms', table.SIGTERM.longestGapMs, { atMost: 250 }),
    target('gap after SIGKILL, ms', table.SIGKILL.longestGapMs, { atMost: 2000 }),
    target('ticks back after SIGKILL', table.SIGKILL.mostTicksBack, { atMost: 10 }),
  ];
  return {
    title: "The worst that any of 200 SDK clients saw when their rooms' node stopped",
    table,
    targets,
  };
}
