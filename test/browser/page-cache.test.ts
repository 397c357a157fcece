// The Back button, with the browser's cache of whole pages on, as players have it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { hasChromium, launchBrowser, leaveForCache, openPage } from '../support/browser.js';
import { nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

describe.skipIf(!hasChromium)('a page that comes back from the cache', { tags: 'long' }, () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchBrowser([], [], { pageCache: true });
  });
  afterAll(() => browser.close());

  async function play({ onHide = '', how = '{}', resumeSeconds = 30 }) {
    const folder = scratchFolder();
    const { url, server } = await startServer({ static: folder, resumeSeconds });
    const { key } = await server.createRoom();
    writeFileSync(
      join(folder, 'index.html'),
      `<script src="snakepit.js"></script><script type="module">
        addEventListener('pagehide', () => { ${onHide} });
        window.client = await Snakepit.connect('/', ${how});
        window.room = await client.join('${key}');
      </script>`,
    );
    const other = await (await sdkClient(url)).join(key);
    const page = await openPage(browser, url);
    const seat = () =>
      page.evaluate('window.room?.status === "connected" && room.playerId').catch(() => false);
    await expect.poll(seat).toBeTruthy();
    const ticks = () => page.evaluate('new Promise((resolve) => room.on("tick", () => resolve(true)))');
    return { page, other, seat, ticks, first: await seat() };
  }

  test('plays on in its seat', async () => {
    const { page, seat, ticks, first } = await play({});
    await (await leaveForCache(page))();
    expect(await ticks()).toBe(true);
    expect(await seat()).toBe(first);
  });

  test.each([
    ['left its room', { onHide: 'room.leave()' }],
    ['closed its client', { onHide: 'client.close()' }],
    ['has lost its seat meanwhile', { resumeSeconds: 0.2 }],
  ])('starts afresh if it %s', async (_what, options) => {
    const { page, other, seat, ticks, first } = await play(options);
    const gone = nextEvent(other, 'playerLeft');
    const goBack = await leaveForCache(page);
    if ('resumeSeconds' in options) await gone;
    await goBack();
    await expect.poll(async () => [first, false].includes(await seat()), { timeout: 15_000 }).toBe(false);
    expect(await ticks()).toBe(true);
  });

  test('is left to itself with reloadOnReturn: false', async () => {
    const { page, other } = await play({ resumeSeconds: 0.2, how: '{ reloadOnReturn: false }' });
    const gone = nextEvent(other, 'playerLeft');
    await page.evaluate(
      `navigation.onnavigate = ({ navigationType }) => { window.last = navigationType; }, 0`,
    );
    const goBack = await leaveForCache(page);
    await gone;
    await goBack();
    await expect.poll(() => page.evaluate('room.status')).toBe('closed');
    expect(await page.evaluate('window.last')).not.toBe('reload');
  });
});
