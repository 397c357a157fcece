import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';
import { hasChromium, launchBrowser, openPage, type PageOptions } from '../support/browser.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

/** Where a lone snake lives for ever, however slow the test is. */
export const ENDLESS = { wrap: true, food: 0 };
export const PHONE = { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true };

/** One Chromium for a file's tests. The result opens a page in it, as a new visitor. */
export function useBrowser(flags = ['--disable-webgl']) {
  let browser: Browser;
  beforeAll(async () => {
    if (hasChromium) browser = await launchBrowser(flags);
  });
  afterAll(() => browser?.close());
  return (url: string, options?: PageOptions) =>
    openPage(browser, url, { viewport: { width: 800, height: 520 }, ...options });
}

/** A server with one room, which `watcher` sees as a spectator. */
export async function startRoom(roomOptions = {}, serverOptions = {}) {
  const started = await startServer(serverOptions);
  const watcher = await (await sdkClient(started.url)).create(roomOptions, { spectate: true });
  return { ...started, watcher, link: `${started.url}/?room=${watcher.key}` };
}

export const joinAs = async (url: string, key: string, name: string) =>
  (await sdkClient(url, { name })).join(key);

export const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
export const heading = (page: Page, name: string) => page.getByRole('heading', { name });
export const keyOf = (link: string) => new URL(link).searchParams.get('room');
export const board = (page: Page) => page.getByRole('img', { name: 'Board', exact: true });
export const leaderboard = (page: Page) => page.getByRole('region', { name: 'Leaderboard' });
export const ownTag = (page: Page) => page.locator('.tag.is-own');
export const refusal = (page: Page) => page.locator('.feedback:not(:empty)').last().textContent();

/** Makes a room from the lobby, and gives its link. `choose` fills in the options. */
export async function createRoom(page: Page, choose = async () => {}) {
  await button(page, 'Create a room').click();
  await choose();
  await button(page, 'Create').click();
  await page.waitForURL(/room=/);
  return page.url();
}

/** Presses Enter at the first card, and waits until the player's snake is in the picture. */
export async function spawn(page: Page) {
  await button(page, 'Play').waitFor();
  await page.keyboard.press('Enter');
  await ownTag(page).waitFor();
}

export const stateWhere = async (room, test) =>
  test(room.state) ? room.state : nextEvent(room, 'tick', test);

export function ticks(room, count: number) {
  const until = room.state.tick + count;
  return stateWhere(room, ({ tick }) => tick >= until);
}

export const firstSnake = async (room) =>
  (await stateWhere(room, ({ snakes }) => snakes.length > 0)).snakes[0];

export const CLOCKWISE = { LEFT: 'UP', UP: 'RIGHT', RIGHT: 'DOWN', DOWN: 'LEFT' };
export const ARROWS = { LEFT: 'ArrowLeft', UP: 'ArrowUp', RIGHT: 'ArrowRight', DOWN: 'ArrowDown' };
export const STEPS = { LEFT: [-1, 0], UP: [0, -1], RIGHT: [1, 0], DOWN: [0, 1] };
