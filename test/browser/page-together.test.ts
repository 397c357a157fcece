import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readPicture } from '../page/picture.js';
import {
  ARROWS,
  button,
  CLOCKWISE,
  ENDLESS,
  firstSnake,
  leaderboard,
  ownTag,
  PHONE,
  refusal,
  spawn,
  startRoom,
  stateWhere,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { http, nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();
const say = (room, text) => room.publish('snakepit:chat', { text });
const messages = (page) => page.getByRole('log').locator('.message:visible').allTextContents();
const field = (page) => page.getByLabel('Message', { exact: true });

function blockWords() {
  const file = join(scratchFolder(), 'words.txt');
  writeFileSync(file, 'slug\n');
  return { blockWords: file };
}

describe.skipIf(!hasChromium)('playing together', { timeout: 90_000 }, () => {
  test('chat takes the keys only when asked, shows text as text, and can be muted or turned off', async () => {
    const { url } = await startServer(blockWords());
    const host = await (await sdkClient(url, { name: 'Host' })).create(ENDLESS);
    const page = await visit(`${url}/?room=${host.key}`);
    await page.getByLabel('Your name').fill('Ada');
    await spawn(page);
    await say(host, '<img src=x onerror=alert(1)>');
    await expect.poll(() => messages(page)).toEqual(['host Host <img src=x onerror=alert(1)>']);
    const turn = async () => {
      const direction = CLOCKWISE[(await firstSnake(host)).direction];
      await page.keyboard.press(ARROWS[direction]);
      await stateWhere(host, ({ snakes }) => snakes[0].direction === direction);
      return direction;
    };
    const direction = await turn();

    await page.keyboard.press('t');
    await page.keyboard.type('was a sad s1ug');
    await page.keyboard.press('Enter');
    await expect.poll(async () => (await messages(page))[1]).toBe('Ada was a sad ****');
    expect((await nextEvent(host, 'tick')).snakes[0].direction).toBe(direction);
    await turn();

    await button(page, 'Mute Host').click();
    await say(host, 'unheard');
    await expect.poll(() => messages(page)).toEqual(['Ada was a sad ****']);
    await button(page, 'Room menu').click();
    await button(page, 'Unmute Host').click();
    await page.keyboard.press('Escape');
    await say(host, 'heard');
    await expect
      .poll(async () => (await messages(page)).slice(1))
      .toEqual(['Ada was a sad ****', 'host Host heard']);

    await field(page).evaluate((input) => {
      for (let line = 0; line < 8; line++) Object.assign(input, { value: 'spam' }).form.requestSubmit();
    });
    await page.getByText('Not sent: too fast').waitFor();
    expect(await field(page).inputValue()).toBe('spam');
    await host.allowChat(false);
    await page.getByPlaceholder('Chat is turned off').waitFor();
    expect(await field(page).isDisabled()).toBe(true);
  });

  test('a death does not take the keyboard from one who is typing', { tags: 'long' }, async () => {
    const { link, watcher } = await startRoom(ENDLESS);
    const page = await visit(link);
    await spawn(page);
    await page.keyboard.press('t');
    await watcher.configure({ wrap: false, width: 9, height: 9 });
    await button(page, 'Play again').waitFor();
    await page.keyboard.type('oh no');
    expect(await field(page).inputValue()).toBe('oh no');
  });

  test('on a phone, messages and announcements show over the board, and chat opens above the keyboard', {
    tags: 'long',
  }, async () => {
    const { url, link, watcher } = await startRoom(ENDLESS, { adminKey: 'the admin key' });
    const page = await visit(link, PHONE);
    await button(page, 'Play').tap();
    await ownTag(page).waitFor();
    await say(watcher, 'hello');
    await page.locator('.chat-peeks').getByText('hello').waitFor();
    await button(page, 'Chat 1').tap();
    const heard = new Promise((resolve) => watcher.subscribe('snakepit:chat', resolve));
    await page.keyboard.type('hi');
    await button(page, 'Send').tap();
    expect(await heard).toMatchObject({ text: 'hi' });
    const { y, height } = await field(page).boundingBox();
    expect(y + height).toBeLessThanOrEqual(PHONE.viewport.height / 2);
    await button(page, 'Close the chat').tap();

    const text = 'Back in <b>five</b> minutes';
    await http(`${url}/api/admin/announce`, {
      method: 'POST',
      key: 'the admin key',
      body: { text },
      headers: { 'content-type': 'application/json' },
    });
    const banner = page.getByRole('alert').getByText(text);
    await banner.waitFor();
    await button(page, 'Dismiss').tap();
    await banner.waitFor({ state: 'detached' });
  });

  test('a player takes a new name and colour in mid-game, which others see and a reload keeps', {
    tags: 'long',
  }, async () => {
    const { link, watcher } = await startRoom(ENDLESS, blockWords());
    const page = await visit(link);
    await spawn(page);
    const { id } = await firstSnake(watcher);
    const other = await visit(`${link}&spectate=1`);
    await button(page, 'Room menu').click();
    await page.getByLabel('Name in this room').fill('S L U G');
    await button(page, 'Rename').click();
    expect(await refusal(page)).toMatch(/^This server doesn't allow that name/);
    await page.getByLabel('Name in this room').fill('Sluggo');
    await button(page, 'Rename').click();
    await page.getByLabel('Pink').check();

    const expectNewLook = async (viewer) => {
      const row = leaderboard(viewer).getByRole('button', { name: /Sluggo/ });
      await expect
        .poll(() => row.locator('.swatch').evaluate((swatch) => swatch.style.background))
        .toBe('rgb(255, 122, 198)');
    };
    await expectNewLook(other);
    await other.locator('.name-tags').getByText('Sluggo').waitFor();
    await page.reload();
    await expectNewLook(page);
    await ownTag(page).waitFor();
    expect((await readPicture(page, 48, 0xff7ac6)).own.length).toBeGreaterThan(2);
    expect(watcher.state.snakes).toMatchObject([{ id }]);
  });

  test('one whose name is refused at the door picks another, and still gets in', {
    tags: 'long',
  }, async () => {
    const { url, link } = await startRoom({}, blockWords());
    const page = await visit(url);
    await page.getByLabel('Your name').fill('BigSlug');
    await page.goto(link);
    expect(await refusal(page)).toMatch(/doesn't allow that name/);
    await page.getByLabel('Your name').fill('Snail');
    await button(page, 'Join with the name above').click();
    await leaderboard(page).getByText('Snail').waitFor();
  });

  test('on AZERTY, the key marked M mutes and the key in its QWERTY place does not', {
    tags: 'long',
  }, async () => {
    const page = await visit((await startRoom(ENDLESS)).link);
    await spawn(page);
    const isMutedAfter = async (code, key) => {
      await page.dispatchEvent('body', 'keydown', { code, key });
      return button(page, 'Unmute sounds').isVisible();
    };
    expect([await isMutedAfter('KeyM', ','), await isMutedAfter('Semicolon', 'm')]).toEqual([false, true]);
  });
});
