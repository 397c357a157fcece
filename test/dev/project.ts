import { mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { createServer } from 'vite';
import { expect, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { snakepit } from '../../dist/server/dev/vite.js';
import { scratchFolder } from '../support/server.js';

export const RACE = `import { defineGame } from 'snakepit/server';
import { SPEED } from './speed.js';

interface Runner { id: string; x: number; dx: number }

export const race = defineGame({
  name: 'race',
  room: { tickRate: 30 },
  setup: () => ({ runners: [] as Runner[], steps: 0, secret: 'hidden' }),
  join(state, { id }) {
    state.runners.push({ id, x: 0, dx: 0 });
  },
  leave(state, id) {
    state.runners = state.runners.filter((runner) => runner.id !== id);
  },
  input(state, id, dx: number, { emit }) {
    state.runners.find((runner) => runner.id === id).dx = dx;
    emit('turned', dx);
  },
  step(state) {
    state.steps += 1;
    for (const runner of state.runners) runner.x += runner.dx * SPEED;
  },
  view: ({ runners, steps }) => ({ runners, steps, speed: SPEED }),
  bot: () => 1,
});
`;

export const COUNT = `export default {
  name: 'count',
  turnBased: true,
  setup: () => ({ total: 0, hands: {}, wakes: 0 }),
  join(state, { id }) { state.hands[id] = [7]; },
  leave(state, id) { delete state.hands[id]; },
  input(state, id, move, { reply, wake }) {
    if (move.wake) return wake(move.wake);
    if (move.add < 0) throw new Error('Only upwards.');
    state.total += move.add;
    reply(state.total);
  },
  step(state, { woke }) { if (woke) state.wakes += 1; },
  view: ({ total, wakes }) => ({ total, wakes }),
  viewFor: (state, id) => id && { hand: [...state.hands[id]] },
  bot: ({ total }) => (total % 2 ? { add: 1 } : undefined),
};
`;

/** A programmer's project under Vite, with the built package linked in. `files` replace those of a race. */
export async function startProject(files = {}, options = {}, serverOptions = {}) {
  const root = realpathSync(scratchFolder());
  const write = (name, text) => {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  };
  const all = { 'src/game.ts': RACE, 'src/speed.js': 'export const SPEED = 1;', 'index.html': '', ...files };
  for (const [name, text] of Object.entries(all)) write(name, text);
  write('package.json', '{"type": "module"}');
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(resolve('.'), join(root, 'node_modules/snakepit'));

  const server = { logLevel: 'silent', database: 'off', ...options.server };
  const vite = await createServer({
    root,
    mode: 'development',
    configFile: false,
    logLevel: 'silent',
    plugins: [snakepit({ games: './src/game.ts', ...options, server })],
    optimizeDeps: { noDiscovery: true },
    server: { host: '127.0.0.1', port: 0, ...serverOptions },
  });
  onTestFinished(() => vite.close());
  await vite.listen();
  const url = `http://127.0.0.1:${vite.httpServer.address().port}`;

  // As a page hears of it, on Vite's own WebSocket.
  const hot = new WebSocket(url.replace('http', 'ws'), 'vite-hmr');
  const project = { root, url, vite, write, trouble: undefined, reloads: 0 };
  let onTrouble = () => {};
  const nextTrouble = () => new Promise((done) => (onTrouble = done));
  const send = (event, data) => hot.send(JSON.stringify({ type: 'custom', event, data }));
  hot.on('message', (text) => {
    const { type, event, data } = JSON.parse(text);
    if (type === 'connected') send('snakepit:hello');
    if (type === 'full-reload') project.reloads += 1;
    if (event !== 'snakepit:trouble') return;
    project.trouble = data;
    onTrouble(data);
  });
  await nextTrouble();
  await expect.poll(() => vite.watcher.getWatched()[join(root, 'src')]).toContain('speed.js');

  return Object.assign(project, {
    /** Replaces text in a file, and resolves to what the pages are told once the rules have been loaded. */
    async save(from, to, name = 'src/game.ts') {
      const text = readFileSync(join(root, name), 'utf8');
      if (!text.includes(from)) throw new Error(`${name} has no ${from}`);
      // The watcher passes over a change that follows another within 50 ms.
      await new Promise((done) => setTimeout(done, 60));
      write(name, text.replace(from, to));
      return nextTrouble();
    },
    mend(remedy) {
      send('snakepit:mend', remedy);
      return nextTrouble();
    },
  });
}

export const until = (room, test) =>
  new Promise((done) => {
    if (test(room.state)) return done(room.state);
    const stop = room.on('tick', (state) => {
      if (!test(state)) return;
      stop();
      done(state);
    });
  });

/** Resolves to the room's tick after a few round trips, and fails if that has moved meanwhile. */
export async function stillTick(client, room) {
  await client.ping();
  const { tick } = room.state;
  await new Promise((done) => setTimeout(done, 120));
  await client.ping();
  if (room.state.tick !== tick) throw new Error(`The room went on from tick ${tick} to ${room.state.tick}.`);
  return tick;
}
