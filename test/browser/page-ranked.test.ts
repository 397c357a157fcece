import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { QUEUES } from '../../server/snake/queues.js';
import { startLastingServer } from '../page/history.js';
import { ARABIC_NAME, checkScreen, DEVICES, isInSight, LONG_NAME, press } from '../page/screens.js';
import {
  board,
  button,
  createRoom,
  heading,
  keyOf,
  ownTag,
  stateWhere,
  ticks,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();
const [DESKTOP, UPRIGHT] = DEVICES;
const OPPOSITE = { LEFT: 'RIGHT', RIGHT: 'LEFT', UP: 'DOWN', DOWN: 'UP' };
const title = (page) => page.locator('.match-title').textContent();
const sides = (page) => page.locator('.result-side').allTextContents();
const timer = (page) => page.getByRole('timer').textContent();

/** On a busy machine a page can take longer than the bots wait, and they would get the rivals' seats. */
function keepBotsOut() {
  const { botsAfter } = QUEUES.doubles;
  QUEUES.doubles.botsAfter = 600;
  onTestFinished(() => {
    QUEUES.doubles.botsAfter = botsAfter;
  });
}

/** Steers into the nearest wall in every round. */
function playToLose(room) {
  room.on('tick', ({ snakes, width, height }) => {
    const own = snakes.find(({ id }) => id === room.playerId);
    if (!own) return;
    const [{ x, y }] = own.points;
    const ways = Object.entries({ LEFT: x, RIGHT: width - 1 - x, UP: y, DOWN: height - 1 - y });
    const [[way]] = ways.filter(([way]) => way !== OPPOSITE[own.direction]).sort((a, b) => a[1] - b[1]);
    if (way !== own.direction) room.change(way);
  });
  return room;
}

/** Headless Chromium has no screen to keep awake, so this counts the locks that the page holds. */
const countWakeLocks = (page) =>
  page.addInitScript(() => {
    globalThis.wakeLocks = 0;
    const request = async () => {
      wakeLocks++;
      return { release: async () => wakeLocks-- };
    };
    Object.defineProperty(navigator, 'wakeLock', { value: { request } });
  });
const wakeLocksOf = (page) => page.evaluate(() => wakeLocks);

/** Reloads a search as if it had begun that long ago. */
async function searchedFor(page, seconds) {
  await page.evaluate(
    (since) => sessionStorage.setItem('snakepit.search-start', since),
    Date.now() - seconds * 1000,
  );
  await page.reload();
}

/** Waits for a result, and checks it at the size of each device. */
async function checkResult(page, verdict, next) {
  await page.getByRole('heading', { name: verdict, level: 1 }).waitFor({ timeout: 90_000 });
  for (const { options } of DEVICES) {
    await page.setViewportSize(options.viewport);
    await checkScreen(page, verdict);
    expect(await isInSight(button(page, next))).toBe(true);
  }
}

describe.skipIf(!hasChromium)('ranked play on the page', { timeout: 240_000 }, () => {
  test('a search can be cancelled, and a duel on a server with no database is unrated', async () => {
    const { url } = await startServer();
    const page = await visit(url, DESKTOP.options);
    await press(page, 'Duel');
    await page.getByText('No one else is searching yet').waitFor();
    await page.keyboard.press('Escape');
    await button(page, 'Quick play').waitFor();

    // If the page's ticket were still there, the first of these would get it.
    const pair = await Promise.all([sdkClient(url, { name: 'One' }), sdkClient(url, { name: 'Two' })]);
    const rooms = await Promise.all(pair.map((client) => client.queue({ queue: 'duel' })));
    expect(rooms[0].id).toBe(rooms[1].id);

    await press(page, 'Duel');
    const rival = await (await sdkClient(url, { name: 'Rival' })).queue({ queue: 'duel' });
    expect(await title(page)).toBe('Duel · unrated');
    await rival.leave();
    await heading(page, 'Victory').waitFor();
    expect((await sides(page))[1]).toBe('0 rounds wonRivalleft');
    expect(await button(page, 'Rematch').count()).toBe(0);
    await checkScreen(page, 'forfeit, no database');
  });

  test.for(DEVICES)(
    'a duel, its rematch and a bot, through reloads and restarts, on $name',
    { tags: 'long' },
    async ({ options }) => {
      const { url, restart } = await startLastingServer();
      const page = await visit(url, { ...options, prepare: countWakeLocks });
      await page.getByLabel('Your name').fill(ARABIC_NAME);
      await press(page, 'Ranked duel');
      await page.getByText('your rating is 1,000').waitFor();
      await expect.poll(() => timer(page)).not.toBe('0:00');
      await checkScreen(page, 'search');
      await page.reload();
      await page.getByText('No one else is searching yet').waitFor();
      expect(await timer(page)).not.toBe('0:00');
      await restart();

      const rival = playToLose(
        await (await sdkClient(url, { name: LONG_NAME, account: true })).queue({ queue: 'duel' }),
      );
      expect(await title(page)).toBe('Ranked duel');
      await page.reload();
      await board(page).waitFor();
      await expect.poll(() => wakeLocksOf(page)).toBe(1);
      await page.goBack();
      await page.getByText('counts as a loss, and lowers your rating').waitFor();
      await checkScreen(page, 'leaving');
      await press(page, 'Cancel');
      await stateWhere(rival, ({ match }) => match.phase === 'over');
      await restart();

      await heading(page, 'Victory').waitFor({ timeout: 60_000 });
      const scoreline = [
        `2 rounds won${ARABIC_NAME}youRating 1,105 +105`,
        `0 rounds won${LONG_NAME}Rating 895 −105`,
      ];
      await expect.poll(() => sides(page)).toEqual(scoreline);
      expect(await wakeLocksOf(page)).toBe(0);
      await page.reload();
      await expect.poll(() => sides(page)).toEqual(scoreline);
      const replay = await page.getByRole('link', { name: 'Watch replay' }).getAttribute('href');
      // On a phone the rival asks first, and elsewhere the page.
      const asked = options.isMobile && (await rival.rematch());
      if (asked) await page.getByText('wants a rematch').waitFor();
      await checkScreen(page, 'result');
      for (const name of ['Next opponent', 'Rematch', 'Go to the lobby'])
        expect(await isInSight(button(page, name))).toBe(true);

      await press(page, 'Rematch');
      if (!asked) {
        await heading(page, 'Waiting for your opponent').waitFor();
        await checkScreen(page, 'waiting for a rematch');
      }
      const second = asked || (await rival.rematch());
      expect(await title(page)).toBe('Duel · unrated');
      await ownTag(page).waitFor();
      await checkScreen(page, 'duel');
      await second.leave();
      await press(page, 'Next opponent');
      await page.getByText('your rating is 1,105').waitFor();
      await searchedFor(page, 8);
      await button(page, 'Play a bot (unrated)').waitFor();
      expect((await timer(page)) >= '0:10').toBe(true);
      await checkScreen(page, 'offer of a bot');
      await press(page, 'Play a bot (unrated)');
      expect(await title(page)).toBe('Duel · unrated');
      await press(page, 'Leave');
      await press(page, 'Leave and lose');

      await press(page, 'Profile');
      const matches = page.getByRole('list', { name: 'Recent matches' }).getByRole('listitem');
      await matches.first().waitFor();
      expect(await matches.allTextContents()).toEqual([
        expect.stringMatching(/^Lostvs .*Duel by forfeit · unrated/),
        expect.stringMatching(/^Wonvs W{20}Duel by forfeit · unrated/),
        expect.stringMatching(/^Wonvs W{20}Duel 2–0 · .*\+105Replay$/),
      ]);
      expect(await matches.last().getByRole('link', { name: 'Replay' }).getAttribute('href')).toBe(replay);
      await matches.last().scrollIntoViewIfNeeded();
      await checkScreen(page, 'profile with replays');
      await page.goto(replay);
      await board(page).waitFor();
    },
  );

  test.for(DEVICES)(
    'two friends play doubles from their room and come back to it, on $name',
    { tags: 'long' },
    async ({ options }) => {
      keepBotsOut();
      const { url, restart } = await startLastingServer();
      const host = await visit(url, options);
      await host.getByLabel('Your name').fill(LONG_NAME);
      const link = await createRoom(host);
      const friend = await visit(link, options);
      for (const page of [host, friend]) await board(page).waitFor();
      const search = async () => {
        if (options.isMobile) await press(host, 'Room menu');
        await press(host, 'Play doubles together');
        await heading(friend, 'Finding opponents').waitFor();
      };
      await search();
      await press(friend, 'Cancel');
      await heading(host, 'Finding opponents').waitFor({ state: 'hidden' });
      await checkScreen(host, 'party');
      await restart();
      await expect.poll(() => host.locator('.link-notice').textContent()).toBe('');
      await expect.poll(() => friend.locator('.link-notice').textContent()).toBe('');
      const rivals = await Promise.all(['Rival', ARABIC_NAME].map((name) => sdkClient(url, { name })));
      await search();
      await checkScreen(host, 'party search');

      let rooms = await Promise.all(rivals.map((client) => client.queue({ queue: 'doubles' })));
      for (const page of [host, friend]) expect(await title(page)).toBe('Doubles · unrated');
      await friend.reload();
      await board(friend).waitFor();
      await checkScreen(friend, 'doubles');
      // A match that is played out takes long, so one device has the rematch.
      if (options === UPRIGHT.options) {
        rooms.forEach(playToLose);
        await heading(host, 'Victory').waitFor({ timeout: 60_000 });
        await press(host, 'Rematch');
        await host.getByText('1 of 4 here').waitFor();
        await friend.getByText('wants a rematch').waitFor();
        await checkScreen(friend, 'doubles rematch wanted');
        await press(friend, 'Rematch');
        rooms = await Promise.all(rooms.map((room) => room.rematch()));
        for (const page of [host, friend]) await ownTag(page).waitFor();
      }
      for (const room of rooms) await room.leave();
      await heading(host, 'Victory').waitFor();
      expect((await sides(host))[0]).toContain(LONG_NAME);
      await checkScreen(host, 'doubles result');
      for (const page of [friend, host]) {
        await press(page, 'Back to your room');
        await page.waitForURL(link);
        await button(page, 'Play').waitFor();
      }
      const watcher = await (await sdkClient(url)).join(keyOf(link), { spectate: true });
      expect(watcher.players.size).toBe(2);
      expect(watcher.players.get(watcher.info.host).name).toBe(LONG_NAME);
    },
  );

  test('five drawn rounds are a draw, and a rematch that one walks out of is off', {
    tags: 'long',
  }, async () => {
    keepBotsOut();
    const { url } = await startServer();
    const page = await visit(`${url}/?queue=doubles`, UPRIGHT.options);
    const clients = await Promise.all(
      [LONG_NAME, ARABIC_NAME, 'Rival'].map((name) => sdkClient(url, { name })),
    );
    await page.getByRole('timer').waitFor();
    // No one steers, and the starts are even.
    const rooms = await Promise.all(clients.map((client) => client.queue({ queue: 'doubles' })));
    await checkResult(page, 'Draw', 'Next match');
    expect(await page.locator('.is-winner').count()).toBe(0);

    await press(page, 'Rematch');
    const second = await rooms[0].rematch();
    await page.getByText('2 of 4 here').waitFor();
    await checkScreen(page, 'waiting for a doubles rematch');
    await second.leave();
    await page.getByText('A player has left, so the rematch is off.').waitFor();
    await button(page, 'Quick play').waitFor();
  });

  test('a duel that both lose their links to is called off', { tags: 'long' }, async () => {
    const { url, direct, link } = await startLastingServer({ resumeSeconds: 5 });
    const page = await visit(`${url}/?queue=duel`, UPRIGHT.options);
    const rivalLink = await cable(Number(new URL(direct).port));
    const rival = await (await sdkClient(rivalLink.url, { account: true })).queue({ queue: 'duel' });
    const watcher = await (await sdkClient(direct)).join(rival.key, { spectate: true });
    const ended = nextEvent(watcher, 'ended');
    await board(page).waitFor();
    // The seat that runs out first is gone, and only the other hears the result.
    rivalLink.unplug();
    await ticks(watcher, 4);
    link.unplug();
    expect(await ended).toMatchObject({ reason: 'called-off' });
    link.plugIn();
    await checkResult(page, 'Called off', 'Next opponent');
    expect(await button(page, 'Rematch').count()).toBe(0);
    await press(page, 'Next opponent');
    await page.getByText('your rating is 1,000').waitFor();
  });

  test('a defeat by a bot moves no rating, and the bot takes a rematch', { tags: 'long' }, async () => {
    const { url } = await startLastingServer();
    const page = await visit(`${url}/?queue=duel`, DESKTOP.options);
    await page.getByRole('timer').waitFor();
    await searchedFor(page, 10);
    await press(page, 'Play a bot (unrated)');
    await heading(page, 'Defeat').waitFor({ timeout: 90_000 });
    expect(await sides(page)).toEqual([
      expect.stringMatching(/youRating 1,000$/),
      expect.stringMatching(/^2.*bot$/),
    ]);
    await checkScreen(page, 'defeat');
    await press(page, 'Rematch');
    await ownTag(page).waitFor();
    expect(await title(page)).toBe('Duel · unrated');
  });

  test('a result needs no replay for its ratings, and outlasts its room', { tags: 'long' }, async () => {
    const dataDir = scratchFolder();
    const { url, restart } = await startLastingServer({ keepRooms: false, dataDir });
    writeFileSync(join(dataDir, 'replays'), 'Not a folder');
    const page = await visit(`${url}/?queue=duel`);
    const client = await sdkClient(url, { name: 'Rival', account: true });
    for (const ratings of [/1,105 \+105.*895 −105/, /1,1\d\d \+\d\d,.*8\d\d −\d\d$/]) {
      if (await button(page, 'Next opponent').isVisible()) await press(page, 'Next opponent');
      const rival = await client.queue({ queue: 'duel' });
      await ownTag(page).waitFor();
      await rival.leave();
      await expect.poll(async () => (await sides(page)).join()).toMatch(ratings);
    }
    expect((await client.matches()).matches.map(({ replay }) => replay)).toEqual([undefined, undefined]);
    await page.getByText('No replay was kept').waitFor();
    expect(await page.getByRole('link', { name: 'Watch replay' }).count()).toBe(0);
    await checkScreen(page, 'result, no replay');
    const shown = await sides(page);
    rmSync(join(dataDir, 'replays'));
    await restart();
    await page.reload();
    await expect.poll(() => sides(page)).toEqual(shown);
  });

  test('bots fill the doubles of one who is alone', { tags: 'long' }, async () => {
    const { url } = await startServer();
    const page = await visit(url, DESKTOP.options);
    await press(page, 'Doubles');
    await heading(page, 'Finding players').waitFor();
    await checkScreen(page, 'doubles search');
    await ownTag(page).waitFor({ timeout: 40_000 });
    expect(await page.locator('.standing .mark:visible', { hasText: 'bot' }).count()).toBe(3);
  });

  test('a closed tab finds its way back from the lobby, and one who stays away has lost', {
    tags: 'long',
  }, async () => {
    const { url, direct, link } = await startLastingServer({ resumeSeconds: 10 });
    const first = await visit(`${url}/?queue=duel`);
    const rival = await (await sdkClient(direct, { account: true })).queue({ queue: 'duel' });
    const ended = nextEvent(rival, 'ended');
    await board(first).waitFor();
    await first.close();
    const page = await first.context().newPage();
    await page.goto(url);
    await button(page, 'Back to the match').waitFor();
    await checkScreen(page, 'held match');
    await button(page, 'Back to the match').click();
    expect(await title(page)).toBe('Ranked duel');

    link.unplug();
    expect(await ended).toMatchObject({ reason: 'forfeit' });
    link.plugIn();
    await page.getByText('You were away for too long').waitFor();
    await checkScreen(page, 'missed match');
  });
});
