import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readPicture } from '../page/picture.js';
import {
  board,
  button,
  CLOCKWISE,
  joinAs,
  leaderboard,
  refusal,
  startRoom,
  stateWhere,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();

async function openFile(page, content: string | Buffer) {
  const chooser = page.waitForEvent('filechooser');
  await button(page, 'Open a replay file').click();
  await (await chooser).setFiles({
    name: 'game.jsonl',
    mimeType: 'text/plain',
    buffer: Buffer.from(content),
  });
}

/** Keeps an SDK player alive, chasing its tail. */
const goInCircles = (room) =>
  room.on('tick', ({ snakes, match }) => {
    const own = snakes.find(({ id }) => id === room.playerId);
    if (own && match.phase === 'playing') room.change(CLOCKWISE[own.direction]);
  });

describe.skipIf(!hasChromium)('a match', { timeout: 90_000 }, () => {
  test('goes from the lobby through a round to the result, its replay, and a rematch', {
    tags: 'long',
  }, async () => {
    const options = { mode: 'rounds', width: 24, height: 24, food: 0, startLength: 3 };
    const { url, link, watcher } = await startRoom(options);
    const rival = await joinAs(url, watcher.key, 'Rival');
    goInCircles(rival);
    const page = await visit(link);
    const roster = () => page.getByRole('list', { name: 'Players' }).getByRole('listitem').allTextContents();
    await expect.poll(roster).toEqual(['RivalNot ready', expect.stringMatching(/youNot ready$/)]);
    await board(page).waitFor();
    await page.keyboard.press('Enter');
    await expect.poll(roster).toEqual(['RivalNot ready', expect.stringMatching(/you✓ Ready$/)]);
    await page.getByText(/Next round in \d+ s/).waitFor();
    rival.ready();
    await page.locator('.countdown').getByText('Round 1').waitFor();
    await page.getByRole('heading', { name: 'Rival wins' }).waitFor();
    expect(await page.locator('.card').textContent()).toMatch(/You (hit the wall|ran into Rival|met Rival)/);
    expect((await roster())[0]).toBe('Rival★1Not ready');
    const replayLink = await page.getByRole('link', { name: 'Watch replay' }).getAttribute('href');
    expect(replayLink).toBe(`${url}/?replay=${watcher.info.replay}`);

    await button(page, 'Rematch').click();
    rival.ready();
    await page.locator('.countdown').getByText('Round 2').waitFor();

    await page.goto(replayLink);
    await board(page).waitFor();
    await page.getByLabel('Speed').selectOption('8');
    await page.getByText('Rival wins').waitFor();
    const scrubber = page.getByRole('slider', { name: 'Position' });
    const last = await scrubber.getAttribute('max');
    expect(await scrubber.inputValue()).toBe(last);
    await scrubber.fill('5');
    await expect.poll(() => page.locator('.tag').count()).toBe(2);
    await page.getByRole('button', { name: /died at/ }).click();
    await expect.poll(() => scrubber.inputValue()).toBe(last);
    await page.getByLabel('Speed').selectOption('0.25');
    await button(page, 'Play').click();
    await button(page, 'Pause').click();
    await button(page, 'Play').waitFor();
    expect(Number(await scrubber.inputValue())).toBeLessThan(Number(last));

    const download = page.waitForEvent('download');
    await page.getByRole('link', { name: 'Download' }).click();
    const file = readFileSync(await (await download).path(), 'utf8');
    await button(page, 'Lobby').click();
    for (const [content, told] of [
      ['a shopping list', /not a Snakepit replay/],
      [file.replace(/"version":\d+/, '"version":99'), /newer Snakepit/],
      [file.replace('"snakes":', '"snails":'), /damaged/],
    ]) {
      await openFile(page, content);
      await expect.poll(() => refusal(page)).toMatch(told);
    }
    await openFile(page, file);
    await leaderboard(page).getByText('Rival').waitFor();
  });

  test('shows health, and a draw', { tags: 'long' }, async () => {
    const { url, watcher, link } = await startRoom({
      mode: 'battlesnake',
      wrap: true,
      food: 0,
      tickRate: 60,
      // With this one the two never meet.
      seed: 3,
    });
    const rival = await joinAs(url, watcher.key, 'Rival');
    const page = await visit(link);
    await button(page, 'I’m ready').click();
    rival.ready();
    const health = leaderboard(page).getByRole('meter', { name: 'Health' }).first();
    await health.waitFor();
    expect(await health.evaluate((meter) => meter.value)).toBeGreaterThan(0);
    await page.getByRole('heading', { name: 'It’s a draw' }).waitFor();
    await page.getByText('You starved').waitFor();
  });

  test('a late joiner watches the board close in, and gets into the next round', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer();
    // The board closes in early once the round's only person is out.
    const leaver = await (await sdkClient(url)).create({
      mode: 'rounds',
      width: 30,
      height: 24,
      food: 0,
      bots: 2,
      botLevel: 'hard',
      tickRate: 20,
      seed: 1,
    });

    const page = await visit(`${url}/?room=${leaver.key}&spectate=1`);
    await board(page).waitFor();
    leaver.ready();
    await stateWhere(leaver, ({ match }) => match.phase === 'countdown');
    await button(page, 'Join the game').click();
    await page.getByText('You’re in the next round').waitFor();
    expect(await leaderboard(page).getByText('bot', { exact: true }).filter({ visible: true }).count()).toBe(
      2,
    );
    await leaver.leave();
    await expect.poll(async () => (await readPicture(page, 30)).closedPixels).toBeGreaterThan(1000);
  });

  test('a room can seat the server’s webhook bots', { tags: 'long' }, async () => {
    // Nothing asks the bot before a round starts.
    const bot = await startServer();
    const { url } = await startServer({ bot: [`Houdini=${bot.url}`] });
    const page = await visit(url);
    await button(page, 'Create a room').click();
    await page.getByLabel('Battlesnake').check();
    await page.getByLabel('Houdini').check();
    await button(page, 'Create').click();
    await expect
      .poll(() => page.locator('.card').allTextContents())
      .toEqual([expect.stringContaining('Houdinibot✓ Ready')]);
  });
});
