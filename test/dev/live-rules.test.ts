import { readFileSync } from 'node:fs';
import http2 from 'node:http2';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { snakepit } from '../../dist/server/dev/vite.js';
import { makeCertificate } from '../support/certificate.js';
import { http, scratchFolder, sdkClient } from '../support/server.js';
import { COUNT, RACE, startProject, stillTick, until } from './project.js';

async function play(project, options = {}) {
  const client = await sdkClient(project.url, options);
  const room = await client.quickPlay();
  const statuses = [];
  room.on('status', (status) => statuses.push(status));
  return { client, room, statuses };
}

test("the server runs on Vite's port with the module's games alone, and a saved rule joins the match", async () => {
  const project = await startProject({}, { server: { database: 'sqlite' } });
  const { client, room, statuses } = await play(project, { account: true });
  expect(client.account.id).toBeTruthy();
  expect((await client.serverInfo()).games).toEqual(['race']);
  await expect(client.create({ game: 'snake' })).rejects.toThrow('there are race');
  expect((await http(`${project.url}/`)).body).toContain('/@vite/client');

  room.input(1);
  const before = await until(room, ({ runners }) => runners[0].x > 2);
  await project.save('1', '1000', 'src/speed.js');
  const after = await until(room, ({ runners }) => runners[0].x > 1000);
  expect(after.runners[0].id).toBe(room.playerId);
  expect(after.steps).toBe(after.tick);
  expect(after.tick).toBeGreaterThan(before.tick);

  await project.save(
    'export const race',
    "export const other = { name: 'other', setup: () => 0, step() {} };\nexport const race",
  );
  expect((await client.serverInfo()).games).toContain('other');
  expect([statuses, project.reloads]).toEqual([[], 0]);
});

test('a syntax error or a throw names its line, and pauses the room until a save mends it', async () => {
  const project = await startProject();
  const { client, room, statuses } = await play(project);
  const file = join(project.root, 'src/game.ts');

  const { problem } = await project.save('state.steps += 1;', 'state.steps += ;');
  expect(problem.loc).toMatchObject({ file, line: 21 });
  const pausedAt = await stillTick(client, room);
  room.input(1);
  await project.save('state.steps += ;', 'state.steps += 1; state.no.such;');
  await expect.poll(() => project.trouble.problem?.message).toMatch(/^TypeError: .*such/);
  expect(project.trouble.problem).toMatchObject({ loc: { file, line: 21 }, frame: /21 \| .*state.no.such/ });
  expect(await stillTick(client, room)).toBe(pausedAt);

  expect((await project.save(' state.no.such;', '')).problem).toBeUndefined();
  const state = await until(room, ({ tick }) => tick > pausedAt + 1);
  // The step that threw was undone, and the input has waited.
  expect(state.steps).toBe(state.tick);
  expect(state.runners[0].x).toBe(state.tick - pausedAt);
  expect(statuses).toEqual([]);
});

test('a state that no longer fits offers a fresh start, for the same seats and bots', async () => {
  const project = await startProject();
  const client = await sdkClient(project.url);
  const room = await client.create();
  await room.addBot();
  await until(room, ({ runners }) => runners[1]?.x > 2);

  expect(await project.save('x: 0, dx', 'lives: 3, x: 0, dx')).toEqual({
    misfit: 'state.runners[…].lives is new, and the running match has none.',
    mayStartAfresh: true,
    mayGoOn: true,
  });
  await stillTick(client, room);
  await project.mend('start afresh');
  const fresh = await until(room, ({ runners }) => runners[0].lives && runners[1].x > 0);
  expect(fresh.runners.map(({ id, lives }) => [id, lives])).toEqual([
    [room.playerId, 3],
    ['bot-1', 3],
  ]);

  expect((await project.save('steps: 0', 'steps: 0, laps: 0')).misfit).toContain('state.laps is new');
  await project.mend('go on');
  const { tick } = room.state;
  await until(room, (state) => state.tick > tick + 1);

  expect(await project.save("'race',", "'race', version: 2,")).toMatchObject({
    misfit: /no migrate/,
    mayGoOn: false,
  });
  await project.save('version: 2,', 'version: 2, migrate: (state) => ({ ...state, steps: -1000 }),');
  await until(room, ({ steps }) => steps < 0);

  expect((await project.save('tickRate: 30', 'tickRate: 20')).misfit).toContain('room.tickRate has changed');
  await project.mend('start afresh');
  await expect.poll(() => [room.status, project.reloads]).toEqual(['closed', 1]);
});

