import { describe, expect, test } from 'vitest';
import { prefixProxy } from '../page/prefix-proxy.js';
import {
  button,
  ENDLESS,
  firstSnake,
  joinAs,
  leaderboard,
  ownTag,
  refusal,
  spawn,
  startRoom,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { http, sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();

describe.skipIf(!hasChromium)('the lobby', { timeout: 90_000 }, () => {
  test('works on at most 70 kB, and takes "wasd" and a space in the name', async () => {
    const { url } = await startServer();
    // Phaser never arrives.
    const page = await visit(url, { prepare: (page) => page.route('**/board-*.js', () => {}) });
    await page.getByText('None right now').waitFor();
    const sizes = await page.evaluate(() =>
      performance.getEntries().map((entry) => entry.encodedBodySize ?? 0),
    );
    const total = sizes.reduce((sum, size) => sum + size);
    expect(total).toBeGreaterThan(20_000);
    expect(total).toBeLessThanOrEqual(70_000);

    await page.keyboard.type('wasd m1');
    expect(await page.getByLabel('Your name').inputValue()).toBe('wasd m1');
    await page.keyboard.press('Enter');
    await leaderboard(page).getByText('wasd m1').waitFor();
  });

  test('one browser creates a room, a second opens its link, and both play', async () => {
    const { url } = await startServer();
    const host = await visit(url, { permissions: ['clipboard-read', 'clipboard-write'] });
    await host.getByLabel('Your name').fill('Host');
    await button(host, 'Create a room').click();
    await host.getByLabel('Edges wrap around').check();
    await host.getByLabel('Width').fill('30');
    await button(host, 'Create').click();
    await host.getByTitle('Copy the link').click();
    await host.getByText('Link copied').waitFor();
    const link = await host.evaluate(() => navigator.clipboard.readText());
    expect(link).toBe(host.url());

    const guest = await visit(link);
    // The keys that steer in a room still type in a field there.
    await guest.getByLabel('Your name').pressSequentially('wasd m1');
    await spawn(guest);
    await spawn(host);
    await leaderboard(host).getByText('wasd m1').waitFor();
    await leaderboard(guest).getByText('Host').waitFor();
    expect((await http(`${url}/api/rooms/${new URL(link).searchParams.get('room')}`)).body).toMatchObject({
      players: 2,
      width: 30,
      wrap: true,
    });
  });

  test('an unknown key, a full room and a bad option are named, and the player keeps the room', {
    tags: 'long',
  }, async () => {
    const { url, link, watcher } = await startRoom(ENDLESS);
    const full = await (await sdkClient(url)).create({ maxPlayers: 1 });
    const page = await visit(link);
    await spawn(page);
    const { id } = await firstSnake(watcher);
    await button(page, 'Room menu').click();
    for (const [typed, told] of [
      ['hello', /“hello” is not a room key/],
      ['zzzz zzzz', /no room.*ZZZZ-ZZZZ/i],
      [full.key.toLowerCase(), /room is full/],
    ]) {
      await page.getByLabel('Room key').fill(typed);
      await page.keyboard.press('Enter');
      await expect.poll(() => refusal(page)).toMatch(told);
    }
    await button(page, 'Create a room').click();
    await page.getByLabel('Most players').fill('5000');
    await page.keyboard.press('Enter');
    await expect.poll(() => refusal(page)).toMatch(/^Most players: .*from 1 to 1,?000/);
    expect(page.url()).toBe(link);
    expect(watcher.state.snakes).toMatchObject([{ id }]);
  });

  test('a link that leads nowhere says why', async () => {
    const { url } = await startServer();
    const relay = await (await sdkClient(url)).create({ game: 'relay' });
    const full = await (await sdkClient(url)).create({ maxPlayers: 1 });
    const page = await visit(`${url}/?room=${relay.key}`);
    expect(await refusal(page)).toMatch(/another game \(“relay”\)/);
    await expect.poll(() => relay.players.size).toBe(0);
    await page.goto(`${url}/?replay=gone`);
    expect(await refusal(page)).toMatch(/no such replay/);
    await page.goto(`${url}/?room=${full.key}`);
    await button(page, 'Watch instead').click();
    await button(page, 'Join the game').waitFor();
  });

  test('a name with markup is shown as its characters, everywhere', { tags: 'long' }, async () => {
    const name = '<img src=x onerror=alert(1)>';
    const { url, link, watcher } = await startRoom({ ...ENDLESS, mode: 'rounds', width: 20, height: 16 });
    const player = await joinAs(url, watcher.key, name);
    const page = await visit(`${link}&spectate=1`);
    const shownIn = (selector) => page.locator(selector).getByText(name, { exact: true }).waitFor();
    await shownIn('.card');
    player.ready();
    for (const place of ['.leaderboard', '.name-tags', '.follow-bar']) await shownIn(place);
    await button(page, 'Room menu').click();
    await shownIn('dialog');
    expect(await page.locator('img').count()).toBe(0);
  });

  test('a public room can be joined from the list, and Back leaves it', { tags: 'long' }, async () => {
    const { url, watcher } = await startRoom({ public: true });
    await joinAs(url, watcher.key, 'First');
    const page = await visit(url);
    await page.getByText('1/16 players').waitFor();
    await button(page, `Join ${watcher.key}`).click();
    await button(page, 'Play').waitFor();
    await expect.poll(() => watcher.players.size).toBe(2);
    await page.goBack();
    await button(page, 'Quick play').waitFor();
    await expect.poll(() => watcher.players.size).toBe(1);
  });

  test('it plays under a proxy’s sub-path, with or without the last slash', { tags: 'long' }, async () => {
    const { port, watcher } = await startRoom(ENDLESS);
    const proxy = await prefixProxy(port, '/games/snake');
    const page = await visit(`${proxy.url}?room=${watcher.key}`);
    await spawn(page);
    await button(page, 'Invite').click();
    expect(await page.getByLabel('Link', { exact: true }).inputValue()).toBe(
      `${proxy.url}?room=${watcher.key}`,
    );
    expect(proxy.strays).toEqual([]);

    await page.goto(`${proxy.url.slice(0, -1)}?room=${watcher.key}`, { waitUntil: 'commit' });
    await page.waitForURL(`${proxy.url}?room=${watcher.key}`);
    await ownTag(page).waitFor();
  });

  test('the invitation has the public address, a QR code, and copies without the clipboard API', {
    tags: 'long',
  }, async () => {
    const { link, watcher } = await startRoom({}, { publicUrl: 'https://snake.example/pit' });
    const page = await visit(link, {
      permissions: ['clipboard-read', 'clipboard-write'],
      // As on plain HTTP.
      prepare: (page) =>
        page.addInitScript(() => {
          window.realClipboard = navigator.clipboard;
          delete Navigator.prototype.clipboard;
        }),
    });
    // Voice comes with the server's details.
    await button(page, 'Voice').waitFor();
    await button(page, 'Invite').click();
    await page.getByRole('img', { name: 'QR code' }).locator('path').waitFor();
    await button(page, 'Copy link').click();
    await page.getByText('Copied.').waitFor();
    const copied = await page.evaluate(() => window.realClipboard.readText());
    expect(copied).toBe(`https://snake.example/pit/?room=${watcher.key}`);
  });
});

describe.skipIf(!hasChromium)('a locked server', { timeout: 90_000 }, () => {
  const masterKey = 'sésame, ouvre-toi';

  test('asks for the master key, and keeps only a token', { tags: 'long' }, async () => {
    const { url } = await startServer({ masterKey });
    const page = await visit(`${url}#token=stale`);
    await page.getByText('expired or is not valid').waitFor();
    await page.getByLabel('Master key').fill('a guess');
    await page.keyboard.press('Enter');
    expect(await refusal(page)).toMatch(/not this server’s master key/);
    await page.getByLabel('Master key').fill(masterKey);
    await page.keyboard.press('Enter');
    await button(page, 'Quick play').click();
    await button(page, 'Play').waitFor();
    await page.reload();
    await button(page, 'Play').waitFor();
    expect(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage]))).not.toContain('ouvre');
  });

  test.each(['#', '&'])(
    'takes a token after "%s" in the link, and out of the address',
    { tags: 'long' },
    async (separator) => {
      const { url } = await startServer({ masterKey: 'open sesame' });
      const { token } = (await http(`${url}/api/sessions`, { method: 'POST', key: 'open sesame' })).body;
      const { key } = await (await sdkClient(url, { token })).create();
      const page = await visit(`${url}/?room=${key}${separator}token=${token}`);
      expect(page.url()).toBe(`${url}/?room=${key}`);
      await button(page, 'Play').waitFor();
    },
  );
});
