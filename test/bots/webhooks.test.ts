import { expect, test } from 'vitest';
import { readSettings } from '../../server/config/setting.js';
import { createLog } from '../../server/log.js';
import { testGame } from '../../server/simulation/test-kit.js';
import { botSettings, createWebhooks } from '../../server/snake/bots/webhooks/index.js';
import { createSnakeGame } from '../../server/snake/index.js';
import { nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { moving, startBot } from './bot-server.js';

const webhooksFor = (given) =>
  createWebhooks(readSettings(botSettings, { botTimeout: 10_000, ...given }), createLog('silent'));

/** Plays as a room would, and passes the state through JSON at every chance. */
async function playUntil(isDone, bot, options, pausedSeconds = () => 0) {
  const game = createSnakeGame({ maxBots: 16, webhooks: webhooksFor({ bot }) });
  const room = testGame(game, {
    mode: 'battlesnake',
    tickRate: 1,
    webhookBots: Object.keys(bot),
    ...options,
  });
  const views = [];
  do {
    views.push(room.step());
    const asking = game.remotePlayers.ask(room.state, new AbortController().signal);
    room.handOver();
    (await asking)?.(room.state);
    room.handOver(pausedSeconds(views.at(-1)));
  } while (!isDone(views.at(-1)));
  return views;
}

const isOver = ({ match }) => match.phase === 'over';

test('a bot hears nothing of the count after a pause', async () => {
  const turnsHeard = async (pausedSeconds) => {
    const { url, heard } = await startBot(moving('down'));
    const { length } = await playUntil(isOver, { mine: url }, {}, pausedSeconds);
    return { length, turns: heard.map(({ path, body }) => [path, body?.turn, body?.you?.head]) };
  };
  const steady = await turnsHeard();
  const paused = await turnsHeard(({ tick }) => (tick === 4 ? 9 : 0));
  expect(paused).toEqual({ ...steady, length: steady.length + 3 });
});

test('a bot hears of teams as squads', async () => {
  const { url, heard } = await startBot(moving('down'));
  await playUntil(isOver, { mine: url }, { mode: 'rounds', teams: 2, bots: 3, width: 7, height: 7 });
  const { game, board } = heard[1].body;
  expect(board.snakes.map(({ squad }) => squad).sort()).toEqual(['0', '0', '1', '1']);
  expect(game.ruleset.settings.squad.allowBodyCollisions).toBe(true);
});

test('a bot hears a whole game in Battlesnake’s terms', async () => {
  const { url, heard } = await startBot(moving('down', { shout: '🐍'.repeat(300) }));
  const views = await playUntil(isOver, { mine: `${url}/snake/?token=t` });
  const head = views[0].snakes[0].points[0];
  const turns = 11 - head.y;
  const paths = ['', 'start', ...Array(turns).fill('move'), 'end'].map((path) => `/snake/${path}?token=t`);
  expect(heard.map(({ path }) => path)).toEqual(paths);

  const [start, ...rest] = heard.slice(1).map(({ body }) => body);
  const at = { x: head.x, y: 10 - head.y };
  const you = {
    id: 'webhook:1',
    name: 'mine',
    latency: '0',
    health: 100,
    body: [at, at, at],
    head: at,
    length: 3,
    shout: '',
    squad: '',
    customizations: { color: '#123456', head: 'default', tail: 'default' },
  };
  const food = views[0].food.map(({ x, y }) => ({ x, y: 10 - y }));
  expect(start).toMatchObject({
    turn: 0,
    you,
    board: { width: 11, height: 11, snakes: [you], food, hazards: [] },
    game: { timeout: 10_000, ruleset: { name: 'solo', settings: { foodSpawnChance: 15, minimumFood: 1 } } },
  });
  expect(rest.map(({ turn }) => turn)).toEqual([...Array(turns + 1).keys()]);
  expect(rest[1].you).toMatchObject({ health: 99, head: { x: at.x, y: at.y - 1 }, shout: '🐍'.repeat(256) });
  expect(rest.at(-1)).toMatchObject({
    game: { id: start.game.id },
    board: { snakes: [] },
    you: { id: you.id },
  });
});

test('a bot may reverse in battlesnake mode, to its death, but not in rounds', async () => {
  const { url } = await startBot((response, { turn }) => moving(turn === 0 ? 'up' : 'down')(response));
  const deathIn = async (mode) =>
    (await playUntil(isOver, { mine: url }, { mode, width: 11, height: 11 })).at(-1).deaths[0];
  expect(await deathIn('battlesnake')).toMatchObject({ cause: 'self' });
  expect(await deathIn('rounds')).toMatchObject({ cause: 'wall' });
});

test('in an arena each life is a game', async () => {
  const { url, heard } = await startBot(moving('up'));
  const bounds = () => heard.filter(({ path }) => /start|end/.test(path));
  await playUntil(() => bounds().length === 4, { mine: url }, { mode: 'arena', width: 8, height: 8 });
  expect(bounds().map(({ path }) => path)).toEqual(['/start', '/end', '/start', '/end']);
  expect(new Set(heard.slice(1).map(({ body }) => body.game.id)).size).toBe(2);
});

test('a bot that a change of options unseats hears the end of its game, once', async () => {
  const { url, heard } = await startBot(moving('up'));
  const game = createSnakeGame({ maxBots: 16, webhooks: webhooksFor({ bot: { mine: url } }) });
  const room = testGame(game, { wrap: true, webhookBots: ['mine'] });
  for (let tick = 1; tick <= 5; tick++) {
    if (tick === 3) game.configure(room.state, { options: game.options.parse({ wrap: true }), tickRate: 10 });
    room.step();
    (await game.remotePlayers.ask(room.state, new AbortController().signal))?.(room.state);
    room.handOver();
  }
  await game.remotePlayers.dismiss(room.state);
  expect(heard.map(({ path }) => path)).toEqual(['/', '/start', '/move', '/move', '/end']);
});

test('all bots are asked at once', async () => {
  const waiting = [];
  const answerTogether = (response) => {
    if (waiting.push(response) === 2) waiting.splice(0).forEach(moving('right'));
  };
  const [a, b] = await Promise.all([startBot(answerTogether), startBot(answerTogether)]);
  const views = await playUntil(({ snakes }) => snakes[0].health < 100, { a: a.url, b: b.url });
  expect(views.at(-1).snakes.map(({ direction }) => direction)).toEqual(['RIGHT', 'RIGHT']);
});

test.each([
  ['timeout', () => {}],
  ['timeout', (response) => response.write('{"move":')],
  ['unreachable', (response) => response.destroy()],
  ['unreachable', (response) => response.writeHead(101, { connection: 'upgrade', upgrade: 'other' }).end()],
  ['bad-status', (response) => response.writeHead(307, { location: '/elsewhere' }).end()],
  ['bad-status', (response) => moving('left')(response.writeHead(500))],
  ['bad-answer', (response) => response.end('<html>')],
  ['bad-answer', (response) => response.end('null')],
  ['bad-answer', moving('sideways')],
  ['too-large', moving('left', { shout: 'a'.repeat(1_000_000) })],
])('a failure is named: %s', async (failure, onMove) => {
  const { url, heard } = await startBot(onMove);
  const { bots } = webhooksFor({ bot: { mine: url }, ...(failure === 'timeout' && { botTimeout: 100 }) });
  const { direction, error } = await bots.get('mine').tell('move', '{}', new AbortController().signal);
  expect([direction, error.failure]).toEqual([undefined, failure]);
  expect(error.message).not.toContain('127.0.0.1');
  expect(heard.filter(({ path }) => path !== '/move')).toEqual([]);
});

test('only so many requests to one bot are open, and a room that stops gives its own up', async () => {
  const { url, heard } = await startBot(() => {});
  const bot = webhooksFor({ bot: { mine: url } }).bots.get('mine');
  const rooms = Array.from({ length: 65 }, () => new AbortController());
  const replies = rooms.map(({ signal }) => bot.tell('move', '{}', signal));
  expect((await replies[64]).error.failure).toBe('busy');
  await expect.poll(() => heard.length).toBe(64);
  for (const room of rooms) room.abort();
  await Promise.all(replies);
  expect((await bot.tell('end', '{}', new AbortController().signal)).error).toBeUndefined();
});

test('failing bots repeat their last move, at first up, and clients never see a URL', async () => {
  const thenBadly =
    (fail) =>
    (response, { turn }) =>
      (turn === 0 ? moving('right') : fail)(response);
  const bots = {
    down: await startBot(moving('left')),
    slow: await startBot(thenBadly(() => {})),
    redirecting: await startBot(thenBadly((response) => response.writeHead(302, { location: '/' }).end())),
    nonsense: await startBot(thenBadly((response) => response.end('{'))),
    huge: await startBot(thenBadly(moving('down', { shout: 'a'.repeat(1_000_000) }))),
  };
  const { url } = await startServer({
    bot: Object.entries(bots).map(([name, bot]) => `${name}=${bot.url}`),
    botTimeout: 700,
  });
  const watcher = await plainClient(url);
  bots.down.stop();
  const create = {
    mode: 'arena',
    wrap: true,
    width: 200,
    height: 200,
    tickRate: 60,
    webhookBots: Object.keys(bots),
    seed: 1,
  };
  await watcher.join({ create, spectate: true });
  await watcher.first('tick', ({ tick }) => tick === 4);
  const directions = watcher.all('tick').map(({ snakes }) => snakes.map(({ direction }) => direction));
  expect(directions[1]).not.toEqual(directions[0]);
  expect(directions.slice(2, 4)).toEqual([directions[1], directions[1]]);
  expect(JSON.stringify(watcher.heard)).not.toContain('127.0.0.1');

  const views = await playUntil(isOver, { down: bots.down.url });
  expect(views.at(-1).deaths).toMatchObject([
    { cause: 'wall', at: { x: views[0].snakes[0].points[0].x, y: -1 } },
  ]);
});

test('a room waits for its bot while another room ticks on', async () => {
  const held = [];
  const bot = await startBot((response) => held.push(response));
  const { url } = await startServer({ bot: { mine: bot.url }, botTimeout: 20_000 });
  const [first, second] = await Promise.all([sdkClient(url), sdkClient(url)]);
  const waiting = await first.create({ tickRate: 60, webhookBots: ['mine'] });
  await expect.poll(() => held.length).toBe(1);
  await nextEvent(await second.create({ tickRate: 60 }), 'tick', ({ tick }) => tick > 10);
  expect(waiting.state.tick).toBe(1);
  moving('up')(held[0]);
  expect((await nextEvent(waiting, 'tick')).tick).toBe(2);
});

/** A room whose bot is in the middle of a round, and stays alive. */
async function roomInRound(serverOptions) {
  const bot = await startBot(moving('up'));
  const options = { bot: { mine: bot.url }, botTimeout: 10_000, ...serverOptions };
  const { server, url } = await startServer(options);
  const create = { mode: 'rounds', wrap: true, food: 0, tickRate: 30, webhookBots: ['mine'] };
  const room = await (await sdkClient(url)).create(create, { spectate: true });
  await expect.poll(() => bot.heard.length, { timeout: 20_000 }).toBeGreaterThan(3);
  const gamesAt = (path) =>
    bot.heard.filter((request) => request.path === path).map(({ body }) => body.game.id);
  return { server, room, options, gamesAt };
}

test('a bot hears /end when its room closes in a round, and a stopping server waits for that', async () => {
  const [closed, stopped] = await Promise.all([roomInRound(), roomInRound()]);
  await closed.server.closeRoom(closed.room.key);
  await expect.poll(() => closed.gamesAt('/end')).toEqual(closed.gamesAt('/start'));
  await stopped.server.close();
  expect(stopped.gamesAt('/end')).toEqual([stopped.gamesAt('/start')[0]]);
});

test('a room that is handed over goes on with the same game, and ends it only when it closes', async () => {
  const { server, room, options, gamesAt } = await roomInRound({ keepRooms: true, dataDir: scratchFolder() });
  await server.close();
  expect(gamesAt('/end')).toEqual([]);
  const next = await startServer(options);
  await next.server.closeRoom(room.key);
  await expect.poll(() => gamesAt('/end')).toEqual([gamesAt('/start')[0]]);
});

test.each([
  ['http://127.0.0.1:1/?a=b', 'must be NAME=URL'],
  ['mine=127.0.0.1:1', 'must be a URL that starts with http://'],
  [['a=http://127.0.0.1:1', 'a=http://127.0.0.1:2'], 'names "a" twice'],
])('--bot %s is refused', (bot, message) => {
  expect(() => readSettings(botSettings, { bot })).toThrow(`--bot (SNAKEPIT_BOT) ${message}`);
});