test('a turn-based game shows a new view at once, tells a refusal from a bug, and hears of a join it threw on', {
  tags: 'long',
}, async () => {
  const project = await startProject({ 'src/game.ts': COUNT });
  const { room } = await play(project);
  await project.save('({ total, wakes }),', '({ total, wakes, isNew: true }),');
  await until(room, ({ isNew }) => isNew);
  await expect(room.ask({ add: -1 })).rejects.toThrow('Only upwards.');
  expect(project.trouble.problem).toBeUndefined();

  await expect(room.ask(null)).rejects.toThrow('could not take that');
  await expect.poll(() => project.trouble.problem?.loc.line).toBe(8);
  const answer = room.ask({ add: 2 });
  await project.save('move.wake)', 'move?.wake)');
  expect(await answer).toBe(2);

  await project.save('= [7];', '= [seven];');
  await expect(play(project)).rejects.toMatchObject({ code: 'game-error' });
  await expect.poll(() => project.trouble.problem?.message).toContain('seven is not defined');
  expect(await project.save('[seven]', '[8]')).toEqual({ hasTurnedAway: true });
  expect((await play(project)).room.state).toMatchObject({ total: 2, hand: [8] });
  expect(await room.ask({ add: 2 })).toBe(4);
  expect(room.players.size).toBe(1);
});

test('Vite starts though the rules are broken, and takes them once their missing file is there', {
  tags: 'long',
}, async () => {
  const project = await startProject({ 'src/game.ts': RACE.replace('speed.js', 'pace.js') });
  expect(project.trouble.problem.message).toContain('pace.js');
  project.write('src/pace.js', 'export const SPEED = 5;');
  await expect.poll(() => project.trouble).toEqual({ hasTurnedAway: true });
  expect((await play(project)).room.state.speed).toBe(5);
});

test("the module's function gets the server, and a restart of Vite brings a new one", {
  tags: 'long',
}, async () => {
  const plugin = `export default (server) => {
    server.register(race);
    server.on('join', ({ player, refuse }) => player.name === 'Eve' && refuse('Not you.'));
  };`;
  const project = await startProject({ 'src/game.ts': RACE + plugin });
  await expect(play(project, { name: 'Eve' })).rejects.toThrow('Not you.');
  const { room } = await play(project);
  await project.save('1', '2', 'src/speed.js');
  await until(room, ({ speed }) => speed === 2);

  await project.vite.restart();
  const url = `http://127.0.0.1:${project.vite.httpServer.address().port}`;
  await expect(play({ url }, { name: 'Eve' })).rejects.toThrow('Not you.');
});

test('with HTTPS, the routes and the workbench answer over HTTP/2', { tags: 'long' }, async () => {
  const { tlsCert, tlsKey } = makeCertificate();
  const https = { cert: readFileSync(tlsCert), key: readFileSync(tlsKey) };
  const vite = await createServer({
    root: scratchFolder(),
    mode: 'development',
    configFile: false,
    logLevel: 'silent',
    plugins: [snakepit({ games: resolve('examples/pong.js'), server: { database: 'off' } })],
    server: { host: '127.0.0.1', port: 0, https },
  });
  onTestFinished(() => vite.close());
  await vite.listen();
  const session = http2.connect(vite.resolvedUrls.local[0], { ca: https.cert });
  onTestFinished(() => session.destroy());
  const textAt = (path) => text(session.request({ ':path': path }));
  expect(JSON.parse(await textAt('/api/info')).games).toEqual(['pong']);
  expect(await textAt('/__snakepit')).toContain('Snakepit workbench');
});

test('a move that fails halfway is undone, and a bot that throws pauses its room', {
  tags: 'long',
}, async () => {
  const broken = COUNT.replace('reply(state.total);', 'if (move.add > 9) no.such;').replace(
    '{ add: 1 }',
    'one',
  );
  const project = await startProject({ 'src/game.ts': broken });
  const client = await sdkClient(project.url);
  const room = await client.create();
  await expect(room.ask({ add: 10 })).rejects.toThrow('could not take that');
  await project.save('if (move.add > 9) no.such;', '');
  await room.addBot();
  await room.ask({ add: 1 });
  await expect.poll(() => project.trouble.problem?.message).toContain('one is not defined');
  await project.save('? one', '? { add: 1 }');
  expect((await until(room, ({ total }) => total > 1)).total).toBe(2);
});

test('a game that lasts for days keeps its rooms through a restart of Vite', { tags: 'long' }, async () => {
  const lasting = COUNT.replace('turnBased: true,', 'turnBased: true, room: { keepDays: 1 },');
  const project = await startProject({ 'src/game.ts': lasting }, { server: { database: 'sqlite' } });
  const { room } = await play(project, { account: true });
  await room.ask({ add: 3 });
  await project.vite.restart();
  const client = await sdkClient(`http://127.0.0.1:${project.vite.httpServer.address().port}`);
  const again = await client.resume(room.resumeToken);
  expect(await again.ask({ add: 1 })).toBe(4);
});
