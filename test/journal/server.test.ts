import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { rerun, snakeGame } from '../../server/index.js';
import { readJournal } from '../../server/journal/file.js';
import { JournalFolder } from '../../server/journal/folder.js';
import { moving, startBot } from '../bots/bot-server.js';
import { onEveryBackend } from '../support/backends.js';
import { hasChromium, launchBrowser, openPage } from '../support/browser.js';
import { startNode } from '../support/process.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { http, nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';
import registerGames, { drift, remote, timed } from './games.js';

const adminKey = 'the-admin-key';
const options = { journal: true, adminKey };
const routeOf = (url, id) => `${url}/api/admin/rooms/${id}/journal`;
const ticks = (room, count) => {
  const until = room.state.tick + count;
  return nextEvent(room, 'tick', ({ tick }) => tick >= until);
};

async function journalOf(url, room) {
  const response = await fetch(routeOf(url, room.id), { headers: { authorization: `Bearer ${adminKey}` } });
  expect(response.status).toBe(200);
  return response.text();
}

onEveryBackend('the route', (start) => {
  test('gives the operator what the players saw, through any node', async () => {
    const { here, there } = await start(options, registerGames);
    const ada = await (await sdkClient(there)).create({ game: 'drift' });
    const bob = await (await sdkClient(here)).join(ada.key);
    await ada.addBot();
    await bob.ask({ row: 3 });
    await expect(ada.ask({ refuse: true })).rejects.toThrow('Not now.');
    const seen = structuredClone(await ticks(ada, 10));
    expect(rerun(drift, await journalOf(here, ada), { toTick: seen.tick }).view).toEqual(seen);
    expect(rerun(drift, await journalOf(there, ada)).bots).toEqual(['bot-1']);

    const { headers } = await http(routeOf(here, ada.id), { key: adminKey });
    expect(headers.get('content-disposition')).toMatch(/^attachment; filename=.*\.journal\.json/);
    expect((await http(routeOf(here, ada.id))).status).toBe(401);
    expect((await http(routeOf(here, 'nowhere'), { key: adminKey })).body.error.code).toBe('no-such-room');
  });

  test('names the flag where it is missing', async () => {
    const { here, there } = await start({ adminKey });
    const room = await (await sdkClient(there)).create();
    const { status, body } = await http(routeOf(here, room.id), { key: adminKey });
    expect([status, body.error.message]).toEqual([404, expect.stringContaining('--journal')]);
  });
});

test('it holds no key or token, even those that a player gives to the game', async () => {
  const masterKey = 'the-master-key';
  const { url } = await startServer(
    { ...options, masterKey, allowGuests: true, database: 'sqlite' },
    registerGames,
  );
  const { token } = (
    await http(`${url}/api/sessions`, { method: 'POST', key: masterKey, body: { user: 'u1' } })
  ).body;
  const password = 'swordfish';
  const ada = await (await sdkClient(url, { token })).create(
    { game: 'drift', password },
    { data: { password } },
  );
  const guest = await sdkClient(url, { account: true });
  const bob = await guest.join(ada.key, { data: { password, key: guest.account.key } });
  const secrets = [
    token,
    password,
    ada.key,
    ada.resumeToken,
    bob.resumeToken.split('.')[2],
    masterKey,
    adminKey,
  ];
  await bob.ask({ say: `Look: ${secrets.join(' and ')}!` });
  const text = await journalOf(url, ada);
  for (const secret of [...secrets, guest.account.key]) expect(text).not.toContain(secret);
  const { boats, heard } = rerun(drift, text).state;
  expect(Object.values(boats)).toMatchObject([{ user: 'u1' }, { account: { id: guest.account.id } }]);
  expect(heard[0]).toMatch(/^Look: <secret token> and <secret password> and /);
});

test('snake reruns with the answers of a webhook bot, and after a restart', async () => {
  const ways = ['up', 'left', 'up', 'right'];
  const bot = await startBot((response, { turn }) => moving(ways[turn % 4])(response));
  const kept = {
    ...options,
    keepRooms: true,
    dataDir: scratchFolder(),
    bot: { mine: `${bot.url}/?token=t0p` },
    botTimeout: 10_000,
  };
  const first = await startServer(kept);
  const create = { wrap: true, tickRate: 60, bots: 2, webhookBots: ['mine'] };
  const room = await (await sdkClient(first.url)).create(create);
  async function rerunsAsSeen(url) {
    await ticks(room, 10);
    // The bot is asked only while it has a snake.
    await nextEvent(room, 'tick', ({ snakes }) => snakes.some(({ id }) => id === 'webhook:1'));
    const seen = structuredClone(await ticks(room, 10));
    const text = await journalOf(url, room);
    expect(text).not.toContain('t0p');
    expect(text).toContain('"answers"');
    expect(rerun(snakeGame, text, { toTick: seen.tick }).view).toEqual(seen);
    return rerun(snakeGame, text).view.tick;
  }
  const lastTick = await rerunsAsSeen(first.url);
  await first.server.close();
  const next = await startServer({ ...kept, port: first.port });
  await rerunsAsSeen(next.url);
  expect(readJournal(await journalOf(next.url, room)).stretches[0].saved.tick).toBeGreaterThanOrEqual(
    lastTick,
  );
});

