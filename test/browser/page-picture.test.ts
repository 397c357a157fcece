import { describe, expect, test } from 'vitest';
import { pretendGraphicsCard } from '../../scripts/chromium.js';
import { cellsOf, hideTab, makeHideable, readPicture, showOneFrame, tickGate } from '../page/picture.js';
import {
  ARROWS,
  board,
  button,
  CLOCKWISE,
  ENDLESS,
  firstSnake,
  joinAs,
  ownTag,
  PHONE,
  STEPS,
  spawn,
  startRoom,
  stateWhere,
  ticks,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';

const visit = useBrowser([]);

describe.skipIf(!hasChromium)('the picture', { timeout: 90_000 }, () => {
  test.each([
    ['the 2D canvas', () => {}, true],
    ['WebGL', pretendGraphicsCard, false],
  ])('on %s, the eyes turn before the server has answered', async (_name, chooseRenderer, isCanvas) => {
    const { link, watcher } = await startRoom({ ...ENDLESS, width: 12, height: 10 });
    const gate = tickGate();
    const page = await visit(link, {
      reducedMotion: 'reduce',
      prepare: (page) => Promise.all([gate.prepare(page), chooseRenderer(page)]),
    });
    await spawn(page);
    expect(await board(page).evaluate((canvas) => canvas.getContext('2d') !== null)).toBe(isCanvas);
    const { direction } = await firstSnake(watcher);
    gate.isOpen = false;
    // Which way the pupils lie from the middle of their cell, once the glide has ended.
    const gaze = async () => {
      const { pupils } = await readPicture(page, 12);
      return [pupils.x, pupils.y].map((at) => Math.round(((at % 1) - 0.5) / 0.19) + 0);
    };
    await ticks(watcher, 3);
    await expect.poll(gaze).toEqual(STEPS[direction]);
    await page.keyboard.press(ARROWS[CLOCKWISE[direction]]);
    await expect.poll(gaze).toEqual(STEPS[CLOCKWISE[direction]]);
  });

  test('a tab that was hidden shows the present in its first frame', { tags: 'long' }, async () => {
    const { url, link, watcher } = await startRoom({
      ...ENDLESS,
      mode: 'rounds',
      width: 30,
      height: 24,
      tickRate: 4,
    });
    const other = await joinAs(url, watcher.key, 'Other');
    const page = await visit(link, { prepare: makeHideable });
    await button(page, 'I’m ready').click();
    other.ready();
    await ownTag(page).waitFor();
    await hideTab(page);
    await stateWhere(watcher, ({ match }) => match.phase === 'playing');
    await ticks(watcher, 4);
    // The round ends, and the winner holds still: the present is known exactly.
    await other.leave();
    const [winner] = (await stateWhere(watcher, ({ match }) => match.phase === 'over')).snakes;
    await expect.poll(() => page.locator('.card h2').allTextContents()).toEqual(['You win!']);
    await ticks(watcher, 2);
    expect((await readPicture(page, 30)).own).not.toEqual(cellsOf(winner));
    await showOneFrame(page);
    expect((await readPicture(page, 30)).own).toEqual(cellsOf(winner));
  });

  test('with reduced motion, nothing moves but the snakes', { tags: 'long' }, async () => {
    const page = await visit((await startRoom({ food: 20 })).link);
    await board(page).waitFor();
    const looksInTenFrames = () =>
      board(page).evaluate(async (canvas) => {
        const looks = new Set();
        for (let frame = 0; frame < 10; frame++) {
          await new Promise(requestAnimationFrame);
          looks.add(canvas.toDataURL());
        }
        return looks.size;
      });
    expect(await looksInTenFrames()).toBeGreaterThan(1);
    await page.emulateMedia({ reducedMotion: 'reduce' });
    await expect.poll(looksInTenFrames).toBe(1);
  });

  test('the board refits, sharp, when the phone turns or the window grows', { tags: 'long' }, async () => {
    const { link } = await startRoom(ENDLESS);
    const page = await visit(link, { ...PHONE, deviceScaleFactor: 2 });
    await spawn(page);
    const minimap = page.getByRole('img', { name: 'Minimap' });
    await minimap.waitFor();
    for (const size of [
      { width: 780, height: 360 },
      { width: 1000, height: 640 },
    ]) {
      await page.setViewportSize(size);
      const pixelsPerPoint = () =>
        board(page).evaluate((canvas) => [
          canvas.width / canvas.clientWidth,
          canvas.height / canvas.clientHeight,
        ]);
      await expect
        .poll(() => board(page).evaluate((canvas) => canvas.clientHeight))
        .toBeGreaterThan(size.height * 0.85);
      await expect.poll(pixelsPerPoint).toEqual([2, 2]);
      await minimap.waitFor({ state: 'hidden' });
      const { floor } = await readPicture(page, 48);
      const box = await board(page).boundingBox();
      expect(floor.width / 48).toBe(floor.height / 32);
      expect(Math.max(floor.width / box.width, floor.height / box.height) / 2).toBeGreaterThan(0.9);
    }
  });
});
