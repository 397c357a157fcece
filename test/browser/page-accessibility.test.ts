// The screens that the tests of accounts and of ranked play don't pass through.
import { describe, expect, test } from 'vitest';
import { ARABIC_NAME, checkScreen, DEVICES, isInSight, LONG_NAME, press } from '../page/screens.js';
import {
  board,
  button,
  ENDLESS,
  heading,
  joinAs,
  keyOf,
  ownTag,
  startRoom,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { http, startServer } from '../support/server.js';
import { expectSound, openRecordedPage, sdkPage, startVoice, useChromium } from '../support/voice.js';

const visit = useBrowser();
const [DESKTOP, ...PHONES] = DEVICES;

describe.skipIf(!hasChromium)('axe-core finds no serious problem', { timeout: 180_000, tags: 'long' }, () => {
  test.for([DESKTOP, PHONES[0]])('in a room, its dialogs and its replay, on $name', async ({ options }) => {
    const { url } = await startServer({ adminKey: 'admin' });
    const page = await visit(url, options);
    const look = async (name, sign) => {
      await sign.waitFor();
      await checkScreen(page, name);
    };
    const close = () => page.keyboard.press('Escape');

    await press(page, 'Create a room');
    await page.getByLabel('Width').fill('12');
    await page.getByLabel('Height').fill('12');
    await look('options', button(page, 'Create'));
    await press(page, 'Create');
    await board(page).waitFor();
    await look('first card', button(page, 'Play'));
    const key = keyOf(page.url());
    const guests = [await joinAs(url, key, LONG_NAME), await joinAs(url, key, ARABIC_NAME)];
    await guests[0].publish('snakepit:chat', { text: 'Hello there' });
    await http(`${url}/api/admin/announce`, { method: 'POST', key: 'admin', body: { text: 'Back in five' } });
    await press(page, 'Play');
    await look('death, chat and an announcement', button(page, 'Play again'));
    await page.keyboard.press('t');
    await look('chat', page.locator('.chat input'));
    await close();
    await press(page, 'Invite');
    await look('invitation', page.locator('.qr-code'));
    await close();
    await press(page, 'Voice');
    await look('voice', button(page, 'Join voice'));
    await close();
    await press(page, 'Room menu');
    await look('menu', button(page, `Ban ${LONG_NAME}`));
    await press(page, `Ban ${LONG_NAME}`);
    await look('ban', button(page, 'Ban'));
    await press(page, 'Ban');
    await look('bans', heading(page, 'Banned'));

    await press(page, 'Room options');
    await page.getByRole('radio', { name: /^Rounds/ }).check();
    await page.getByLabel('Teams').selectOption('2');
    await press(page, 'Save');
    await look('teams', button(page, 'I’m ready'));
    guests[1].ready();
    await press(page, 'I’m ready');
    await look('countdown', page.locator('.countdown'));
    const replay = page.getByRole('link', { name: 'Watch replay' });
    await look('round over', replay);
    await page.goto(await replay.getAttribute('href'));
    await look('replay', board(page));
    await page.goto(url);
    await look('your rooms', heading(page, 'Your rooms'));
  });

  test('in play, in watching, and where a visitor is kept out', async () => {
    const { url, link, watcher } = await startRoom({ ...ENDLESS, bots: 2 });
    const page = await visit(link, DESKTOP.options);
    await press(page, 'Play');
    await ownTag(page).waitFor();
    await checkScreen(page, 'playing');
    await page.goto(`${link}&spectate=1`);
    await board(page).waitFor();
    await checkScreen(page, 'watching');
    await press(page, 'Leave');
    await watcher.lock(true);
    await page.goto(link);
    await heading(page, 'This room is locked').waitFor();
    await checkScreen(page, 'locked room');
    await page.goto(`${url}/?room=AAAA-AAAA`);
    await heading(page, 'This link leads to no room').waitFor();
    await checkScreen(page, 'no room');

    const locked = await visit((await startServer({ masterKey: 'a long enough key' })).url, DESKTOP.options);
    await heading(locked, 'This server is locked').waitFor();
    await checkScreen(locked, 'locked server');
  });

  test.for(PHONES)(
    'in an announcement and the offline notice, which leave the card free, on $name',
    async ({ options }) => {
      const { url, port, watcher } = await startRoom({ mode: 'rounds' }, { adminKey: 'admin' });
      for (let count = 0; count < 10; count++) await joinAs(url, watcher.key, `Player ${count}`);
      const link = await cable(port);
      const page = await visit(`${link.url}/?room=${watcher.key}`, options);
      await board(page).waitFor();
      const text =
        'The server restarts in five minutes. Your rooms and your stars will still be here afterwards.';
      await http(`${url}/api/admin/announce`, { method: 'POST', key: 'admin', body: { text } });
      await button(page, 'Dismiss').waitFor();
      link.unplug();
      const notice = page.getByText('The server is down, or can’t be reached');
      await notice.waitFor();
      await checkScreen(page, 'offline');
      const card = await page.locator('.card').boundingBox();
      for (const each of [notice, page.locator('.announcement')]) {
        const box = await each.boundingBox();
        expect(box.y >= card.y + card.height || box.x >= card.x + card.width).toBe(true);
      }
      expect(await isInSight(button(page, 'I’m ready'))).toBe(true);
    },
  );

  describe('with a microphone', () => {
    const chromium = useChromium(['--disable-webgl']);

    test('in a call, and with the key hidden', async () => {
      const { url } = await startServer();
      const other = await sdkPage(chromium, url, { game: 'snake', tickRate: 1 }, { name: LONG_NAME });
      await startVoice([other]);
      const page = await openRecordedPage(chromium, `${url}/?room=${other.key}`, DESKTOP.options);
      const look = async (name) => {
        for (const { options } of [...PHONES, DESKTOP]) {
          await page.setViewportSize(options.viewport);
          await checkScreen(page, name);
        }
      };
      await press(page, 'Voice');
      await press(page, 'Join voice');
      await expectSound(page);
      await page.getByRole('slider', { name: `Volume of ${LONG_NAME}` }).waitFor();
      await look('call');
      await page.keyboard.press('Escape');

      await press(page, 'Room menu');
      await page.getByLabel('Hide the key on this screen').check();
      await checkScreen(page, 'hidden key, menu');
      await page.keyboard.press('Escape');
      await look('hidden key, in a call');
      await press(page, 'Invite');
      await button(page, 'Copy link').waitFor();
      await checkScreen(page, 'hidden key, invitation');
    });
  });
});
