import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { button, leaderboard, PHONE, refusal, useBrowser } from '../page/visit.js';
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
});
