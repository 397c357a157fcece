// The projects that `snakepit new` writes, from the packed package. Installing is slow, so the tests share two installs.
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import express from 'express';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { root } from '../../scripts/project.js';
import { hasChromium, launchBrowser, leaveForCache, openPage } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { http, scratchFolder, sdkClient } from '../support/server.js';
import { DEV, edit, serve, shell } from './by-hand.js';
import { INSTALL_MS, pack, succeed } from './consumer.js';
import { followTutorial } from './tutorial.js';

vi.setConfig({ testTimeout: 300_000 });

const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };
const poll = (read) => expect.poll(read, { timeout: 30_000, interval: 50 });

/** With no graphics card, 60 frames a second would take both cores. */
const drawSlowly = (page: Page) =>
  page.addInitScript('requestAnimationFrame = (draw) => setTimeout(() => draw(performance.now()), 100)');

describe.skipIf(!hasChromium)('snakepit new', { tags: 'long' }, () => {
  let folder: string;
  let browser: Browser;
  let advice: string;
  const projects = { coins: '', four: '' };
  const create = (...args: string[]) => succeed('npx', ['--no', '--', 'snakepit', 'new', ...args], folder);

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'snakepit-new-'));
    // The tarball, with this checkout's dependencies. Each project installs its own from the registry.
    const installed = join(folder, 'node_modules/snakepit');
    for (const path of [installed, join(folder, 'node_modules/.bin')]) mkdirSync(path, { recursive: true });
    await succeed('tar', ['xf', (await pack(folder)).tarball, '--strip-components=1'], installed);
    symlinkSync(join(root, 'node_modules'), join(installed, 'node_modules'));
    symlinkSync(join(installed, 'dist/server/cli/main.js'), join(folder, 'node_modules/.bin/snakepit'));

    Object.assign(projects, { coins: join(folder, "Ada's first game"), four: join(folder, 'four') });
    advice = await create("Ada's first game");
    await create('four', '--template', 'react');
    for (const project of Object.values(projects))
      await succeed('npm', ['install', '--no-audit', '--no-fund'], project);
    browser = await launchBrowser(['--disable-webgl'], [], { pageCache: true });
  }, INSTALL_MS);

  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true });
  });

  /** `npm start` behind a link that can be cut. `deploy` stops it, calls `meanwhile`, and starts it again. */
  async function start(project: string, settings = {}) {
    await shell('npm run build', project);
    const variables = { SNAKEPIT_DATA_DIR: scratchFolder(), ...settings };
    let server = await serve(['npm', 'start'], project, variables);
    const { url, port } = server;
    async function deploy(meanwhile: () => unknown) {
      await server.stop();
      await meanwhile();
      server = await serve(['npm', 'start'], project, { ...variables, PORT: String(port) });
    }
    return { url, deploy, link: await cable(port) };
  }

  /** A spectator of the server's one room. */
  async function watch(url: string) {
    const client = await sdkClient(url);
    await poll(() => client.rooms()).toHaveLength(1);
    return client.join<{ players; coins; columns }>((await client.rooms())[0].key, { spectate: true });
  }

  test('says how to get there, and overwrites nothing', async () => {
    expect(await shell(`${/cd .*/.exec(advice)} && cat .gitignore README.md`, folder)).toContain(
      '--game coins',
    );
    await expect(create(projects.coins)).rejects.toThrow('the folder is not empty');
    await expect(create(join(projects.coins, 'README.md'))).rejects.toThrow('a file is in the way');
    await expect(create('other', '--template', 'vue')).rejects.toThrow('phaser, react');
    expect(readdirSync(folder)).not.toContain('other');
  });

  test.each(['coins', 'four'])('%s passes its own tests', async (game) => {
    expect(await shell('npm test', projects[game])).toMatch(/Tests +3 passed/);
  });

  test('coins is played on a phone, through a deploy, a lost link, a reload and the Back button', async () => {
    const { url, deploy, link } = await start(projects.coins, { SNAKEPIT_ADMIN_KEY: 'key' });
    expect((await http(`${url}/api/info`)).body).toMatchObject({ games: ['coins'], accounts: true });
    expect((await http(`${url}/api/admin/stats`, { key: 'key' })).status).toBe(200);
    const page = await openPage(browser, link.url, { ...PHONE, prepare: drawSlowly });
    await page.getByText(/^Robo: [1-9]/).waitFor();
    const room = await watch(url);
    const people = () => room.state.players.filter(({ isBot }) => !isBot);
    const [{ id, name }] = people();
    const expectPlayer = (fields) => poll(people).toMatchObject([{ id, isAway: false, ...fields }]);

    const field = await page.locator('canvas').boundingBox();
    expect(field.y + field.height).toBeLessThan(PHONE.viewport.height);
    const finger = await page.context().newCDPSession(page);
    let type: 'touchStart' | 'touchMove' = 'touchStart';
    await poll(async () => {
      const [x, y] = ['x', 'y'].map((axis) => field[axis] + (room.state.coins[0][axis] * field.width) / 600);
      await finger.send('Input.dispatchTouchEvent', { type, touchPoints: [{ x, y }] });
      type = 'touchMove';
      return people()[0].score > 0 && people()[0].dx !== 0;
    }).toBe(true);
    await finger.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
    await expectPlayer({ dx: 0, dy: 0 });

    await page.keyboard.down('ArrowRight');
    await expectPlayer({ dx: 1 });
    await deploy(async () => {
      await page.getByText('Reconnecting').waitFor();
      await page.keyboard.up('ArrowRight');
      await page.keyboard.down('ArrowUp');
    });
    await expectPlayer({ dx: 0, dy: -1 });

    link.unplug();
    await expectPlayer({ isAway: true, dy: 0 });
    await page.keyboard.up('ArrowUp');
    await page.keyboard.down('ArrowLeft');
    link.plugIn();
    await expectPlayer({ dx: -1, dy: 0 });
    await page.keyboard.up('ArrowLeft');

    await page.reload();
    await page.getByLabel('Leaderboard').locator('[aria-current=true]').getByText(name).waitFor();
    await (await leaveForCache(page))();
    await page.keyboard.down('ArrowDown');
    await expectPlayer({ dy: 1 });
  });

  test('four is played on a phone, through a deploy, a lost link, a reload and the Back button', async () => {
    const { url, deploy, link } = await start(projects.four);
    const page = await openPage(browser, link.url, PHONE);
    await page.getByText('Waiting for a rival').waitFor();
    const rival = await openPage(browser, url);
    const room = await watch(url);
    const drop = (column) => page.getByLabel(`Column ${column}`).tap();
    const answer = async (discs) => {
      await poll(() => room.state.columns.flat().length).toBe(discs);
      await rival.getByLabel('Column 7').click();
      await poll(() => page.evaluate('document.body.innerText')).toContain('Your turn');
    };
    await page.getByLabel('Your name').fill('<b>Ada');
    await page.keyboard.press('Enter');

    await drop(1);
    await deploy(() => page.getByText('Reconnecting').waitFor());
    await answer(1);
    link.unplug();
    await drop(2);
    link.plugIn();
    await answer(3);
    await page.reload();
    await drop(3);
    await answer(5);
    await (await leaveForCache(page))();
    // Playwright's locators lose a page that comes out of the cache.
    await page.evaluate('document.querySelectorAll(".board button")[3].click()');
    await rival.getByText('<b>Ada wins.').waitFor();
    await rival.getByLabel('Leaderboard').getByText('<b>Ada 1').waitFor();

    await rival.getByText('Play again').click();
    await rival.getByText('Play the bot now').click();
    await rival.getByLabel('Column 1').click();
    await rival.getByLabel(/Column.*Robo/).waitFor();
  });

  test.each(['coins', 'four'])('%s is built for another site, and plays there under a path', async (game) => {
    const project = projects[game];
    const site = express()
      .use('/html/123', express.static(join(project, 'dist-itch')))
      .listen(0, '127.0.0.1');
    onTestFinished(() => void site.close());
    await once(site, 'listening');
    const origin = `http://localhost:${Object(site.address()).port}`;
    mkdirSync(join(project, 'dist'), { recursive: true });
    const { url } = await serve(['npm', 'start'], project, {
      SNAKEPIT_ALLOW_ORIGIN: origin,
      SNAKEPIT_MAX_PER_ADDRESS: '0',
    });
    expect(readdirSync(join(project, 'data'))).toContain('rooms');

    await expect(shell('npm run build:itch', project)).rejects.toThrow('Set VITE_SERVER_URL');
    await shell(`echo VITE_SERVER_URL=${url} > .env.itch && npm run build:itch`, project);
    const page = await openPage(browser, `${origin}/html/123/index.html`, {
      otherOrigins: [url],
      prepare: drawSlowly,
    });
    await page.getByRole('listitem').getByText('You').waitFor();
    await page.close();

    const load = `npx snakepit loadtest ${url} --game ${game} --plugin src/game.ts --players 8 --seconds 2 --json`;
    const figures = JSON.parse(await shell(load, project));
    expect(figures).toMatchObject({ players: 8, lostLinks: 0 });
    expect([figures.refusals, figures.bytesUp > 0]).toEqual([{}, true]);
  });

  test('npm run dev takes a saved rule into the running match, which the workbench shows', async () => {
    const { url } = await serve(DEV, projects.coins);
    const bench = await openPage(browser, `${url}/__snakepit`, { prepare: drawSlowly });
    const page = bench.frameLocator('iframe').first();
    await page.getByText(/^You: /).waitFor();
    edit(join(projects.coins, 'src/game.ts'), 'move(player);', 'player.score = 7000;');
    await page.getByText(/^You: 700/).waitFor();
  });

  test('the tutorial leads to a deployed game', () =>
    followTutorial(browser, folder, (project) =>
      succeed('cp', ['-al', 'node_modules', 'package-lock.json', project], projects.four),
    ));
});
