import { once } from 'node:events';
import express from 'express';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { createServer } from '../../server/index.js';
import { prefixProxy } from '../page/prefix-proxy.js';
import { hasChromium, launchBrowser, openPage } from '../support/browser.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

const adminKey = 'sésame';
const MARKUP = '<img src=x onerror=alert(1)>';
const PHONE = { viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true };

const notes = {
  name: 'notes',
  setup: () => ({ desk: { [MARKUP]: MARKUP, count: 0 }, many: Array.from({ length: 250 }, (_, n) => n) }),
  step(state) {
    state.desk.count += 1;
  },
};

const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();

async function signIn(page, key = adminKey) {
  await page.getByLabel('Admin key').fill(key);
  await page.keyboard.press('Enter');
}

describe.skipIf(!hasChromium)("the operator's page", () => {
  let browser: Awaited<ReturnType<typeof launchBrowser>>;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  it.skipIf(!hasRedis)(
    'watches a room on another node, announces, removes and closes',
    { tags: 'long' },
    async () => {
      const { url: redis } = await startRedis();
      const start = () => startServer({ adminKey, redis }, (server) => server.register(notes));
      const [near, far] = [await start(), await start()];
      const page = await openPage(browser, `${near.url}/admin`, { viewport: { width: 1200, height: 900 } });
      await signIn(page, 'guess');
      await page.getByText('That is not the admin key.').waitFor();
      await signIn(page);
      await page.getByText('No room is open.').waitFor();

      (await sdkClient(far.url)).queue({ queue: 'duel' }).catch(() => {});
      const queues = page.getByRole('list', { name: 'Queues' });
      await queues.getByText(/^Queue snake\/duel 1 player waiting, the longest for \d+ s$/).waitFor();
      await queues.getByText('Queue snake/doubles no one waiting').waitFor();

      const ada = await (await sdkClient(far.url, { name: 'Ada' })).create({ game: 'notes' });
      await page.getByRole('link', { name: ada.id }).click();
      const troll = await (await sdkClient(near.url, { name: MARKUP })).join(ada.key);
      const members = page.getByRole('list', { name: 'Members' }).getByRole('listitem');
      await expect.poll(() => members.locator('.name').allTextContents()).toEqual(['Ada', MARKUP]);
      expect(await page.getByRole('list', { name: 'Nodes' }).getByRole('listitem').count()).toBe(2);
      const reading = (name) => page.getByRole('figure', { name }).locator('b').first().textContent();
      await expect.poll(() => reading('Players')).toBe('2');
      await expect.poll(async () => Number.parseFloat(await reading('Tick time'))).toBeGreaterThan(0);

      await page.locator('summary', { hasText: /^desk/ }).click();
      const count = async () =>
        Number(
          await page
            .locator('.tree p', { hasText: /^count/ })
            .locator('.is-number')
            .textContent(),
        );
      const before = await count();
      await expect.poll(count).toBeGreaterThan(before);
      expect(await page.locator('.children p').first().textContent()).toBe(`${MARKUP}"${MARKUP}"`);
      await page.locator('summary', { hasText: /^many/ }).click();
      await press(page, 'Show more of 250');
      expect(await page.locator('.children p').count()).toBe(2 + 200);
      expect(await page.locator('img').count()).toBe(0);
      expect(await page.content()).not.toContain(ada.key);

      const heard = nextEvent(ada, 'announcement');
      await press(page, 'Announce');
      await page.keyboard.type('Back in five');
      await press(page, 'Send');
      expect(await heard).toEqual({ text: 'Back in five' });
      await page.getByText('Sent to 2 members.').waitFor();

      const [kicked, closed] = [troll, ada].map((room) => nextEvent(room, 'removed'));
      await press(members.last(), 'Remove');
      await press(page.getByRole('dialog'), 'Remove');
      expect((await kicked).code).toBe('kicked');
      await expect.poll(() => members.count()).toBe(1);

      await page.reload();
      await press(page, 'Close room');
      await press(page.getByRole('dialog'), 'Cancel');
      expect(ada.status).toBe('connected');
      await press(page, 'Close room');
      await press(page.getByRole('dialog'), 'Close room');
      expect((await closed).code).toBe('room-closed');
      await page.getByText('No room is open.').waitFor();

      await near.server.close();
      await page.getByText('Out of date.').waitFor();
      await press(page, 'Sign out');
      expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
    },
    60_000,
  );

  it("pages and searches on a phone, on a host's app under a proxy's path", async () => {
    const app = express();
    const httpServer = app.listen(0, '127.0.0.1');
    const server = createServer({ adminKey, dataDir: scratchFolder(), logLevel: 'silent' });
    onTestFinished(() => server.close().then(() => httpServer.close().closeAllConnections()));
    await Promise.all([
      once(httpServer, 'listening'),
      server.attach(app, httpServer, { path: '/game', page: false }),
    ]);
    const rooms = await Promise.all(Array.from({ length: 60 }, () => server.createRoom({ game: 'relay' })));
    const { port } = httpServer.address();
    await (await sdkClient(`http://127.0.0.1:${port}/game`, { name: 'W'.repeat(32) })).join(rooms[7].key);
    const proxy = await prefixProxy(port, '/outer');
    const page = await openPage(browser, `${proxy.url}game/admin/`, PHONE);
    await signIn(page);

    const listed = () => page.locator('tbody a').allTextContents();
    const seen = [];
    for (const number of [1, 2, 3]) {
      await page.getByText(`Page ${number} of 3`).waitFor();
      seen.push(...(await listed()));
      if (number < 3) await press(page, 'Next');
    }
    expect(seen[0]).toBe(rooms[7].id);
    expect(seen.sort()).toEqual(rooms.map(({ id }) => id).sort());
    const width = () => page.evaluate(() => document.documentElement.scrollWidth);
    expect(await width()).toBe(360);

    await page.getByLabel('Search rooms').fill('www');
    await expect.poll(listed).toEqual([rooms[7].id]);
    await page.getByRole('cell', { name: 'relay' }).tap();
    await page.getByRole('button', { name: 'Remove' }).waitFor();
    expect([await page.getByLabel('Search rooms').isVisible(), await width()]).toEqual([false, 360]);
    await server.closeRoom(rooms[7].key);
    await page.getByText('This room is not open.').waitFor();
    await page.goBack();
    await page.getByText('No room matches.').waitFor();
    expect(proxy.strays).toEqual([]);
  }, 60_000);

  it("says what a server with no admin key lacks, and shares no file with the game's page", async () => {
    const { url } = await startServer();
    const asked = [];
    const prepare = (page) => page.on('request', (request) => asked.push(new URL(request.url()).pathname));
    const page = await openPage(browser, `${url}/admin`, { prepare });
    await signIn(page);
    await page.getByText('Start it with --admin-key.').waitFor();
    expect(asked.filter((path) => !/^(\/api)?\/admin/.test(path))).toEqual([]);
  });
});
