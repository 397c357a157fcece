import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { findProgram } from '../../scripts/programs.js';

export { launchBrowser } from '../../scripts/chromium.js';

export const hasChromium = !!findProgram('chromium');

export interface PageOptions extends BrowserContextOptions {
  /** Origins that the page may ask besides its own. */
  otherOrigins?: string[];
  /** Runs before the page loads, to add init scripts or routes. */
  prepare?(page: Page): unknown;
}

/**
 * Opens `url` as a new visitor, for the length of the present test. The test fails on an uncaught error, a
 * breach of the content security policy, or a request to another origin.
 */
export async function openPage(browser: Browser, url: string, options: PageOptions = {}): Promise<Page> {
  const { otherOrigins = [], prepare, ...contextOptions } = options;
  const context = await browser.newContext({ viewport: { width: 900, height: 600 }, ...contextOptions });
  const problems: string[] = [];
  onTestFinished(async () => {
    await context.close();
    if (problems.length > 0) throw new Error(`The page at ${url} misbehaved:\n${problems.join('\n')}`);
  });

  const hosts = [url, ...otherOrigins].map((origin) => new URL(origin).host);
  const checkHost = (address: string) => {
    const isForeign = /^(http|ws)/.test(address) && !hosts.includes(new URL(address).host);
    if (isForeign) problems.push(`request to another origin: ${address}`);
  };
  const page = await context.newPage();
  page.setDefaultTimeout(20_000);
  page.on('pageerror', (error) => problems.push(`uncaught: ${error.stack ?? error.message}`));
  page.on('request', (request) => checkHost(request.url()));
  page.on('websocket', (socket) => checkHost(socket.url()));
  page.on('console', (message) => {
    // The SDK catches what a listener throws, and logs it.
    if (/Content Security Policy|a listener for .* threw/i.test(message.text()))
      problems.push(message.text());
  });
  await prepare?.(page);
  await page.goto(url);
  return page;
}

/**
 * Goes to another page, in a browser that was launched with `pageCache`. The result goes back, and fails unless the
 * page then came out of the cache.
 */
export async function leaveForCache(page: Page): Promise<() => Promise<void>> {
  await page.evaluate(`addEventListener('pageshow', () => localStorage.setItem('was cached', 'yes'), true)`);
  await page.goto(new URL('/snakepit-replay.js', page.url()).href);
  return async () => {
    // Playwright's goBack waits for a load, which a cached page doesn't have.
    await page.evaluate('setTimeout(() => history.back())');
    const mark = () => page.evaluate(`localStorage.getItem('was cached')`).catch(() => null);
    await expect.poll(mark, { timeout: 15_000 }).toBe('yes');
    await page.evaluate(`localStorage.removeItem('was cached')`).catch(() => {});
  };
}
