import { describe, expect, test } from 'vitest';
import { keptKey, openHistory, signedInAs, startLastingServer } from '../page/history.js';
import { ARABIC_NAME, checkScreen, choose, DEVICES, isInSight, LONG_NAME, press } from '../page/screens.js';
import {
  ARROWS,
  button,
  ENDLESS,
  heading,
  keyOf,
  leaderboard,
  ownTag,
  STEPS,
  spawn,
  stateWhere,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { freePort } from '../support/process.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();
const DAY_MS = 86_400_000;
const boards = (page) => page.getByRole('region', { name: 'Leaderboards' });
const rows = (page) => boards(page).getByRole('listitem');
const dialog = (page, name) => page.getByRole('dialog', { name });

function turnToFood({ points: [head, neck] }, food) {
  const distance = ([x, y]) =>
    Math.min(...food.map((each) => Math.abs(each.x - head.x - x) + Math.abs(each.y - head.y - y)));
  const ways = Object.entries(STEPS).filter(([, [x, y]]) => head.x + x !== neck.x || head.y + y !== neck.y);
  return ways.sort(([, a], [, b]) => distance(a) - distance(b))[0][0];
}

async function playInTwoClicks(page) {
  await button(page, 'Quick play').click();
  await button(page, 'Play').click();
  await ownTag(page).waitFor();
}

describe.skipIf(!hasChromium)("the page's account", { timeout: 120_000 }, () => {
  test('is made unseen, within 70 kB and two clicks of a moving snake', async () => {
    const { url } = await startLastingServer();
    const page = await visit(url);
    await boards(page).getByText('No one is on this board today').waitFor();
    const sizes = await page.evaluate(() =>
      performance.getEntries().map((entry) => entry.encodedBodySize ?? 0),
    );
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(70_000);
    const name = await page.getByLabel('Your name').getAttribute('placeholder');
    await playInTwoClicks(page);
    const account = await keptKey(page);
    await expect.poll(async () => (await sdkClient(url, { account })).account.name).toBe(name);
  });

  test.for(DEVICES)(
    'has boards, a profile, a link and an end, on $name',
    { tags: 'long' },
    async ({ options }) => {
      const { url, database, restart } = await startLastingServer();
      const history = await openHistory(database);
      const champion = await history.player('Old champion', 1234, Date.now() - 30 * DAY_MS);
      const rivals = [await history.player(LONG_NAME, 90), await history.player(ARABIC_NAME, 80)];
      for (let best = 40; best < 70; best++) await history.player(`<b>Player ${best}`, best);
      const ada = await history.player('Ada', 12);
      for (const [index, won] of [true, true, false, true, false, true, true].entries()) {
        const rival = rivals[index % 2];
        await history.duel(...(won ? [ada, rival] : [rival, ada]), Date.now() - (7 - index) * 20_000_000);
      }
      await history.duel(champion, rivals[0]);
      const [{ value: rating }] = await history.store.ratings([ada.account], 'snake');

      const page = await visit(url, { ...options, prepare: signedInAs(ada) });
      await boards(page).getByText('You are number 33 of 33 players').waitFor();
      expect(await isInSight(button(page, 'Quick play'))).toBe(true);
      await checkScreen(page, 'lobby');
      await choose(page, 'Period', 'All time');
      await expect.poll(() => rows(page).first().textContent()).toBe('1Old champion1,234');
      await boards(page).scrollIntoViewIfNeeded();
      expect(await rows(page).last().textContent()).toBe('34Adayou12');
      expect(await isInSight(rows(page).last())).toBe(true);
      await checkScreen(page, 'boards');
      await choose(page, 'Board', 'Rating');
      await boards(page).getByText('of 4 players').waitFor();
      expect(await boards(page).locator('.is-own b').textContent()).toBe(rating.toLocaleString('en'));

      await restart();
      await press(page, 'Profile');
      const profile = dialog(page, 'Your profile');
      await profile
        .getByRole('img', { name: `Your rating went from 1,000 to ${rating.toLocaleString('en')}` })
        .waitFor();
      expect(await profile.locator('.figure').first().textContent()).toBe('Best life12#34 of 34');
      const matches = profile.getByRole('listitem');
      expect(await matches.first().textContent()).toMatch(/^Wonvs W{20}Duel 2–1 · 5 hours ago\+\d+$/);
      expect(await matches.nth(2).textContent()).toMatch(/^Lostvs W{20}Duel 1–2 · 16 hours ago−\d+$/);
      await choose(page, 'Your colour', 'Violet');
      await checkScreen(page, 'profile');
      await press(page, 'Show older matches');
      await expect.poll(() => matches.count()).toBe(7);
      await checkScreen(page, 'profile, scrolled');

      await press(page, 'Play on another device');
      await page.getByText('This link is the key to your account').waitFor();
      await page.getByRole('img', { name: 'QR code of the link' }).locator('svg').waitFor();
      await checkScreen(page, 'other device');
      const link = await page.getByLabel('Link', { exact: true }).inputValue();
      expect(new URL(link).hash).toContain(ada.key);
      await page.keyboard.press('Escape');

      const asked = [];
      const other = await visit(link, {
        ...options,
        prepare(other) {
          other.on('request', (request) => asked.push(request.url().split('#')[0]));
          other.on('websocket', (socket) => asked.push(socket.url()));
          return signedInAs(rivals[1])(other);
        },
      });
      await dialog(other, 'Replace this device’s account?').waitFor();
      expect(other.url()).toBe(`${url}/`);
      await checkScreen(other, 'replace');
      await press(other, 'Cancel');
      expect(await keptKey(other)).toBe(rivals[1].key);
      await other.goto(link);
      await press(other, 'Replace');
      await boards(other).getByText('You are number 33').waitFor();
      expect(await other.getByLabel('Your name').inputValue()).toBe('Ada');
      expect(asked.join()).not.toContain(ada.key);

      await press(other, 'Profile');
      expect(await other.getByRole('radio', { name: 'Violet' }).isChecked()).toBe(true);
      await press(other, 'Delete my data');
      await checkScreen(other, 'delete');
      await press(other, 'Delete for good');
      await boards(other).getByText('32 players. Score in quick play').waitFor();
      expect(await history.store.signInByKey(ada.key)).toBeUndefined();
      expect(await other.evaluate(() => JSON.stringify(localStorage))).not.toContain('Ada');

      // The first device still has the deleted account.
      await press(page, 'Close');
      await press(page, 'Profile');
      await profile.getByText('None yet').waitFor();
      await checkScreen(page, 'profile, empty');
      await page.goto(link);
      await dialog(page, 'The link did not work').getByText('No account has that key').waitFor();
      await checkScreen(page, 'dead link');
    },
  );

  test.for(DEVICES)(
    'has a life on the board after a reload, a leave and a restart, on $name',
    { tags: 'long' },
    async ({ options }) => {
      // A snake that meets a bot on an apple eats and dies in one tick, and no state shows that last point.
      const { url, restart } = await startLastingServer({ maxBots: 0 });
      const page = await visit(url, options);
      await playInTwoClicks(page);
      const watcher = await (await sdkClient(url)).join(keyOf(page.url()), { spectate: true });
      let best = 0;
      watcher.on('tick', ({ snakes }) => {
        best = Math.max(best, snakes.find(({ bot }) => !bot)?.score ?? 0);
      });
      // A key may come a tick late, so this takes some tries.
      while (best === 0) {
        const { snakes, food } = await nextEvent(watcher, 'tick');
        const own = snakes.find(({ bot }) => !bot);
        await page.keyboard.press(own ? ARROWS[turnToFood(own, food)] : 'Enter');
      }
      await page.reload();
      await press(page, 'Leave');
      await stateWhere(watcher, ({ snakes }) => snakes.every(({ bot }) => bot));
      await restart();
      await page.reload();
      await boards(page).getByText('You are number 1 of 1 player.').waitFor();
      expect(await boards(page).locator('.is-own b').textContent()).toBe(String(best));
    },
  );

  test.for(DEVICES)(
    'takes its held seat with its stars after a restart, on $name',
    { tags: 'long' },
    async ({ options }) => {
      const { url, restart } = await startLastingServer();
      const rival = await (await sdkClient(url)).create({ ...ENDLESS, mode: 'rounds' });
      const watcher = await (await sdkClient(url)).join(rival.key, { spectate: true });
      const link = `${url}/?room=${rival.key}`;
      const first = await visit(link, options);
      await press(first, 'I’m ready');
      rival.ready();
      await stateWhere(watcher, ({ match }) => match.phase === 'playing');
      await rival.leave();
      const { match } = await stateWhere(watcher, ({ match }) => match.phase === 'over');

      await first.close();
      await restart();
      const tab = await first.context().newPage();
      await tab.goto(link);
      const players = tab.getByRole('list', { name: 'Players' }).getByRole('listitem');
      await button(tab, 'Rematch').waitFor();
      expect(await players.allTextContents()).toEqual([expect.stringMatching(/you★1/)]);
      expect(await isInSight(players.locator('.wins'))).toBe(true);
      const now = await nextEvent(watcher, 'tick');
      expect(now.match.players.map(({ id }) => id)).toEqual([match.winner]);
    },
  );

  test('takes its held seat from a closed tab, on another device too, and its name along', {
    tags: 'long',
  }, async () => {
    const { url, restart } = await startLastingServer();
    const watcher = await (await sdkClient(url)).create(ENDLESS, { spectate: true });
    const link = `${url}/?room=${watcher.key}`;
    const laptop = await visit(link);
    await laptop.getByLabel('Your name').fill('Ada');
    await spawn(laptop);
    const key = await keptKey(laptop);
    const seats = [...watcher.players.keys()];
    const isAway = async () => (await watcher.members()).some(({ away }) => away);

    await laptop.close();
    await expect.poll(isAway).toBe(true);
    const tab = await laptop.context().newPage();
    await tab.goto(link);
    await ownTag(tab).waitFor();
    expect([...watcher.players.keys()]).toEqual(seats);

    await tab.goto('about:blank');
    await restart();
    const phone = await visit(`${url}/#account=${key}`);
    await phone.getByText('Welcome back').waitFor();
    await phone.goto(link);
    await ownTag(phone).waitFor();
    await stateWhere(watcher, () => watcher.status === 'connected');
    expect([...watcher.players.keys()]).toEqual(seats);
    expect(await leaderboard(phone).getByRole('listitem').count()).toBe(1);

    await button(phone, 'Room menu').click();
    await phone.getByLabel('Name in this room').fill('Countess');
    await button(phone, 'Rename').click();
    await expect.poll(async () => (await sdkClient(url, { account: key })).account.name).toBe('Countess');
    await tab.goto(url);
    await expect.poll(() => tab.getByLabel('Your name').inputValue()).toBe('Countess');
  });

  test('is not needed to play, while the database is down from the start', { tags: 'long' }, async () => {
    const { url } = await startServer({ database: `postgres://127.0.0.1:${await freePort()}/snakepit` });
    const page = await visit(url, DEVICES[0].options);
    await boards(page).getByText('can’t be loaded just now').waitFor();
    await press(page, 'Profile');
    await button(page, 'Try again').waitFor();
    await checkScreen(page, 'profile, failed');
    await press(page, 'Close');
    await press(page, 'Ranked duel');
    await page.getByText('Ranked matches need accounts').waitFor();
    await checkScreen(page, 'lobby, failed');
    await press(page, 'Doubles');
    await page.getByText('No one else is searching yet').waitFor();
    await press(page, 'Cancel');
    await playInTwoClicks(page);
    expect(await keptKey(page)).toBeUndefined();
  });

  test('is left aside if the database fails after the sign-in', { tags: 'long' }, async () => {
    const { url, database } = await startLastingServer();
    const page = await visit(url);
    await boards(page).getByText('No one is on this board today').waitFor();
    await database.sql('alter table saves rename to lost');
    await playInTwoClicks(page);
    expect(await page.locator('.feedback:not(:empty)').count()).toBe(0);
  });

  test('shows nowhere on a server with no database, whose rooms are listed live', async () => {
    const { url } = await startServer();
    const page = await visit(url, DEVICES[0].options);
    await page.getByText('None right now').waitFor();
    const polls = [];
    page.on('request', (request) => request.url().includes('api/rooms') && polls.push(request.url()));
    const room = await (await sdkClient(url)).create({ public: true });
    await button(page, `Join ${room.key}`).waitFor();
    expect(polls).toEqual([]);
    expect(await page.locator('main').innerText()).not.toMatch(/profile|leaderboard|ranked|rating/i);
    expect(await heading(page, 'Public rooms').isVisible()).toBe(true);
    await checkScreen(page, 'lobby, no database');
  });
});
