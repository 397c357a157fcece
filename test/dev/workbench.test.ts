// The workbench's routes, with SDK clients in place of its pages.
import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rerun } from '../../dist/server/index.js';
import { http, sdkClient, startServer } from '../support/server.js';
import { COUNT, startProject, stillTick, until } from './project.js';

async function startBench(files = {}, options = {}) {
  const project = await startProject(files, options);
  const post = (route, body) => http(`${project.url}/__snakepit/api/${route}`, { method: 'POST', body });
  const asked = {};
  async function look(act = undefined) {
    const { body } = await post('look', { ...asked, act: typeof act === 'string' ? { type: act } : act });
    if (body.error) throw new Error(body.error.message);
    return { ...body.match, notice: body.notice };
  }
  async function join(name) {
    const client = await sdkClient(project.url, { name });
    return { client, room: await client.quickPlay() };
  }
  return Object.assign(project, { post, asked, look, join, seek: (tick) => look({ type: 'seek', tick }) });
}

const linesOf = ({ log }) => log.map(({ type, text }) => `${type} ${text}`.trim());

test('it pauses and steps, shows the inside of a tick, and goes on from the past with those who are there now', async () => {
  const bench = await startBench();
  const ada = await bench.join('Ada');
  await until(ada.room, ({ tick }) => tick > 2);
  const { tick } = await bench.look('pause');
  ada.room.input(3);
  expect(await stillTick(ada.client, ada.room)).toBe(tick);
  expect(await bench.look()).toMatchObject({ isPaused: true, waitingMoves: 1 });

  await bench.look('step');
  const stepped = await bench.look('step');
  expect(stepped).toMatchObject({
    tick: tick + 2,
    state: { now: { secret: 'hidden', runners: [{ x: 6 }] }, before: { runners: [{ x: 3 }] } },
  });
  expect(stepped.view.now).toEqual(await until(ada.room, (state) => state.tick === tick + 2));
  expect(linesOf(stepped)).toEqual(['emit {event: "turned", data: 3}', 'input 3', 'join "Ada"']);
  expect(stepped.costs.at(-1)).toMatchObject({
    tick: tick + 2,
    bytes: expect.toSatisfy((bytes) => bytes > 9),
  });
  const changing = stepped.fields.filter(({ changed }) => changed > 0).map(({ name }) => name);
  expect([changing.sort(), stepped.fields.length]).toEqual([['runners', 'steps'], 3]);

  const bob = await bench.join('Bob');
  await bench.look('add bot');
  await bench.save('1', '10', 'src/speed.js');
  expect((await bench.look('step')).state.now.runners.map(({ x }) => x)).toEqual([36, 0, 10]);

  // The past keeps the rules that it was played by.
  const past = await bench.seek(tick + 1);
  expect(past).toMatchObject({ isPast: true, last: tick + 3, players: [{ name: 'Ada' }] });
  expect(past.warning).toBeUndefined();
  for (const { room } of [ada, bob])
    expect(await until(room, (state) => state.tick === tick + 1)).toMatchObject({
      speed: 1,
      runners: [{ x: 3 }],
    });
  await bench.look('now');
  await until(ada.room, (state) => state.tick === tick + 3);

  await bench.seek(tick + 1);
  await bench.look('play');
  const later = await until(ada.room, (state) => state.tick > tick + 5);
  const ticks = later.tick - tick - 1;
  expect(later.runners.map(({ id, x }) => [id, x])).toEqual([
    [ada.room.playerId, 3 + 30 * ticks],
    [bob.room.playerId, 0],
    ['bot-1', 10 * ticks],
  ]);
  expect((await bench.seek(tick + 3)).state.now.runners[0].x).toBe(63);
  expect((await bench.seek(tick)).state.now.runners).toMatchObject([{ x: 0 }]);
  await bench.post('release', '');
  await until(ada.room, (state) => state.tick > later.tick + 2);
});

test('a paused turn-based game holds its moves, its bots and its wake, and a step plays one of them', {
  tags: 'long',
}, async () => {
  const bench = await startBench({ 'src/game.ts': COUNT });
  const { room, client } = await bench.join('Ada');
  await bench.look('add bot');
  await bench.look('pause');
  const answers = [room.ask({ wake: 0.05 }), room.ask({ add: -1 }).catch(String), room.ask({ add: 1 })];
  await stillTick(client, room);
  await bench.look('step');
  await stillTick(client, room);
  const views = [];
  for (let steps = 0; steps < 3; steps++) views.push((await bench.look('step')).view.now);
  expect(views).toMatchObject([
    { total: 1, wakes: 0, hand: [7] },
    { total: 2, wakes: 0 },
    { total: 2, wakes: 1 },
  ]);
  expect(await Promise.all(answers)).toMatchObject([undefined, /Only upwards/, 1]);
  bench.asked.viewer = null;
  const look = await bench.look();
  expect(look.view.now.hand).toBeUndefined();
  expect(linesOf(look)).toContain('refused "Only upwards."');
});

