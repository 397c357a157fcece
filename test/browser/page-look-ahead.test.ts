import { describe, expect, onTestFinished, test } from 'vitest';
import { slowLink } from '../../scripts/slow-link.js';
import { readPicture, tickGate } from '../page/picture.js';
import {
  ARROWS,
  button,
  CLOCKWISE,
  ENDLESS,
  firstSnake,
  STEPS,
  spawn,
  startRoom,
  ticks,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';

const visit = useBrowser();

async function isChecked(page) {
  await button(page, 'Room menu').click();
  const checked = await page.getByRole('checkbox', { name: 'Look ahead' }).isChecked();
  await page.keyboard.press('Escape');
  return checked;
}

describe.skipIf(!hasChromium)('looking ahead', { timeout: 90_000 }, () => {
  test('is off at first, offered once on a slow link, and remembered', { tags: 'long' }, async () => {
    const { port, watcher } = await startRoom(ENDLESS);
    const link = await slowLink(port, { rtt: 80 });
    onTestFinished(() => link.close());
    const page = await visit(`${link.url}/?room=${watcher.key}`);
    expect(await isChecked(page)).toBe(false);
    await button(page, 'Look ahead').click();
    expect(await button(page, 'Look ahead').count()).toBe(0);

    await page.reload();
    await button(page, 'Room menu').click();
    const setting = page.getByRole('checkbox', { name: 'Look ahead' });
    expect(await setting.isChecked()).toBe(true);
    await setting.uncheck();
    // As long again as the first offer took.
    await ticks(watcher, 4 * watcher.info.tickRate);
    expect(await page.locator('.look-ahead-offer').textContent()).toBe('');
  });

  test.each([
    ['on', true],
    ['off', false],
  ])('%s: whether a key turns the snake with no word from the server', async (setting, turns) => {
    const { link, watcher } = await startRoom({
      ...ENDLESS,
      width: 16,
      height: 16,
      startLength: 4,
      tickRate: 4,
    });
    const gate = tickGate();
    const page = await visit(link, {
      reducedMotion: 'reduce',
      prepare: (page) =>
        Promise.all([
          gate.prepare(page),
          page.addInitScript((value) => localStorage.setItem('snakepit.look-ahead', value), setting),
        ]),
    });
    await spawn(page);
    const { direction } = await firstSnake(watcher);
    await ticks(watcher, 3);
    // In the page, so that a slow machine can't put the key after the moment at which the guess stops.
    await page.exposeFunction('closeGate', () => Object.assign(gate, { isOpen: false }).isOpen);
    await page.evaluate((key) => {
      document.body.dispatchEvent(new KeyboardEvent('keydown', { key, code: key, bubbles: true }));
      return window.closeGate();
    }, ARROWS[CLOCKWISE[direction]]);
    await ticks(watcher, 5);
    const across = STEPS[direction][0] === 0 ? 0 : 1;
    const lanes = new Set((await readPicture(page, 16)).own.map((cell) => cell.split(',')[across]));
    expect(lanes.size > 1).toBe(turns);
  });
});
