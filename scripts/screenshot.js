// Makes the README's picture from a real game among bots. It needs a font with colour emoji, such as Noto's.
import './ensure-built.js';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from './project.js';

const { launchBrowser } = await import('./chromium.js');
const { connect } = await import('../dist/client/sdk/index.js');
const { createServer } = await import('../dist/server/index.js');

const path = join(root, 'docs/images/screenshot.png');
const BOARD = {
  width: 38,
  height: 26,
  bots: 6,
  botLevel: 'hard',
  food: 10,
  startLength: 9,
  seed: 4,
};

const dataDir = mkdtempSync(join(tmpdir(), 'snakepit-'));
const server = createServer({ port: 0, host: '127.0.0.1', logLevel: 'silent', dataDir });
const { url } = await server.listen();
const client = await connect(url);
const browser = await launchBrowser();
try {
  const room = await client.create(BOARD, { spectate: true });
  const ticks = (count) => {
    const until = room.state.tick + count;
    return new Promise((resolve) => room.on('tick', ({ tick }) => tick >= until && resolve()));
  };
  const page = await browser.newPage({ viewport: { width: 1200, height: 700 } });
  // On a busy machine the page would offer to look ahead.
  await page.addInitScript(() => localStorage.setItem('snakepit.look-ahead', 'off'));
  await page.goto(`${url}?room=${room.key}`);
  await page.getByRole('img', { name: 'Board' }).waitFor();
  await page.getByLabel('Your name').fill('Player');
  await ticks(100);
  const own = page.locator('.tag.is-own');
  const turns = ['ArrowUp', 'ArrowLeft', 'ArrowDown', 'ArrowLeft'];
  // The player steers blind, so it may take more than one life.
  do {
    await page.keyboard.press('Enter');
    for (const key of turns) {
      await ticks(3);
      await page.keyboard.press(key);
    }
    await page.keyboard.press('Digit3');
    await ticks(2);
    await page.screenshot({ path });
  } while (!(await own.isVisible()));
  console.log(`Wrote ${path}`);
} finally {
  await browser.close();
  client.close();
  await server.close();
  rmSync(dataDir, { recursive: true, force: true });
}
