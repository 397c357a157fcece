import { describe, expect, test } from 'vitest';
import { button, createRoom, heading, joinAs, keyOf, PHONE, stateWhere, useBrowser } from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();
const CLIPBOARD = { permissions: ['clipboard-read', 'clipboard-write'] };
const inDialog = (page, title) => page.getByRole('dialog', { name: title });
const hostSection = (page) => page.getByRole('region', { name: 'Host' });

describe.skipIf(!hasChromium)("a room's host", { timeout: 90_000 }, () => {
  test('on a phone, removes a spectator, bans a player for good, and bans an address by choice', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer();
    const host = await visit(url, PHONE);
    const link = await createRoom(host);
    const lurker = await (await sdkClient(url, { name: 'Lurker' })).join(link, { spectate: true });
    const pupil = await joinAs(url, link, 'Pupil');
    const troll = await visit(url);
    await troll.getByLabel('Your name').fill('Troll');
    await troll.goto(link);

    await button(host, 'Room menu').tap();
    await host.getByRole('listitem').filter({ hasText: 'Lurker' }).getByText('watching').waitFor();
    const removed = nextEvent(lurker, 'removed');
    await button(host, 'Remove Lurker').tap();
    expect(await removed).toMatchObject({ code: 'kicked' });

    await button(host, 'Ban Troll').tap();
    await host.getByText(/classroom.* shares one address/).waitFor();
    await button(host, 'Ban').tap();
    await heading(troll, 'You are banned from this room').waitFor();
    const newTab = await troll.context().newPage();
    await newTab.goto(link);
    await heading(newTab, 'You are banned from this room').waitFor();

    await joinAs(url, link, 'Second troll');
    await button(host, 'Ban Second troll').tap();
    await host.getByLabel('Also ban their network address').tap();
    await button(host, 'Ban').tap();
    await button(host, 'Ban Second troll').waitFor({ state: 'detached' });
    await expect(joinAs(url, link, 'Third troll')).rejects.toMatchObject({ code: 'banned' });
    expect(pupil.status).toBe('connected');
  });

  test('bans from a chat line one who has left, lifts the ban, and keeps a mute on one who joins again', async () => {
    const { url } = await startServer();
    const host = await visit(url, PHONE);
    const link = await createRoom(host);
    const client = await sdkClient(url, { name: 'Troll' });
    const say = (room, text) => room.publish('snakepit:chat', { text });
    const troll = await client.join(link);
    await say(troll, 'rude');
    await troll.leave();
    await button(host, 'Chat 1').tap();
    await button(host, 'Ban Troll for this line').tap();
    await button(host, 'Ban').tap();
    await host.getByText('Banned.').waitFor();
    await expect(client.join(link)).rejects.toMatchObject({ code: 'banned' });

    await button(host, 'Mute Troll').tap();
    await button(host, 'Close the chat').tap();
    // A quick second tap near the same spot would count as a double one.
    await button(host, 'Room menu').press('Enter');
    await button(host, 'Lift the ban on Troll').press('Enter');
    await heading(host, 'Banned').waitFor({ state: 'hidden' });
    const back = await client.join(link);
    await button(host, 'Unmute Troll').waitFor();
    await say(back, 'rude again');
    await say(await joinAs(url, link, 'Pupil'), 'hello');
    await expect
      .poll(() => host.locator('.chat-line:not([hidden]) .message').allTextContents())
      .toEqual(['Pupil hello']);
  });

  test("gets into her lasting room past another host's new key and lock, and closes it for good", {
    tags: 'long',
  }, async () => {
    const { url } = await startServer({ keepRooms: true });
    const host = await visit(url);
    const link = await createRoom(host, () => host.getByLabel('Keep the link for another day').check());
    const deputy = await joinAs(url, link, 'Deputy');
    const ways = [
      () => button(host, `Open ${keyOf(link)}`).click(),
      () => host.goto(`${url}/?room=${deputy.key}`),
    ];
    await button(host, 'Room menu').click();
    for (const comeBack of ways) {
      await button(host, 'Make host: Deputy').click();
      await hostSection(host).waitFor({ state: 'hidden' });
      await host.keyboard.press('Escape');
      await Promise.all([nextEvent(deputy, 'playerLeft'), button(host, 'Leave').click()]);
      await deputy.rekey();
      await deputy.lock(true);
      await comeBack();
      await button(host, 'Room menu').click();
      await hostSection(host).waitFor();
    }

    const removed = nextEvent(deputy, 'removed');
    await button(host, 'Close the room').click();
    await host.getByText('gone for good').waitFor();
    await button(host, 'Close it').click();
    expect(await removed).toMatchObject({ code: 'room-closed' });
    await button(host, 'Create a room').waitFor();
    await host.getByRole('region', { name: 'Your rooms' }).waitFor({ state: 'hidden' });
  });

  test('locks the room, changes its key, and gives a link that only watches', { tags: 'long' }, async () => {
    const { url } = await startServer();
    const host = await visit(url);
    const link = await createRoom(host);
    await button(host, 'Room menu').click();
    await host.getByLabel('Lock the room').check();
    await host.getByText('· locked').waitFor();
    const guest = await visit(link);
    await heading(guest, 'This room is locked').waitFor();
    await host.getByLabel('Lock the room').uncheck();
    await host.getByText('· locked').waitFor({ state: 'detached' });
    await button(guest, 'Try again').click();
    await button(guest, 'Play').waitFor();

    await button(host, 'New key').click();
    await button(host, 'Change the key').click();
    const newLink = await inDialog(host, 'Invite friends').getByLabel('Link', { exact: true }).inputValue();
    expect(newLink).not.toBe(link);
    await expect.poll(() => [host.url(), guest.url()]).toEqual([newLink, newLink]);
    await guest.goto(link);
    await heading(guest, 'This link leads to no room').waitFor();

    await button(host, 'Watch-only link').click();
    const watchLink = await inDialog(host, 'Watch-only link')
      .getByLabel('Link', { exact: true })
      .inputValue();
    await guest.getByLabel('Room key').fill(watchLink);
    await guest.keyboard.press('Enter');
    await guest.getByText('You have a watch-only link').waitFor();
    await guest.reload();
    await button(guest, 'Invite').click();
    await inDialog(guest, 'Watch-only link').waitFor();
    const known = await guest.evaluate(() => JSON.stringify([location.href, localStorage, sessionStorage]));
    expect(known + (await guest.content())).not.toContain(keyOf(newLink));
  });

  test('hides the key from the screen and the address bar, through a reload and a new key', async () => {
    const { url } = await startServer();
    const host = await visit(url, CLIPBOARD);
    const link = await createRoom(host);
    const guest = await joinAs(url, link, 'Guest');
    const expectHidden = async () => {
      expect(host.url()).toBe(`${url}/`);
      expect(await host.content()).not.toContain(guest.key);
      expect(await host.getByRole('img', { name: 'QR code' }).count()).toBe(0);
    };
    await button(host, 'Room menu').click();
    await host.getByLabel('Hide the key on this screen').check();
    await expectHidden();
    await button(host, 'New key').click();
    await button(host, 'Change the key').click();
    await button(host, 'Copy link').click();
    await host.getByText('Copied.').waitFor();
    expect(await host.evaluate(() => navigator.clipboard.readText())).toBe(`${url}/?room=${guest.key}`);
    await expectHidden();

    await guest.publish('snakepit:chat', { text: `come to ${guest.key}` });
    await host.getByText('come to').waitFor();
    await expectHidden();

    await host.reload();
    await button(host, 'Play').waitFor();
    expect([...guest.players.keys()]).toEqual([guest.info.host]);
    await expectHidden();
    await host.goBack();
    await host.getByRole('region', { name: 'Your rooms' }).waitFor();
    await expectHidden();
  });

  test('starts a round without a dawdler, and passes the role on', { tags: 'long' }, async () => {
    const { url } = await startServer();
    const host = await visit(url);
    const link = await createRoom(host, () => host.getByLabel('Last snake alive').check());
    const keen = await joinAs(url, link, 'Keen');
    await button(host, 'Room menu').click();
    await button(host, 'Start the round').click();
    await host.getByText('No one is ready yet').waitFor();
    keen.ready();
    const { match } = await stateWhere(keen, (state) => state.match.until);
    await button(host, 'Start the round').click();
    const { tick, snakes } = await stateWhere(keen, (state) => state.match.phase === 'countdown');
    expect(tick).toBeLessThan(match.until);
    expect(snakes).toMatchObject([{ name: 'Keen' }]);

    await button(host, 'Room menu').click();
    await button(host, 'Make host: Keen').click();
    await hostSection(host).waitFor({ state: 'hidden' });
    await expect.poll(() => keen.info.host).toBe(keen.playerId);
    expect(await button(host, 'Remove Keen').count()).toBe(0);
  });

  test('finds a lasting room in the lobby after a restart, and is its host again', {
    tags: 'long',
  }, async () => {
    const options = { keepRooms: true, dataDir: scratchFolder(), emptySeconds: 0 };
    const { server, url, port } = await startServer(options);
    const host = await visit(url);
    const link = await createRoom(host, () => host.getByLabel('Keep the link for another day').check());
    await button(host, 'Leave').click();
    await host.getByText('Lasting · used today').waitFor();
    await host.goto('about:blank');
    await server.close();

    await startServer({ ...options, port });
    const early = await joinAs(url, link, 'Early');
    const newTab = await host.context().newPage();
    await newTab.goto(url);
    await button(newTab, `Open ${keyOf(link)}`).click();
    await button(newTab, 'Room menu').click();
    await hostSection(newTab).waitFor();

    // Even by a key that another host made meanwhile.
    await button(newTab, 'Make host: Early').click();
    await expect.poll(() => early.info.host).toBe(early.playerId);
    await newTab.close();
    await host.goto(`${url}/?room=${await early.rekey()}`);
    await button(host, 'Room menu').click();
    await hostSection(host).waitFor();
  });

  test('is offered no lasting room by a server that keeps none, and a closed room leaves the lobby', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer({ emptySeconds: 0 });
    const host = await visit(url);
    await createRoom(host, async () => {
      await host.getByLabel('Width').waitFor();
      expect(await host.getByLabel('Keep the link for another day').isVisible()).toBe(false);
    });
    await button(host, 'Leave').click();
    await host.reload();
    await expect
      .poll(() => host.evaluate(() => JSON.parse(localStorage['snakepit.rooms']).rooms[0].key))
      .toBeUndefined();
    expect(await host.getByRole('region', { name: 'Your rooms' }).count()).toBe(0);
  });
});
