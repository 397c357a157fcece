import { describe, expect, test } from 'vitest';
import { useBrowser } from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { newSqlite } from '../support/database.js';
import { sdkClient, startServer } from '../support/server.js';

/** Loads the page afresh, and gives the account that it connects with. */
async function load(page, url, options = { account: true }) {
  await page.goto(`${url}/healthz`);
  await page.addScriptTag({ url: `${url}/snakepit.js` });
  return page.evaluate(async (options) => {
    globalThis.client = await Snakepit.connect('/', options);
    return client.account;
  }, options);
}

describe.skipIf(!hasChromium)("a browser's account", { timeout: 60_000 }, () => {
  const visit = useBrowser();
  async function start() {
    const { url } = await startServer({ database: newSqlite().setting });
    return { url, page: await visit(`${url}/healthz`, { bypassCSP: true }) };
  }

  test('outlasts a reload, until it is replaced or deleted', async () => {
    const { url, page } = await start();
    const own = await load(page, url);
    expect(own.key).toBeTypeOf('string');
    expect(await load(page, url)).toEqual(own);

    const phone = await sdkClient(url, { account: true });
    const { account } = phone;
    expect(await load(page, url, { account: account.key })).toEqual(account);
    expect(await load(page, url)).toEqual(own);
    await load(page, url, { account: account.key, keepAccount: true });
    expect(await load(page, url)).toEqual(account);

    await phone.deleteAccount();
    const fresh = await load(page, url);
    expect([own.id, account.id]).not.toContain(fresh.id);
    expect(await load(page, url)).toEqual(fresh);
    await page.evaluate(() => client.deleteAccount());
    expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain(fresh.key);
  });

  test('is one for tabs that start at once', { tags: 'long' }, async () => {
    const { url, page } = await start();
    const tabs = [page, await page.context().newPage()];
    await Promise.all(tabs.map((tab) => load(tab, url)));
    const ids = () => Promise.all(tabs.map((tab) => tab.evaluate(async () => (await client.signedIn()).id)));
    await expect.poll(async () => new Set(await ids()).size).toBe(1);
    const [id] = await ids();
    expect((await load(page, url)).id).toBe(id);

    // Another tab stores its key while this one's guest is being made.
    await page.evaluate(async () => {
      const kept = { ...localStorage };
      localStorage.clear();
      globalThis.late = await Snakepit.connect('/', { account: true, resuming: true });
      Object.assign(localStorage, kept);
    });
    await page.waitForFunction(() => late.account);
    expect(await page.evaluate(() => late.account.id)).toBe(id);
  });

  test('lasts for the page where storage is blocked', { tags: 'long' }, async () => {
    const { url, page } = await start();
    await page.addInitScript(() =>
      Object.defineProperty(globalThis, 'localStorage', {
        get() {
          throw new DOMException('Blocked', 'SecurityError');
        },
      }),
    );
    const { id } = await load(page, url);
    expect(await page.evaluate(() => client.quickPlay().then(() => client.account.id))).toBe(id);
  });
});
