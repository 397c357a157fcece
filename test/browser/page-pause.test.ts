import { describe, expect, test } from 'vitest';
import {
  board,
  button,
  createRoom,
  ENDLESS,
  heading,
  joinAs,
  keyOf,
  spawn,
  startRoom,
  stateWhere,
  ticks,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { scratchFolder, sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();

describe.skipIf(!hasChromium)('the page, when the game waits', { timeout: 90_000 }, () => {
  test('says that a stopped server is down, and counts to three when it is back', {
    tags: ['long'],
  }, async () => {
    const kept = { keepRooms: true, dataDir: scratchFolder() };
    const first = await startServer(kept);
    const link = await cable(first.port);
    const creator = await (await sdkClient(first.url)).create(ENDLESS);
    const page = await visit(`${link.url}/?room=${creator.key}`);
    await spawn(page);
    await creator.publish('snake:count', { until: 1e9 });
    await creator.leave();
    await first.server.close();
    await page.getByText('The server is restarting or down').waitFor();
    expect(await page.locator('.countdown').count()).toBe(0);

    link.plugIn((await startServer(kept)).port);
    const count = page.locator('.countdown');
    await count.getByText('Get ready').waitFor();
    await count.getByText('1').waitFor();
    await count.waitFor({ state: 'hidden' });
    expect(await page.locator('.link-notice').textContent()).toBe('');
  });

  test('brings someone who was alone in a listed room back to it, after the seat has run out', {
    tags: 'long',
  }, async () => {
    const { url, port } = await startServer({ resumeSeconds: 1 });
    const link = await cable(port);
    const lobby = await sdkClient(url);
    const listed = async () => (await lobby.rooms()).map(({ key }) => key);
    const page = await visit(link.url);
    const key = keyOf(await createRoom(page, () => page.getByLabel('List in the lobby').check()));
    await expect.poll(listed).toEqual([key]);
    await board(page).waitFor();

    link.unplug();
    await page.getByText('The server is down, or can’t be reached from here').waitFor();
    await expect.poll(listed).toEqual([]);
    link.plugIn();
    await expect.poll(listed).toEqual([key]);
    await spawn(page);
    expect(keyOf(page.url())).toBe(key);
  });

  test('leads to a new arena when quick play’s has gone, after a lost link or a reload', {
    tags: 'long',
  }, async () => {
    const link = await cable((await startServer()).port);
    const page = await visit(link.url);
    await button(page, 'Quick play').click();
    for (const reloads of [false, true]) {
      await board(page).waitFor();
      const address = page.url();
      link.unplug();
      if (reloads) await page.goto('about:blank');
      else await page.getByText('The server is down, or can’t be reached from here').waitFor();
      link.plugIn((await startServer()).port);
      if (reloads) await page.goto(address);
      await page.waitForURL(({ href }) => ![null, keyOf(address)].includes(keyOf(href)));
      expect(await page.locator('.toasts p').textContent()).toContain('this is a new arena');
    }
  });

  test('holds the bots while the options are open, and lets a player take ready back', {
    tags: ['long'],
  }, async () => {
    const { url, watcher, link } = await startRoom({ mode: 'rounds', tickRate: 5 });
    const page = await visit(link);
    await button(page, 'I’m ready').waitFor();
    const { id } = (await stateWhere(watcher, ({ match }) => match.players.length > 0)).match.players[0];
    const readiness = (isReady) => stateWhere(watcher, ({ match }) => match.players[0].ready === isReady);
    await joinAs(url, watcher.key, 'Idler');
    await watcher.configure({ bots: 2 });
    await watcher.makeHost(id);
    await stateWhere(watcher, ({ match }) => match.until !== null);

    await heading(page, 'Rounds').click();
    expect((await ticks(watcher, 3)).match.players[0].ready).toBe(false);
    await button(page, 'I’m ready').click();
    await readiness(true);
    await button(page, 'I’m not ready').click();
    await readiness(false);
    await button(page, 'I’m ready').click();
    await button(page, 'I’m not ready').waitFor();

    await button(page, 'Room options').click();
    await readiness(false);
    // Longer than one request to wait lasts.
    expect((await ticks(watcher, 30)).match).toMatchObject({ phase: 'lobby', until: null });
    await page.keyboard.press('Escape');
    await readiness(true);
  });

  test('does not call it a draw when someone dies alone', { tags: 'long' }, async () => {
    const { watcher, link } = await startRoom({ mode: 'rounds', width: 8, height: 8, food: 0 });
    const page = await visit(link);
    await button(page, 'I’m ready').click();
    await stateWhere(watcher, ({ match }) => match.players[0]?.ready);
    await watcher.start();
    await button(page, 'Rematch').waitFor();
    expect(await page.locator('.card h2').textContent()).toBe('Round over');
  });
});
