import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { serveExample } from '../examples/run-example.js';
import { hasChromium, launchBrowser, openPage } from '../support/browser.js';
import { sdkClient } from '../support/server.js';

const ARENA = { width: 1280, height: 720 };
const MARKUP = '<img src=x onerror=f()>';

let browser: Browser;

/** Opens the shooter with the hero's start fixed, as a share of the arena, since the page draws it at random. */
async function openShooter(address: string, start: number): Promise<Page> {
  const page = await openPage(browser, address, {
    viewport: { width: 720, height: 480 },
    prepare: (page) =>
      page.addInitScript((start) => {
        const { random } = Math;
        const fixed = [start, start];
        Math.random = () => fixed.pop() ?? random();
      }, start),
  });
  await page.getByText('(you)').waitFor();
  return page;
}

/** Two browsers in one room, and a spectator who sees what passes through the server. */
async function startDuel(query = '') {
  const { url } = await serveExample('serve.js');
  const ada = await openShooter(`${url}/shooter.html?name=Ada${query}`, 0.3);
  const invitation = await ada.getByRole('link').evaluate((link: HTMLAnchorElement) => link.href);
  const bob = await openShooter(`${invitation}&name=${encodeURIComponent(MARKUP)}`, 0.6);
  const room = await (await sdkClient(url)).join(invitation, { spectate: true });
  const shots = [];
  room.subscribe(100, (shot) => shots.push(shot));
  const [adaHero, bobHero] = room.players.values();
  return { url, ada, bob, adaHero, bobHero, shots, key: room.key };
}

const scoresOn = (page: Page) => page.getByRole('listitem').allTextContents();

const isDrawnAt = (page: Page, { x, y }) =>
  page
    .locator('canvas')
    .evaluate(
      (canvas: HTMLCanvasElement, [across, down]) =>
        canvas.getContext('2d').getImageData(across * canvas.width, down * canvas.height, 1, 1).data[3] > 0,
      [x / ARENA.width, y / ARENA.height],
    );

async function fireAt(page: Page, { x, y }): Promise<void> {
  const box = await page.locator('canvas').boundingBox();
  await page.mouse.move(box.x + (x / ARENA.width) * box.width, box.y + (y / ARENA.height) * box.height);
  await page.mouse.down();
}

describe.skipIf(!hasChromium)('the shooter', { timeout: 60_000 }, () => {
  beforeAll(async () => {
    browser = await launchBrowser(['--allow-loopback-in-peer-connection']);
  });
  afterAll(() => browser.close());

  it('shows each browser the other, who moves, shoots it down and reloads', { tags: 'long' }, async () => {
    const { ada, bob, adaHero, bobHero, shots } = await startDuel();
    await expect.poll(() => scoresOn(ada)).toEqual(['Ada (you)0', `${MARKUP}0`]);

    const start = { ...adaHero };
    await expect.poll(() => isDrawnAt(bob, start)).toBe(true);
    await ada.keyboard.down('a');
    await expect.poll(() => adaHero.x).toBe(20);
    await ada.keyboard.up('a');
    await expect.poll(() => isDrawnAt(bob, adaHero)).toBe(true);
    expect(await isDrawnAt(bob, start)).toBe(false);

    await fireAt(ada, bobHero);
    await expect.poll(async () => (await scoresOn(bob))[0]).toMatch(/^Ada[1-9]/);
    await ada.mouse.up();
    expect(shots[0]).toMatchObject({ x: 20, y: start.y });

    // Each page has only what the other tells it, so both reload.
    await expect.poll(() => bob.getByRole('status').innerText()).toBe('Shot down by Ada!');
    for (const page of [ada, bob]) await page.reload();
    await expect
      .poll(() => scoresOn(ada))
      .toEqual([expect.stringMatching(/^Ada \(you\)[1-9]/), `${MARKUP}0`]);
    await expect.poll(() => scoresOn(bob)).toEqual([expect.stringMatching(/^Ada[1-9]/), `${MARKUP} (you)0`]);
  });

  it('moves and fires with a gamepad, and ignores malformed callbacks', { tags: 'long' }, async () => {
    const { url, key, ada, adaHero, shots } = await startDuel();
    const stranger = await (await sdkClient(url, { name: 'Cy' })).join(key);
    await stranger.publish(101, { aim: 0, health: 4, score: 7 });
    for (const id of [101, 102])
      for (const payload of [null, { score: 'many' }]) await stranger.publish(id, payload);
    await expect.poll(async () => (await scoresOn(ada))[0]).toBe('Cy7');

    await ada.evaluate(() =>
      Object.assign(navigator, { getGamepads: () => [null, { axes: [0, -1, -1, 0] }] }),
    );
    await expect.poll(() => adaHero.y).toBe(20);
    await expect.poll(() => shots[0]?.angle).toBe(Math.PI);
  });

  it('sends its bullets over a data channel when asked', { tags: 'long' }, async () => {
    const { ada, bob, bobHero, shots } = await startDuel('&bullets=direct');
    await fireAt(ada, bobHero);
    await expect.poll(async () => (await scoresOn(bob))[0]).toMatch(/^Ada[1-9]/);
    expect(shots).toEqual([]);
  });
});
