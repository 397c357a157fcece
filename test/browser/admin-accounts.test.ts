import { expect, it, onTestFinished } from 'vitest';
import { open, play, score } from '../accounts/stores.js';
import { hasChromium, launchBrowser, openPage } from '../support/browser.js';
import { newSqlite } from '../support/database.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

const MARKUP = '<img src=x onerror=alert(1)>';

it.skipIf(!hasChromium)(
  'the operator finds an account, renames it, removes an entry and bars it, by keyboard on a small screen',
  { tags: 'long' },
  async () => {
    const database = newSqlite();
    const { url } = await startServer({ adminKey: 'admin', database: database.setting });
    const client = await sdkClient(url, { account: true, name: MARKUP });
    const room = await client.create({ game: 'relay' });
    await play(await open(database), score(client.account.id, 1234));
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await openPage(browser, `${url}/admin#accounts`, { viewport: { width: 360, height: 700 } });
    const enter = (role, name, scope = page) => scope.getByRole(role, { name }).press('Enter');
    const confirm = (name) => enter('button', name, page.getByRole('dialog'));
    await page.getByLabel('Admin key').fill('admin');
    await page.keyboard.press('Enter');

    await page.getByLabel('Search accounts').fill('nobody');
    await page.getByText('No account matches.').waitFor();
    await page.getByLabel('Search accounts').fill('<IMG');
    await enter('link', MARKUP);
    await page.getByText('1,234').waitFor();
    expect(await page.locator('img').count()).toBe(0);

    await enter('link', 'Back to the accounts');
    await expect.poll(() => page.locator(':focus').innerText()).toContain(MARKUP);
    await page.keyboard.press('Enter');

    await enter('button', 'Rename');
    await page.keyboard.type(`${'W'.repeat(32)}\n`);
    await page.getByRole('heading', { name: /^W{32}$/ }).waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await enter('button', 'Remove from pit best');
    await confirm('Remove');
    await page.getByText('It is on no board.').waitFor();

    const removed = nextEvent(room, 'removed');
    await enter('button', 'Bar from server');
    await confirm('Bar');
    expect((await removed).code).toBe('banned');
    await page.getByRole('button', { name: 'Lift bar' }).waitFor();
    await enter('link', 'Back to the accounts');
    await expect.poll(() => page.locator(':focus').innerText()).toBe('Accounts');

    const off = await startServer({ adminKey: 'admin' });
    const other = await openPage(browser, `${off.url}/admin#accounts`);
    await other.getByLabel('Admin key').fill('admin');
    await other.keyboard.press('Enter');
    await other.getByText('This server keeps no accounts.').waitFor();
  },
  60_000,
);
