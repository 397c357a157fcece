import { describe, expect, test } from 'vitest';
import { startLastingServer } from '../page/history.js';
import { checkScreen, DEVICES, isInSight, press } from '../page/screens.js';
import {
  board,
  button,
  CLOCKWISE,
  createRoom,
  heading,
  joinAs,
  keyOf,
  leaderboard,
  ownTag,
  startRoom,
  stateWhere,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { newSqlite } from '../support/database.js';
import { sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();

const rosterOf = (page) =>
  page.getByRole('list', { name: 'Players' }).getByRole('listitem').allTextContents();
const teamsIn = ({ match }) => match.players.map(({ team }) => team);

/** Keeps an SDK player alive, chasing its tail. */
const goInCircles = (room) =>
  room.on('tick', ({ snakes, match }) => {
    const own = snakes.find(({ id }) => id === room.playerId);
    if (own && match.phase === 'playing') room.change(CLOCKWISE[own.direction]);
  });

describe.skipIf(!hasChromium)('teams', { timeout: 90_000 }, () => {
  test('are set up, picked, shuffled and taken away by keyboard', { tags: 'long' }, async () => {
    const { url } = await startServer();
    const page = await visit(url);
    const link = await createRoom(page, async () => {
      expect(await page.getByLabel('Teams').isVisible()).toBe(false);
      await page.getByRole('radio', { name: /^Rounds/ }).check();
      await page.getByLabel('Teams').selectOption('2 teams');
    });
    const friend = await joinAs(url, keyOf(link), 'Friend');
    const own = expect.stringMatching(/youNot ready$/);
    await expect
      .poll(() => rosterOf(page))
      .toEqual(['DotsYour team', own, 'StripesJoin the Stripes', 'FriendNot ready']);
    await press(page, 'Join the Stripes');
    await expect
      .poll(() => rosterOf(page))
      .toEqual(['DotsJoin the Dots', 'StripesYour team', own, 'FriendNot ready']);
    await page.getByText('Everyone is on one team').waitFor();
    await expect(friend.ask({ shuffle: true })).rejects.toMatchObject({ code: 'forbidden' });
    await press(page, 'Shuffle teams');
    await stateWhere(friend, (state) => teamsIn(state).sort().join() === '0,1');

    await press(page, 'Room options');
    await page.getByRole('radio', { name: /^Arena/ }).check();
    await press(page, 'Save');
    await heading(page, 'Ready to slither?').waitFor();
    expect(friend.info.teams).toBeUndefined();
  });

  test.for(DEVICES)(
    'play a round, keep their stars through restarts and for a returner, and show in the replay, on $name',
    { tags: 'long' },
    async (device) => {
      const options = { mode: 'rounds', teams: 2, width: 24, height: 24, food: 0, startLength: 3 };
      const { url, restart } = await startLastingServer();
      const watcher = await (await sdkClient(url)).create(options, { spectate: true });
      const link = `${url}/?room=${watcher.key}`;
      const [mate, rival] = [await joinAs(url, watcher.key, 'Mate'), await joinAs(url, watcher.key, 'Rival')];
      goInCircles(mate);
      const page = await visit(link, device.options);
      await button(page, 'Join the Stripes').waitFor();
      await checkScreen(page, 'teams lobby');
      // A restart would break its download off.
      await board(page).waitFor();
      await restart();
      await expect.poll(() => page.locator('.link-notice').textContent()).toBe('');
      await expect.poll(async () => (await watcher.members()).some(({ away }) => away)).toBe(false);
      await press(page, 'I’m ready');
      await stateWhere(watcher, ({ match }) => match.players[2]?.ready);
      for (const room of [mate, rival]) room.ready();
      await page
        .locator('.countdown')
        .getByText(/You’re with the\s*Dots/)
        .waitFor();
      await ownTag(page).locator('.team-0').waitFor();
      expect(await page.locator('.tag:has(.team-1)').allTextContents()).toEqual(['Rival']);

      await heading(page, 'Your team wins!').waitFor();
      await checkScreen(page, 'teams result');
      const stars = async () => (await rosterOf(page)).map((row) => /★\d/.exec(row)?.[0]);
      expect(await stars()).toEqual([undefined, '★1', '★1', undefined, '★0']);
      const replay = await page.getByRole('link', { name: 'Watch replay' }).getAttribute('href');
      expect(await isInSight(button(page, 'Rematch'))).toBe(true);

      await press(page, 'Leave');
      await stateWhere(watcher, ({ match }) => match.players.length === 2);
      await restart();
      await page.goto(link);
      await expect.poll(stars).toEqual([undefined, '★1', '★1', undefined, '★0']);

      await page.goto(replay);
      await expect.poll(() => leaderboard(page).locator('.standing .team-0').count()).toBe(2);
      await page.getByText('The Dots win').waitFor();
      await checkScreen(page, 'teams replay');
    },
  );
});

describe.skipIf(!hasChromium)('a score', { timeout: 90_000, tags: 'long' }, () => {
  const FULL_OF_FOOD = { food: 5000, width: 60, height: 60, tickRate: 5 };

  test('that ended by leaving is the best on the next card, with no accounts too', async () => {
    const { link, watcher } = await startRoom(FULL_OF_FOOD);
    const page = await visit(link);
    await button(page, 'Play').click();
    await leaderboard(page)
      .locator('.score', { hasText: /^[3-9]$/ })
      .waitFor();
    await button(page, 'Leave').click();
    await stateWhere(watcher, ({ snakes }) => snakes.length === 0);
    await watcher.configure({ food: 0, width: 8, height: 8 });
    await page.goto(link);
    await button(page, 'Play').click();
    expect(await page.getByText(/^Score \d/).textContent()).toMatch(/^Score 0 · best ([3-9]|\d\d)$/);
  });

  test("comes from the server for an account, after a reload too, beside the account's best", async () => {
    const { url, server } = await startServer({ database: newSqlite().setting });
    const { account } = await sdkClient(url, { account: true });
    await server.accounts.update(account.id, 'snake', () => ({ best: 12 }));
    const room = await (await sdkClient(url)).quickPlay({ spectate: true, options: { bots: 0 } });
    const link = `${url}/?room=${room.key}`;
    const localStorage = [{ name: `snakepit.account ${url}/`, value: account.key }];
    const page = await visit(link, {
      storageState: { cookies: [], origins: [{ origin: url, localStorage }] },
    });
    await button(page, 'Play').click();
    await ownTag(page).waitFor();
    await page.goto('about:blank');
    await stateWhere(room, ({ snakes }) => snakes.length === 0);
    await page.goto(link);
    expect(await page.getByText(/^Score \d/).textContent()).toMatch(/^Score \d · best 12$/);
  });

  test('is listed on the result card, for the dead too, and after a reload', async () => {
    const { url, link, watcher } = await startRoom({ mode: 'rounds', width: 16, height: 16, food: 5000 });
    const page = await visit(link);
    const rival = await joinAs(url, watcher.key, 'Rival');
    await button(page, 'I’m ready').click();
    rival.ready();
    const seen = new Map();
    watcher.on('tick', ({ snakes }) => snakes.map(({ id, score }) => seen.set(id, `Score ${score}`)));
    await button(page, 'Rematch').waitFor();
    expect((await page.locator('.round-score').allTextContents()).sort()).toEqual([...seen.values()].sort());
    expect(seen.size).toBe(2);
    await page.reload();
    await button(page, 'Rematch').waitFor();
    expect((await page.locator('.round-score').allTextContents()).sort()).toEqual([...seen.values()].sort());
  });
});
