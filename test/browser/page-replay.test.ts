import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { button, leaderboard, PHONE, refusal, stateWhere, useBrowser } from '../page/visit.js';
import { V1, V2 } from '../replays/files.js';
import { hasChromium } from '../support/browser.js';
import { sdkClient, startServer } from '../support/server.js';
import { table } from '../support/table.js';

const visit = useBrowser();

async function openFile(page, content, buttonName = 'Open a replay file') {
  const chooser = page.waitForEvent('filechooser');
  await button(page, buttonName).click();
  await (await chooser).setFiles({
    name: 'game.gz',
    mimeType: 'application/gzip',
    buffer: gzipSync(content),
  });
}

describe.skipIf(!hasChromium)('the page', { timeout: 90_000 }, () => {
  test('plays gzipped replays, and says why it plays no damaged one, or one of another game', async () => {
    const { url } = await startServer({}, (server) => server.register(table));
    const room = await (await sdkClient(url)).create({ game: 'table', record: true });
    await room.ask({ draw: 1 });
    const page = await visit(`${url}/?replay=${room.info.replay}`, PHONE);
    expect(await refusal(page)).toBe(
      'This is a replay of another game (“table”). This page can draw only snake.',
    );

    await openFile(page, V2 + V2);
    await expect.poll(() => refusal(page)).toMatch(/damaged: another replay starts on line 18/);
    await openFile(page, V2.slice(0, V2.indexOf('\n\n')));
    await leaderboard(page).getByText('Zoë 🐍').waitFor({ state: 'attached' });
    await page.getByLabel('Speed').selectOption('8');
    await page.getByText('The recording stops here.').waitFor();
    await openFile(page, V1, 'Open a file');
    await page.locator('input[type=range][max="12"]').waitFor();
  });

  test('follows the snake of a death mark, and keeps its keys whichever control has the focus', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer();
    const options = { record: true, bots: 2, botLevel: 'hard', tickRate: 60, seed: 1 };
    const room = await (await sdkClient(url, { name: 'Doomed' })).create(options);
    await stateWhere(room, ({ tick }) => tick > 100);
    room.ready();
    await stateWhere(room, ({ deaths }) => deaths.some(({ id }) => id === room.playerId));
    const { replay } = room.info;
    await room.configure({ record: false });
    const page = await visit(`${url}/?replay=${replay}`);
    await page.getByLabel('Speed').selectOption('0.25');
    // A short life is soon over, so the wait begins before the click.
    await Promise.all([
      page.waitForFunction(() =>
        document.querySelector('[aria-label=Following]')?.textContent.includes('Doomed'),
      ),
      page.getByRole('button', { name: /Doomed.* died/ }).click(),
    ]);

    const position = page.getByLabel('Position');
    for (const control of [
      position,
      page.getByLabel('Speed'),
      page.getByRole('link', { name: 'Download' }),
    ]) {
      await position.fill('110');
      await control.press('ArrowLeft');
      await expect.poll(() => position.inputValue()).toBe('0');
      await control.press('Space');
      await button(page, 'Pause').waitFor();
    }
  });
});