test('a saved test fails with the error that paused the room, and passes once that is mended', async () => {
  const broken = COUNT.replace('state.wakes += 1;', 'state.wakes += 1; if (state.total > 5) state.no.such;');
  const bench = await startBench({ 'src/game.ts': broken });
  const { room } = await bench.join('Ada');
  await room.ask({ add: 2 });
  expect((await bench.look('save test')).notice).toBe(
    'Saved src/journals/count-tick-2.test.ts, with its journal.',
  );
  await bench.look('save test');
  await room.ask({ add: 4 });
  await bench.look('save test');

  await bench.seek(0);
  await expect(bench.look('save test')).rejects.toThrow('played nothing');

  const folder = join(bench.root, 'src/journals');
  const journals = readdirSync(folder).filter((name) => name.endsWith('.json'));
  expect(journals.sort()).toEqual(['count-tick-2-2.json', 'count-tick-2-3.json', 'count-tick-2.json']);
  const [, failing, early] = journals.map((name) => readFileSync(join(folder, name), 'utf8'));
  const gameOf = (source) => new Function(source.replace('export default', 'return'))();
  expect(rerun(gameOf(broken), early).state.total).toBe(2);
  expect(() => rerun(gameOf(broken), failing)).toThrow('such');
  expect(rerun(gameOf(COUNT), failing).view).toMatchObject({ tick: 3, total: 6 });
});

test("a production journal opens, the pages take its players' parts, and play goes on from it", {
  tags: 'long',
}, async () => {
  const game = new Function(COUNT.replace('export default', 'return'))();
  const production = await startServer({ journal: true, adminKey: 'key' }, (server) => server.register(game));
  const played = await (await sdkClient(production.url, { name: 'Far' })).create({ game: 'count' });
  for (const add of [10, 20, 30]) await played.ask({ add });
  const response = await fetch(`${production.url}/api/admin/rooms/${played.info.id}/journal`, {
    headers: { authorization: 'Bearer key' },
  });
  const journal = await response.text();

  const bench = await startBench({ 'src/game.ts': COUNT });
  const { room } = await bench.join('Ada');
  expect((await bench.post('journal', journal.slice(0, -40))).body.error.message).toMatch(/damaged/);
  bench.asked.match = (await bench.post('journal?name=bug.json', journal)).body.id;
  bench.asked.stage = room.info.id;
  const end = await bench.look();
  expect(end).toMatchObject({
    label: 'bug.json',
    tick: 4,
    players: [{ name: 'Far' }],
    state: { now: { total: 60 } },
  });
  expect(linesOf(end)).toContain('input {add: 20}');
  await bench.seek(3);
  expect(await until(room, ({ total }) => total === 30)).toMatchObject({ hand: [7] });

  await bench.save('+= move.add', '+= 2 * move.add');
  expect(await bench.look()).toMatchObject({ warning: /tick/, state: { now: { total: 60 } }, tick: 3 });
  expect(await bench.look('play')).toMatchObject({ id: room.info.id, isPaused: false });
  expect(await room.ask({ add: 1 })).toBe(62);
  bench.asked.match = room.info.id;
  expect(Object.keys((await bench.look()).state.now.hands)).toEqual([room.playerId]);
});

test('it answers only its own page on this machine, unless it is opened to the network', async () => {
  const statusOf = (url, headers) =>
    new Promise((done) =>
      get(`${url}/__snakepit`, { headers }, (response) => done(response.resume().statusCode)),
    );
  const bench = await startBench();
  const look = (headers, body = '{}') =>
    http(`${bench.url}/__snakepit/api/look`, { method: 'POST', headers, body });
  const page = await http(`${bench.url}/__snakepit`, { headers: { origin: bench.url } });
  expect(page.body).toContain('Snakepit workbench');
  expect(page.headers.get('content-security-policy')).toContain("frame-ancestors 'none'");
  expect(page.headers.has('access-control-allow-origin')).toBe(false);
  for (const headers of [
    { origin: 'http://localhost:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'same-site' },
  ])
    expect((await look(headers)).status).toBe(403);
  const strangers = [{ host: '192.0.2.7' }, { 'x-forwarded-for': '192.0.2.7' }];
  for (const headers of strangers) expect(await statusOf(bench.url, headers)).toBe(403);
  expect(await statusOf(bench.url, { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' })).toBe(
    200,
  );
  expect((await look({}, '{')).status).toBe(400);
  expect((await look({}, '{"act": {"type": "seek"}}')).body.error.message).toContain('act.tick');
  expect((await look({}, ' '.repeat(5000))).status).toBe(413);
  expect((await http(`${bench.url}/__snakepit/assets/..%2f..%2fsdk-script.js`)).status).toBe(404);

  const open = await startProject({}, { workbench: 'network' });
  for (const headers of strangers) expect(await statusOf(open.url, headers)).toBe(200);
  expect(await statusOf(open.url, { origin: 'http://localhost:1' })).toBe(403);
});

test('a past that comes out differently is called so, and a closed room stays to be looked at', {
  tags: 'long',
}, async () => {
  const bench = await startBench({ 'src/game.ts': COUNT.replace('+= move.add', '+= Math.random()') });
  const { room } = await bench.join('Ada');
  for (let moves = 0; moves < 3; moves++) await room.ask({ add: 1 });
  const past = await bench.seek(2);
  expect(past.warning).toMatch(/Math\.random.*state\.total/);
  expect((await bench.look()).state).toEqual(past.state);
  await room.leave();
  expect(await bench.look()).toMatchObject({ kind: 'closed', hasStage: false, tick: 5 });
  expect((await bench.seek(1)).players).toMatchObject([{ name: 'Ada' }]);
  await expect(bench.look('play')).rejects.toThrow('takes an open room');
});