test.skipIf(!hasRedis)('a room that is handed over has a journal on its new node', async () => {
  const { url: redis } = await startRedis();
  const start = () => startServer({ ...options, redis }, registerGames);
  const [leaving, staying] = [await start(), await start()];
  const host = await (await sdkClient(leaving.url)).create({ game: 'drift' });
  const room = await (await sdkClient(staying.url)).join(host.key);
  await host.addBot();
  const before = (await ticks(room, 5)).tick;
  await leaving.server.close();
  const seen = structuredClone(await ticks(room, 30));
  const text = await journalOf(staying.url, room);
  expect(readJournal(text).stretches[0].saved.tick).toBeGreaterThanOrEqual(before);
  const again = rerun(drift, text, { toTick: seen.tick });
  expect([again.view, again.bots]).toEqual([seen, ['bot-1']]);
  expect(rerun(drift, text).state.paused).toBeGreaterThan(0);
});

test("any game's remote players are not asked again", async () => {
  const { url } = await startServer(options, registerGames);
  const room = await (await sdkClient(url)).create({ game: 'remote' });
  const seen = structuredClone(await ticks(room, 5));
  const text = await journalOf(url, room);
  expect(rerun(remote, text, { toTick: seen.tick }).view).toEqual(seen);
  expect(rerun(remote, text).state.heard.slice(0, 3)).toEqual(['calm', { from: [1, 2] }, 'calm']);
});

test('a turn-based room reruns with the time that was left of its wake', async () => {
  const { url } = await startServer(options, registerGames);
  const room = await (await sdkClient(url)).create({ game: 'timed' });
  await room.ask(50);
  const woken = nextEvent(room, 'tick', ({ wakes }) => wakes === 1);
  await room.ask(0);
  await woken;
  await room.ask(50);
  const again = rerun(timed, await journalOf(url, room));
  expect(again.view).toEqual(room.state);
  expect(again.state.left[1]).toBeGreaterThan(30);
  expect(again.wakeIn).toBeGreaterThan(30);
});

test('a game that fails writes its journal, and the log names the file', async () => {
  const node = await startNode(['--journal', '--plugin', 'test/journal/games.js']);
  for (const [sink, message] of Object.entries({
    step: 'The boat sank.',
    view: 'The boat is out of sight.',
  })) {
    const room = await (await sdkClient(node.url)).create({ game: 'drift' });
    room.input({ sink });
    const [, path] = await node.printed(new RegExp(`"journal":"([^"]*${room.id}[^"]*)"`));
    expect(statSync(path).mode & 0o077).toBe(0);
    expect(() => rerun(drift, readFileSync(path, 'utf8'))).toThrow(new TypeError(message));
  }
});

test('the folder keeps the latest files, at a bounded pace, and says why it wrote none', () => {
  const dataDir = scratchFolder();
  const path = join(dataDir, 'journals');
  mkdirSync(path);
  for (const name of ['20200101-000000-old.journal.json', 'mine.journal.json'])
    writeFileSync(join(path, name), '');
  let now = performance.now();
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const folder = new JournalFolder(dataDir);
  const results = Array.from({ length: 25 }, (_, index) => folder.keep(`room${index}`, () => '{}'));
  expect(results.at(-1)).toEqual({ journalError: 'Too many games have failed of late.' });
  expect(readdirSync(path).filter((name) => !name.includes('room'))).toEqual(['mine.journal.json']);
  expect(readdirSync(path)).toHaveLength(21);
  const slow = new JournalFolder(dataDir);
  const takeLong = () => {
    now += 600;
    return '{}';
  };
  expect(slow.keep('large', takeLong)).toHaveProperty('journal');
  expect(slow.keep('next', takeLong)).toHaveProperty('journalError');
  const blocked = new JournalFolder(join(path, 'mine.journal.json'));
  expect(blocked.keep('room', () => '{}').journalError).toContain('ENOTDIR');
});

test.skipIf(!hasChromium)("the operator's page saves it", { tags: 'long' }, async () => {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  async function panelOf(given, viewport) {
    const { url } = await startServer(given, registerGames);
    const room = await (await sdkClient(url)).create({ game: 'drift' });
    const page = await openPage(browser, `${url}/admin`, { viewport });
    await page.getByLabel('Admin key').fill(adminKey);
    await page.keyboard.press('Enter');
    await page.getByRole('link', { name: room.id }).click();
    return { page, room, save: page.getByRole('button', { name: 'Save journal' }) };
  }
  const { page, room, save } = await panelOf(options, { width: 360, height: 700 });
  const [download] = await Promise.all([page.waitForEvent('download'), save.click()]);
  expect(download.suggestedFilename()).toContain(`${room.id}.journal.json`);
  expect(Object.keys(rerun(drift, readFileSync(await download.path())).state.boats)).toEqual([room.playerId]);
  await page.route('**/journal', (route) => route.abort());
  await save.click();
  await page.getByRole('alert').getByText('The server does not answer.').waitFor();

  const plain = await panelOf({ adminKey }, { width: 1200, height: 900 });
  await plain.page.getByText('Start the server with --journal').waitFor();
  expect(await plain.save.count()).toBe(0);
});
