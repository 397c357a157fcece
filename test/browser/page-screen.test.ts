import { describe, expect, onTestFinished, test } from 'vitest';
import { slowLink } from '../../scripts/slow-link.js';
import { maskRoomKey } from '../../shared/room-key.js';
import {
  board,
  button,
  createRoom,
  ENDLESS,
  joinAs,
  keyOf,
  PHONE,
  refusal,
  startRoom,
  ticks,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { startServer } from '../support/server.js';

const visit = useBrowser();

/** All that the page shows or says, but for what is in fields. */
const textOf = (page) =>
  page.evaluate(() => {
    const labelled = [...document.querySelectorAll('[title], [aria-label]')];
    const labels = labelled.map(({ title, ariaLabel }) => `${title} ${ariaLabel}`);
    return [location.href, document.title, document.body.textContent, ...labels].join('\n');
  });

async function expectNoKey(page, key) {
  const text = await textOf(page);
  expect(text).toBe(maskRoomKey(text, key));
}

/** The controls within `area` that are too small for a finger, or stick out of their box. */
const awkwardTargets = (page, area) =>
  page.locator(`${area} :is(button, a, label, select, input):not(label *):visible`).evaluateAll((controls) =>
    controls.flatMap((control) => {
      const { offsetWidth: width, offsetHeight: height } = control;
      const { left, right } = control.getBoundingClientRect();
      const bounds = control.closest('.roster, .stack, .screen').getBoundingClientRect();
      const isFine = Math.min(width, height) >= 44 && left >= bounds.left - 1 && right <= bounds.right + 1;
      return isFine ? [] : `${control.ariaLabel ?? control.textContent}: ${width} x ${height}`;
    }),
  );

const overlap = (a, b) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

describe.skipIf(!hasChromium)('what the page shows', { timeout: 90_000 }, () => {
  test('a hidden key shows nowhere, in no spelling, and the watch-only code still does', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer();
    const page = await visit(url, { viewport: { width: 1000, height: 600 } });
    const key = keyOf(await createRoom(page, () => page.getByLabel('List in the lobby').check()));
    const guest = await joinAs(url, key, key.toLowerCase());
    const say = async (text) => {
      await guest.publish('snakepit:chat', { text });
      await page.getByRole('log').getByText(text.split(' ')[0]).waitFor();
    };
    await say(`earlier ${key.replace('-', ' ')}`);

    await button(page, 'Room menu').click();
    await page.getByLabel('Hide the key').check();
    await say(`later ?room=${key.toLowerCase().replace('-', '%2D')}.`);
    await expectNoKey(page, key);
    await page.getByLabel('Hide the key').uncheck();
    expect(await page.getByRole('log').textContent()).toContain(`earlier ${key.replace('-', ' ')}`);
    await page.getByLabel('Hide the key').check();

    await button(page, 'Watch-only link').click();
    await page.getByRole('img', { name: 'QR code of the link' }).locator('svg').waitFor();
    expect(await page.getByRole('dialog').textContent()).toMatch(/listed in the lobby, where anyone can/);
    await expectNoKey(page, key);
    await page.keyboard.press('Escape');
    const message = page.getByLabel('Message', { exact: true });
    await message.fill(`${url}/?room=${key}`);
    expect(await message.evaluate((input) => getComputedStyle(input).webkitTextSecurity)).toBe('disc');

    await button(page, 'Leave').click();
    await page.getByRole('region', { name: 'Public rooms' }).getByRole('listitem').waitFor();
    await expectNoKey(page, key);
    for (const slip of [key.slice(0, -1), `${key.slice(0, -1)}${key.endsWith('A') ? 'B' : 'A'}`]) {
      await page.getByLabel('Room key').fill(slip);
      await button(page, 'Join').click();
      expect(await refusal(page)).not.toContain(key.slice(0, 4));
    }
    await page.getByLabel('Room key').fill(`(${url}/?room=${key}).`);
    await button(page, 'Join').click();
    await board(page).waitFor();
    await expectNoKey(page, key);
  });

  test('a double click acts once, whatever has come under the pointer', { tags: 'long' }, async () => {
    const { url } = await startServer();
    const page = await visit(url);
    const key = keyOf(await createRoom(page));
    const guests = [];
    for (const name of 'ABCDE') guests.push(await joinAs(url, key, name));
    const seated = async () => {
      await ticks(guests[4], 3);
      return [...'ABCDE'].filter((_, index) => guests[index].status === 'connected').join('');
    };
    const pointAt = async (name) => {
      await button(page, name).hover();
      await page.mouse.down();
      await page.mouse.up();
    };
    const secondClick = async () => {
      await page.mouse.down({ clickCount: 2 });
      await page.mouse.up({ clickCount: 2 });
    };

    await pointAt('Room menu');
    await secondClick();
    await pointAt('Remove A');
    await button(page, 'Remove A').waitFor({ state: 'detached' });
    await secondClick();
    expect(await seated()).toBe('BCDE');

    // The row also slides when someone leaves just as the host aims at them.
    await button(page, 'Remove B').hover();
    // Slowed, so that the moment outlasts a busy machine's delays.
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('Animation.setPlaybackRate', { playbackRate: 0.1 });
    await guests[1].leave();
    await button(page, 'Remove B').waitFor({ state: 'detached' });
    await page.mouse.down();
    await page.mouse.up();
    expect(await seated()).toBe('CDE');

    // A double tap, as a browser that does not count taps reports it. The second lands on Close.
    await page.evaluate(() => {
      for (const selector of ['[aria-label="Remove C"]', 'dialog header button']) {
        const control = document.querySelector(selector);
        control.dispatchEvent(new PointerEvent('pointerdown', { pointerType: 'touch', bubbles: true }));
        control.dispatchEvent(new MouseEvent('click', { detail: 1, bubbles: true }));
      }
    });
    await button(page, 'Remove C').waitFor({ state: 'detached' });
    expect(await button(page, 'Remove D').isVisible()).toBe(true);
  });

  test.each([
    [568, 320],
    [320, 568],
  ])(
    'at %i x %i, names can be read, controls touched, and the offer covers nothing',
    { tags: 'long' },
    async (width, height) => {
      const { url, port } = await startServer();
      const link = await slowLink(port, { rtt: 80 });
      onTestFinished(() => link.close());
      const page = await visit(link.url, { ...PHONE, viewport: { width, height }, reducedMotion: 'reduce' });
      const key = keyOf(await createRoom(page, () => page.getByText('Last snake alive wins').click()));
      await joinAs(url, key, 'A rather long name');
      await button(page, 'Look ahead').waitFor();

      const names = await page
        .locator('.card .roster .name')
        .evaluateAll((all) => all.map((name) => name.offsetWidth));
      expect(names.filter((pixels) => pixels >= 50)).toHaveLength(2);
      const offer = await page.locator('.look-ahead-offer').boundingBox();
      for (const other of ['.ping', '.card', '.emotes'])
        expect(overlap(offer, await page.locator(other).boundingBox()), other).toBe(false);
      expect(await awkwardTargets(page, ':is(.toolbar, .card, .side-footer, .look-ahead-offer)')).toEqual([]);
      await button(page, 'Room menu').click();
      await button(page, 'Remove A rather long name').waitFor();
      expect(await awkwardTargets(page, 'dialog')).toEqual([]);
    },
  );

  test('at 568 x 320, the offer leaves the chat’s button on the screen of one who sits a round out', {
    tags: ['long'],
  }, async () => {
    const { url, port, watcher } = await startRoom({ ...ENDLESS, mode: 'rounds' });
    (await joinAs(url, watcher.key, 'Rival')).ready();
    const link = await slowLink(port, { rtt: 80 });
    onTestFinished(() => link.close());
    const page = await visit(`${link.url}/?room=${watcher.key}`, {
      ...PHONE,
      viewport: { width: 568, height: 320 },
    });
    await button(page, 'Play the next round').waitFor();
    await page.getByText('Turns come late?').waitFor({ state: 'attached' });
    const { y, height } = await button(page, 'Chat').boundingBox();
    expect(y + height).toBeLessThanOrEqual(320);
  });
});
